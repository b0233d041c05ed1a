// JSON as people write it: with comments and trailing commas.
import { printParseErrorCode, visit } from 'jsonc-parser';
import { GreenfieldError } from '../../kernels/errors.js';

const CAUSES: Record<string, string> = {
  InvalidSymbol: 'unexpected text; names and expressions go in straight double quotes',
  InvalidNumberFormat: 'malformed number',
  PropertyNameExpected: 'expected a field name in double quotes',
  ValueExpected: 'expected a value',
  ColonExpected: 'expected ":"',
  CommaExpected: 'expected ","',
  CloseBraceExpected: 'expected "}"',
  CloseBracketExpected: 'expected "]"',
  EndOfFileExpected: 'unexpected text after the end',
  UnexpectedEndOfComment: 'the comment is not closed',
  UnexpectedEndOfString: 'the string is not closed on its line',
  UnexpectedEndOfNumber: 'malformed number',
  InvalidUnicode: 'malformed \\u escape',
  InvalidEscapeCharacter: 'unknown escape; write \\\\ for a backslash',
  InvalidCharacter: 'control character in a string',
};

const MAX_DEPTH = 64;
/** How much of a line a message quotes. */
const EXCERPT = 24;

/** Errors start with `name:line:column`. A field that is given twice is an error, never an override. */
export function parseJson(text: string, name: string): unknown {
  if (text.trim() === '') throw new GreenfieldError('input', 'the file is empty', name);
  function fail(cause: string, offset: number): never {
    const lines = text.slice(0, offset).split('\n');
    const place = `${name}:${lines.length}:${lines[lines.length - 1].length + 1}`;
    const near = text
      .slice(offset, offset + EXCERPT)
      .split('\n')[0]
      .replace(/\p{Cc}/gu, '?');
    throw new GreenfieldError('input', `${cause}, at ${near ? `\`${near}\`` : 'the end'}`, place);
  }

  const top: unknown[] = [];
  const open: (unknown[] | Record<string, unknown>)[] = [top];
  let key = '';
  function add(value: unknown): void {
    const parent = open[open.length - 1];
    if (Array.isArray(parent)) parent.push(value);
    else parent[key] = value;
  }
  function begin(container: (typeof open)[number], offset: number): void {
    add(container);
    if (open.push(container) > MAX_DEPTH) fail('nested too deeply', offset);
  }

  visit(
    text,
    {
      onLiteralValue: add,
      // With no prototype, `__proto__` is a field like any other.
      onObjectBegin: (offset) => begin(Object.create(null), offset),
      onArrayBegin: (offset) => begin([], offset),
      onObjectEnd: () => void open.pop(),
      onArrayEnd: () => void open.pop(),
      onObjectProperty(property, offset) {
        if (property in open[open.length - 1]) fail(`"${property}" is given twice`, offset);
        key = property;
      },
      onError: (code, offset) => fail(CAUSES[printParseErrorCode(code)] ?? 'not JSON', offset),
    },
    { allowTrailingComma: true },
  );
  return top[0];
}

// The expression language, by recursive descent:
//
//   comparison = sum [("<" | "<=" | ">" | ">=" | "==" | "!=") sum]
//   sum        = product {("+" | "-") product}
//   product    = signed {("*" | "/") signed}
//   signed     = ("+" | "-") signed | atom [("^" | "**") signed]
//   atom       = number | name | name "(" comparison {"," comparison} ")" | "(" comparison ")"
import { GreenfieldError } from '../../kernels/errors.js';
import { closest, listOf } from '../suggest.js';
import {
  COMPARISONS,
  FUNCTIONS,
  type Comparison,
  type FunctionName,
} from '../../kernels/arithmetic/operators.js';
import { apply, negate, number, variable, type Expression } from './tree.js';

/** The names that an expression may use, beyond the language's own. */
export interface Scope {
  readonly variables: readonly string[];
  /** Names that mean something elsewhere, each with the reason why it is not known here. */
  readonly absent?: ReadonlyMap<string, string>;
}

interface Token {
  readonly kind: 'number' | 'name' | 'symbol' | 'end';
  readonly text: string;
  readonly position: number;
}

const TOKEN = /((?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?)|([A-Za-z_]\w*)|\*\*|[<>=!]=|\S/gu;
const MAX_DEPTH = 500;
const MAX_TOKENS = 50_000;
/** How much of the source a message shows on each side of the fault. */
const CONTEXT = 40;

const CONSTANTS = new Map([
  ['pi', Math.PI],
  ['e', Math.E],
]);
const COMPARISON_SYMBOLS = Object.keys(COMPARISONS) as Comparison[];
const FUNCTION_NAMES = Object.keys(FUNCTIONS) as FunctionName[];

/** How to write what other languages spell differently. */
const HINTS = new Map([
  ['ln', 'the natural logarithm is log'],
  ['pow', 'write a^b'],
  ['=', 'give only the right side of a formula, or compare with =='],
  ['&', 'for "and", multiply the comparisons'],
  ['|', 'use abs(a) for a magnitude, and max(a, b) for "or"'],
  ['?', 'write if(condition, a, b)'],
  ['\u2212', 'write a minus sign as -'],
  ['\u03c0', 'write pi'],
]);

function tokenise(source: string): Token[] {
  const tokens = Array.from(source.matchAll(TOKEN), (match): Token => {
    return {
      kind: match[1] ? 'number' : match[2] ? 'name' : 'symbol',
      text: match[0],
      position: match.index,
    };
  });
  return [...tokens, { kind: 'end', text: '', position: source.length }];
}

/** The source around a position, and a caret under it. */
function excerpt(source: string, position: number): string {
  const start = Math.max(0, position - CONTEXT);
  const before = (start > 0 ? '...' : '') + source.slice(start, position);
  const after =
    source.slice(position, position + CONTEXT) + (position + CONTEXT < source.length ? '...' : '');
  return `  ${(before + after).replace(/[\s\p{Cc}]/gu, ' ')}\n  ${' '.repeat(before.length)}^`;
}

class Parser {
  private readonly tokens: Token[];
  private next = 0;
  private depth = 0;

  constructor(
    private readonly source: string,
    private readonly scope: Scope,
    private readonly field?: string,
  ) {
    this.tokens = tokenise(source);
  }

  whole(): Expression {
    if (this.tokens.length > MAX_TOKENS) this.fail(this.tokens[MAX_TOKENS], 'the expression is too long');
    const result = this.comparison();
    if (this.token.kind !== 'end') this.unexpected('an operator');
    return result;
  }

  private comparison(): Expression {
    const left = this.sum();
    const operator = this.accept(...COMPARISON_SYMBOLS);
    if (!operator) return left;
    const result = apply(operator, left, this.sum());
    const { token } = this;
    if (this.accept(...COMPARISON_SYMBOLS)) this.fail(token, 'chained comparison', 'write (a < b)*(b < c)');
    return result;
  }

  private sum(): Expression {
    let result = this.product();
    for (let operator; (operator = this.accept('+', '-'));) result = apply(operator, result, this.product());
    return result;
  }

  private product(): Expression {
    let result = this.signed();
    for (let operator; (operator = this.accept('*', '/'));) result = apply(operator, result, this.signed());
    return result;
  }

  private signed(): Expression {
    if (++this.depth > MAX_DEPTH) this.fail(this.token, `more than ${MAX_DEPTH} levels of nesting`);
    const sign = this.accept('+', '-');
    let result = sign ? this.signed() : this.atom();
    if (sign === '-') result = negate(result);
    else if (this.accept('^', '**')) result = apply('^', result, this.signed());
    this.depth--;
    return result;
  }

  private atom(): Expression {
    const { token } = this;
    if (this.accept('(')) return this.closed(this.comparison());
    if (token.kind !== 'number' && token.kind !== 'name') this.unexpected('a number, a name or "("');
    this.next++;
    return token.kind === 'number' ? number(Number(token.text)) : this.named(token);
  }

  private named(token: Token): Expression {
    const { text } = token;
    const { variables, absent } = this.scope;
    if (variables.includes(text)) return variable(text);
    const constant = CONSTANTS.get(text);
    if (constant !== undefined) return number(constant);
    // The operator is our own string, so the user's never reaches generated code.
    const operator = FUNCTION_NAMES.find((name) => name === text);
    if (operator) return this.call(token, operator);

    const reason = absent?.get(text);
    if (reason) this.fail(token, `"${text}" is not defined here`, reason);
    const [kind, known] =
      this.token.text === '(' ? ['function', FUNCTION_NAMES] : ['name', [...variables, ...CONSTANTS.keys()]];
    const match = closest(text, known);
    const hint = match ? `did you mean "${match}"?` : `the ${kind}s here are ${listOf(known, 'and')}`;
    this.fail(token, `unknown ${kind} "${text}"`, HINTS.get(text) ?? hint);
  }

  private call(token: Token, name: FunctionName): Expression {
    if (!this.accept('(')) this.fail(this.token, `expected "(" after ${name}`);
    const operands = [this.comparison()];
    while (this.accept(',')) operands.push(this.comparison());
    this.closed(operands);
    const arity = FUNCTIONS[name].length;
    const variadic = name === 'min' || name === 'max';
    if (variadic && operands.length > arity) return operands.reduce((a, b) => apply(name, a, b));
    if (operands.length === arity) return apply(name, ...operands);
    const takes = variadic ? '2 or more arguments' : arity === 1 ? '1 argument' : `${arity} arguments`;
    this.fail(token, `${name} takes ${takes}, not ${operands.length},`);
  }

  private closed<Content>(content: Content): Content {
    if (!this.accept(')')) this.unexpected('")"');
    return content;
  }

  private get token(): Token {
    return this.tokens[this.next];
  }

  /** Steps over the next token if it is one of the symbols. */
  private accept<const Text extends string>(...symbols: Text[]): Text | undefined {
    const symbol = symbols.find((candidate) => candidate === this.token.text);
    if (symbol) this.next++;
    return symbol;
  }

  private unexpected(expected: string): never {
    const { kind, text } = this.token;
    const startsFactor = kind === 'name' || kind === 'number' || text === '(';
    const found = kind === 'end' ? 'the end' : JSON.stringify(text);
    this.fail(
      this.token,
      `expected ${expected} but found ${found}`,
      startsFactor ? 'a product needs *' : HINTS.get(text),
    );
  }

  private fail({ position }: Token, cause: string, hint?: string): never {
    const message = `${cause} at character ${position + 1}${hint ? `; ${hint}` : ''}`;
    throw new GreenfieldError('input', `${message}\n${excerpt(this.source, position)}`, this.field);
  }
}

/** Throws an `input` error that names `field` and shows the position. */
export function parseExpression(source: string, scope: Scope, field?: string): Expression {
  return new Parser(source, scope, field).whole();
}

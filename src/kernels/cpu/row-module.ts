// Writes a pointwise routine as a WebAssembly module, whose function `row` does one row, two items at a time.
import type { Operator } from '../arithmetic/operators.js';
import type { Operation, Routine, Slot } from '../pointwise.js';

/** Bytes, nested as is convenient. */
type Code = number | readonly Code[];

/** Takes the byte offset of the row's first item, and its indices along the second and third axes. */
export type Row = (first: number, j: number, k: number) => void;

const flat = (code: Code): number[] => (typeof code === 'number' ? [code] : code.flatMap(flat));
const unsigned = (n: number): Code => (n < 128 ? n : [128 + (n % 128), unsigned(Math.floor(n / 128))]);
const signed = (n: number): Code => (n >= -64 && n < 64 ? n & 127 : [128 | (n & 127), signed(n >> 7)]);
const list = (items: readonly Code[]): Code => [unsigned(items.length), items];
const sized = (code: Code): Code => list(flat(code));
const text = (name: string): Code => list([...name].map((letter) => letter.charCodeAt(0)));
const section = (id: number, items: readonly Code[]): Code => [id, sized(list(items))];

const [I32, F64, V128, FUNCTION] = [0x7f, 0x7c, 0x7b, 0x60];
const [LOOP, END, BRANCH_IF, CALL, I32_NE, I32_ADD] = [[0x03, 0x40], 0x0b, 0x0d, 0x10, 0x47, 0x6a];
const get = (local: number): Code => [0x20, unsigned(local)];
const set = (local: number): Code => [0x21, unsigned(local)];
const integer = (value: number): Code => [0x41, signed(value)];
const simd = (opcode: number): Code => [0xfd, unsigned(opcode)];
const [LOAD, LOAD_SPLAT, STORE, STORE_LANE] = [0x00, 0x0a, 0x0b, 0x5b].map(simd);
const [SPLAT, EXTRACT, REPLACE, AND, SELECT] = [0x14, 0x21, 0x22, 0x4e, 0x52].map(simd);
const pair = (a: number, b = a): Code => [simd(0x0c), [...new Uint8Array(Float64Array.of(a, b).buffer)]];

const ARITHMETIC = {
  abs: 0xec,
  negate: 0xed,
  sqrt: 0xef,
  '+': 0xf0,
  '-': 0xf1,
  '*': 0xf2,
  '/': 0xf3,
  min: 0xf4,
  max: 0xf5,
};
const COMPARISONS = { '==': 0x47, '!=': 0x48, '<': 0x49, '>': 0x4a, '<=': 0x4b, '>=': 0x4c };
const OPCODES: Partial<Record<Operator, number>> = { ...ARITHMETIC, ...COMPARISONS };

/** The locals: the three arguments, the end of the pairs, the index along the row, and then the results. */
const [AT, STOP, INDEX, RESULTS] = [0, 3, 4, 5];

/** The module imports its memory, and the operators that have no instruction, from `env` by their names. */
export function rowModule(
  { shape: [length], operations, stores }: Routine,
  addressOf: (slot: Slot) => number,
  isShared: boolean,
): Uint8Array<ArrayBuffer> {
  const imports: [operator: Operator, arity: number][] = [];
  const place = (slot: Slot): Code => [3, unsigned(addressOf(slot))];

  const applied = (operator: Operator, operands: Code[]): Code => {
    const opcode = OPCODES[operator];
    if (opcode) return [operands, simd(opcode), operator in COMPARISONS ? [pair(1), AND] : []];
    const [condition, ...branches] = operands;
    if (operator === 'if')
      return [branches, condition, simd(ARITHMETIC.abs), pair(0), simd(COMPARISONS['>']), SELECT];
    if (!imports.some(([name]) => name === operator)) imports.push([operator, operands.length]);
    const index = imports.findIndex(([name]) => name === operator);
    const [low, high] = [0, 1].map((lane) => [operands.map((x) => [x, EXTRACT, lane]), CALL, index]);
    return [low, SPLAT, high, REPLACE, 1];
  };
  const value = (operation: Operation, load: Code): Code => {
    if (operation.kind === 'number') return pair(operation.value);
    if (operation.kind === 'index') return operation.axis ? [get(operation.axis), SPLAT] : get(INDEX);
    if (operation.kind === 'apply')
      return applied(
        operation.operator,
        operation.operands.map((p) => get(RESULTS + p)),
      );
    return [operation.kind === 'entry' ? [get(AT), load] : [integer(0), LOAD_SPLAT], place(operation)];
  };

  // What is the same along a row is computed once for it.
  const varies: boolean[] = [];
  for (const operation of operations)
    varies.push(
      operation.kind === 'apply'
        ? operation.operands.some((operand) => varies[operand])
        : operation.kind === 'entry' || (operation.kind === 'index' && operation.axis === 0),
    );
  const compute = (varying: boolean, load: Code): Code =>
    operations.map((operation, p) =>
      varies[p] === varying ? [value(operation, load), set(RESULTS + p)] : [],
    );
  const items = (load: Code, store: Code, lane: Code): Code => [
    compute(true, load),
    stores.map(([to, p]) => [get(AT), get(RESULTS + p), store, place(to), lane]),
  ];

  const pairs = [
    [get(AT), integer(16 * (length >> 1)), I32_ADD, set(STOP)],
    [LOOP, items(LOAD, STORE, [])],
    [get(INDEX), pair(2), simd(ARITHMETIC['+']), set(INDEX)],
    [get(AT), integer(16), I32_ADD, set(AT)],
    [get(AT), get(STOP), I32_NE, BRANCH_IF, 0, END],
  ];
  const body = [
    list([
      [1, I32],
      [unsigned(1 + operations.length), V128],
    ]),
    [pair(0, 1), set(INDEX), compute(false, LOAD)],
    length > 1 ? pairs : [],
    length % 2 ? items(LOAD_SPLAT, STORE_LANE, 0) : [],
    END,
  ];

  // Type n > 0 is that of an operator with n operands.
  const types = [[I32, F64, F64], [F64], [F64, F64]].map((takes, n) => [
    FUNCTION,
    list(takes),
    list(n ? [F64] : []),
  ]);
  const memory = [text('env'), text('memory'), 2, isShared ? [3, 1, unsigned(65536)] : [0, 1]];
  return Uint8Array.from(
    flat([
      [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0],
      section(1, types),
      section(2, [memory, ...imports.map(([name, arity]) => [text('env'), text(name), 0, arity])]),
      section(3, [0]),
      section(7, [[text('row'), 0, imports.length]]),
      section(10, [sized(body)]),
    ]),
  );
}

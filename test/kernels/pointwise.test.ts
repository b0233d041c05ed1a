import { describe, expect, test } from 'vitest';
import { OPERATORS, type Operator } from '../../src/kernels/arithmetic/operators.js';
import { largest, pointwise, type Operation } from '../../src/kernels/pointwise.js';
import { backends } from '../backends.js';
import { get, put, random, range, scratch } from './helpers.js';

/** Simpson's rule on the definition. */
function erf(x: number) {
  const weight = (k: number) => (k % 2000 === 0 ? 1 : k % 2 ? 4 : 2);
  const sum = range(0, 2000).reduce((sum, k) => sum + weight(k) * Math.exp(-(((k * x) / 2000) ** 2)), 0);
  return (sum * x) / 3000 / Math.sqrt(Math.PI);
}

const COUNT = 101;
const wide = (seed: number) => random(COUNT, seed).map((x, i) => Math.fround(x * 2 ** ((i % 12) - 7)));
const [a, b, unit] = [wide(1), wide(2), random(COUNT, 3).map((x, i) => [0, 1, -1][i] ?? x)];
const positive = a.map(Math.abs);
/** Small whole numbers, so that some are equal and some are zero. */
const [m, n] = [4, 5].map((seed) => random(COUNT, seed).map((x) => Math.floor(3 * x)));

type Case = [oracle: (...operands: number[]) => number, ...operands: Float64Array[]];
const CASES: Record<Operator, Case> = {
  '+': [(x, y) => x + y, a, b],
  '-': [(x, y) => x - y, a, b],
  '*': [(x, y) => x * y, a, b],
  '/': [(x, y) => x / y, a, b],
  // Positive bases with any power, and negative ones with whole powers.
  '^': [Math.pow, a, a.map((x, i) => (x < 0 ? m[i] : unit[i]))],
  negate: [(x) => -x, a],
  '<': [(x, y) => Number(x < y), m, n],
  '<=': [(x, y) => Number(x <= y), m, n],
  '>': [(x, y) => Number(x > y), m, n],
  '>=': [(x, y) => Number(x >= y), m, n],
  '==': [(x, y) => Number(x === y), m, n],
  '!=': [(x, y) => Number(x !== y), m, n],
  if: [(c, x, y) => (c ? x : y), m, a, b],
  sin: [Math.sin, a],
  cos: [Math.cos, a],
  tan: [Math.tan, unit],
  asin: [Math.asin, unit],
  acos: [Math.acos, unit],
  atan: [Math.atan, a],
  atan2: [Math.atan2, a, b],
  sinh: [Math.sinh, a],
  cosh: [Math.cosh, a],
  tanh: [Math.tanh, a],
  exp: [Math.exp, a],
  log: [Math.log, positive],
  sqrt: [Math.sqrt, positive],
  abs: [Math.abs, a],
  sign: [Math.sign, m],
  min: [Math.min, a, b],
  max: [Math.max, a, b],
  erf: [erf, a],
};

describe.each(backends)('pointwise on the $kind', ({ kind, backend }) => {
  test.each(Object.keys(OPERATORS) as Operator[])('%s', async (operator) => {
    const workspace = await scratch(backend);
    const [oracle, ...inputs] = CASES[operator];
    const vector = workspace.vector(COUNT);
    const operations: Operation[] = [
      ...inputs.map((values) => ({ kind: 'entry', vector: put(workspace, values) }) as const),
      { kind: 'apply', operator, operands: [...inputs.keys()] },
    ];
    pointwise(workspace, { shape: [COUNT], operations, stores: [[{ vector }, inputs.length]] })();
    (await get(workspace, vector)).forEach((value, i) => {
      const expected = oracle(...inputs.map((values) => values[i]));
      const miss = Math.abs(value - expected) / Math.max(1, Math.abs(expected));
      expect(miss, `item ${i}`).toBeLessThan(kind === 'gpu' ? 3e-6 : 1e-10);
    });
  });

  test.each([[[1]], [[5, 3]], [[4, 3, 2]], [[0]]])('offsets, scalars and indices on %j', async (shape) => {
    const workspace = await scratch(backend);
    const [nx, ny = 1, nz = 1] = shape;
    const count = nx * ny * nz;
    const before = range(1, 2 * count + 3);
    const [vector, scalars] = [put(workspace, before), put(workspace, [0, 1000])];
    const [first, second] = [1, count + 2].map((offset) => ({ vector, offset }));
    const operations: Operation[] = [
      { kind: 'entry', ...first },
      { kind: 'entry', ...second },
      { kind: 'scalar', vector: scalars, offset: 1 },
      { kind: 'index', axis: 0 },
      { kind: 'index', axis: shape.length - 1 },
      { kind: 'number', value: -0.5 },
      { kind: 'apply', operator: '*', operands: [2, 4] },
      { kind: 'apply', operator: '+', operands: [6, 1] },
      { kind: 'apply', operator: '*', operands: [3, 5] },
      { kind: 'apply', operator: '+', operands: [8, 0] },
    ];
    const stores = [first, second].map((slot, k) => [slot, 7 + 2 * k] as const);
    pointwise(workspace, { shape, operations, stores })();
    const expected = before.slice();
    for (let item = 0; item < count; item++) {
      const last = Math.floor(item / (count / shape[shape.length - 1]));
      expected[first.offset + item] = before[second.offset + item] + 1000 * last;
      expected[second.offset + item] = before[first.offset + item] - (item % nx) / 2;
    }
    expect([...(await get(workspace, vector))]).toEqual(expected);
  });

  test('a NaN in the branch that is not taken does no harm', async () => {
    const workspace = await scratch(backend);
    const vector = put(workspace, [4, -1, 9]);
    const operations: Operation[] = [
      { kind: 'entry', vector },
      { kind: 'number', value: 0 },
      { kind: 'apply', operator: '>', operands: [0, 1] },
      { kind: 'apply', operator: 'sqrt', operands: [0] },
      { kind: 'apply', operator: 'if', operands: [2, 3, 1] },
    ];
    pointwise(workspace, { shape: [3], operations, stores: [[{ vector }, 4]] })();
    expect([...(await get(workspace, vector))]).toEqual([2, 0, 3]);
  });

  test.each([1, 2, 7, 64, 1001])('largest, in runs of %d', async (length) => {
    const workspace = await scratch(backend);
    const values = random(5 * length + 2);
    const run = (k: number) => values.subarray(1 + k * length, 1 + (k + 1) * length);
    values[0] = values[values.length - 1] = NaN;
    run(1)[0] = run(2)[length - 1] = NaN;
    run(3)[length >> 1] = -Infinity;
    const into = put(workspace, [9, 9, 9, 9, 9]);
    largest(workspace, { vector: put(workspace, values), offset: 1 }, length, into)();
    const [first, last] = [0, 4].map((k) => Math.max(...run(k).map(Math.abs)));
    expect([...(await get(workspace, into))]).toEqual([first, Infinity, Infinity, Infinity, last]);
  });
});

// The solver on the rows of the schemes. The reference is a solve to round-off.
import { expect, test } from 'vitest';
import { createEngine, solve, type Problem } from '../../src/index.js';
import { error, failure } from '../kernels/helpers.js';

const FLOWER = 'sqrt((x - 0.04)^2 + (y - 0.04)^2) - 0.5 - 0.2*sin(5*atan2(y - 0.04, x - 0.04))';
const DISC = 'x^2 + y^2 - 0.3';
const SKEW = [
  [5.5, 4.5],
  [4.5, 5.5],
];

const around = (beta: number | number[][], rest = {}): Problem => ({
  box: [
    [-1, 1],
    [-1, 1],
  ],
  cells: 48,
  geometry: FLOWER,
  inside: { beta, exact: 'exp(x)*cos(2*y)' },
  outside: { exact: 'sin(2*x + y)' },
  method: 'immersed',
  ...rest,
});

test.each<[string, Problem]>([
  ['contrast 1e3, order 2, finer', around(1e3, { order: 2, cells: 128 })],
  ['a skew matrix', around(SKEW)],
  ['cells of aspect 8', around(0.1, { geometry: DISC, cells: [160, 20] })],
  ['negative resistance', around(10, { geometry: DISC, surface: { resistance: -0.8 } })],
  ['neumann walls', around(10, { walls: { neumann: 'exact' } })],
  ['finite volumes', around(1e3, { method: 'oevermann-klein' })],
])('at most 25 iterations reach 1e-10: %s', async (_, problem) => {
  const engine = await createEngine({ backend: 'cpu', threads: 1 });
  const { values, iterations } = await solve(problem, { engine, tolerance: 1e-10 });
  const reference = await solve(problem, { engine, tolerance: 1e-14 });
  engine.dispose();
  expect(iterations).toBeLessThanOrEqual(25);
  expect(error(values, reference.values)).toBeLessThan(1e-10);
});

test.each([1e-3, 1e3])('and on the GPU, at contrast %s', async (contrast) => {
  const problem = { ...around(contrast), tolerance: 1e-10 };
  const { values, iterations, backend } = await solve(problem, { backend: 'gpu' });
  const reference = await solve(problem, { backend: 'cpu', threads: 1 });
  expect(backend).toBe('gpu');
  expect(iterations).toBeLessThanOrEqual(25);
  expect(error(values, reference.values)).toBeLessThan(2e-10);
});

test('contrast 1e6 is solved, and a tolerance far below the round-off of a higher one is refused', async () => {
  const options = { backend: 'cpu', threads: 1 } as const;
  const { iterations } = await solve(around(1e6), { ...options, tolerance: 1e-9 });
  expect(iterations).toBeLessThanOrEqual(25);
  await expect(solve(around(1e8), { ...options, tolerance: 1e-14 })).rejects.toEqual(failure('convergence'));
});

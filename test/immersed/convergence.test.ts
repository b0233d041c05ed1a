import { describe, expect, test } from 'vitest';
import { gpu } from '../kfbi/engines.js';
import { beta, cube, matrix, observedOrder, oval, run, square, u, v, type Case } from './cases.js';

const inside = { beta, kappa: '1 + x^2', exact: u };
const outside = { beta: '1 + x^2', exact: v };
const neumann = { neumann: 'exact' };
const bite = '(x - 0.1)^2 + (y - 0.9)^2 - 0.4';
const wave = 'sin(pi*x)*cos(pi*y) + cos(pi*x)';

const PLANE: Record<string, Case> = {
  Dirichlet: { geometry: oval, inside },
  Neumann: { geometry: oval, inside, surface: neumann },
  'Neumann with a free constant': { geometry: oval, inside: { beta, exact: u }, surface: neumann },
  'Robin, outside': { geometry: oval, outside, surface: { robin: { alpha: '2 + nx' } } },
  jumps: { geometry: oval, inside: { ...inside, beta: 1e-3 }, outside },
  contact: { geometry: oval, inside, outside, surface: { resistance: '0.3 + 0.2*y' } },
  'contact that is perfect in part': {
    geometry: oval,
    inside,
    outside,
    surface: { resistance: 'max(x, 0)^6' },
  },
  'matrix beta, Neumann': { geometry: oval, inside: { ...inside, beta: matrix }, surface: neumann },
  'matrix beta, jumps': { geometry: oval, inside, outside: { ...outside, beta: matrix } },
  'Robin walls': { inside, walls: { robin: { alpha: 2 } } },
  'matrix beta, Neumann walls': { inside: { beta: matrix, exact: u }, walls: neumann },
  'a surface that meets a Dirichlet wall': { geometry: bite, inside, outside },
  'a surface that meets a Neumann wall': { geometry: bite, inside, outside, walls: neumann },
  'a surface across periodic walls': {
    geometry: 'cos(pi*x) + 0.5*sin(pi*y) + 0.2',
    inside: { beta: '2 + sin(pi*x)', exact: wave },
    outside: { beta: 10, exact: 'cos(pi*y)' },
    walls: 'periodic',
  },
  'an interface on a grid line': { geometry: 'x', inside, outside, surface: { resistance: 1 } },
};

describe.each([2, 4] as const)('order %i', (order) => {
  test.each(Object.keys(PLANE))('%s', async (name) => {
    expect(await observedOrder(PLANE[name], [48, 160], order)).toBeGreaterThan(order - 0.5);
  });
});

const ball = '(x - 0.02)^2/0.5 + y^2/0.4 + (z + 0.03)^2/0.45 - 1';
const [w, s] = ['exp(x)*cos(y + z)', 'sin(x + y)*cos(z) + x*z'];
const tensor = [
  ['3 + x', '0.5*z', 0.3],
  ['0.5*z', '2 + y^2', 0],
  [0.3, '0.2*x', 2],
];

const SPACE: Record<string, Case> = {
  contact: { inside: { beta: '5 + x*z', exact: w }, outside: { exact: s }, surface: { resistance: 0.5 } },
  'matrix beta, Robin': { inside: { beta: tensor, exact: w }, surface: { robin: { alpha: 1 } } },
};

test.each(Object.keys(SPACE))('order 4 in 3D: %s', async (name) => {
  expect(await observedOrder({ box: cube, geometry: ball, ...SPACE[name] }, [14, 28])).toBeGreaterThan(3.5);
});

test('the GPU agrees with the CPU', async () => {
  const problem = { box: square, cells: 40, ...PLANE.contact };
  const [ours, theirs] = [await run(problem), await gpu.run(problem, { method: 'immersed' })];
  expect(theirs.backend).toBe('gpu');
  expect(Math.max(...ours.values.map((value, node) => Math.abs(value - theirs.values[node])))).toBeLessThan(
    1e-9,
  );
});

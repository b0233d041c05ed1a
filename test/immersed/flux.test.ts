import { expect, test } from 'vitest';
import { plan } from '../../src/index.js';
import { cpu } from '../kfbi/engines.js';
import { run, square, type Case } from './cases.js';

const block = (x0: number, x1: number, y0: number, y1: number) =>
  `max(max(${x0} - x, x - (${x1})), max(${y0} - y, y - (${y1})))`;
const electrode = { outside: {}, surface: { dirichlet: 1 } };
const tilted = 'max(abs(0.8*x + 0.6*y - 0.013), abs(0.8*y - 0.6*x + 0.021)) - 0.4';
const totalOf = async (problem: Case) =>
  (await run(problem, { tolerance: 1e-6 })).surfaces.at(-1)!.outside!.totalFlux;

/** A square in a square of twice its size, by conformal mapping. */
const COAX = 10.23409;

test('the capacitance of a square line converges like h^(4/3)', async () => {
  const geometry = block(-0.5, 0.5, -0.5, 0.5);
  const errorAt = async (cells: number) =>
    Math.abs((await totalOf({ geometry, ...electrode, cells })) / COAX - 1);
  const [coarse, fine] = [await errorAt(20), await errorAt(80)];
  expect(fine).toBeLessThan(5e-3);
  expect(Math.log(coarse / fine) / Math.log(4)).toBeGreaterThan(1.25);
});

test.each<[string, number, Case]>([
  [
    'half of it on an insulated wall',
    1 / 2,
    {
      box: [square[0], [0, 1]],
      cells: [62, 31],
      geometry: block(-0.5, 0.5, -1, 0.5),
      ...electrode,
      walls: { 'y-': { neumann: 0 } },
    },
  ],
  [
    'it half sunk in a dielectric',
    (1 + 4) / 2,
    {
      bodies: [
        { geometry: 'y', inside: { beta: 4 } },
        { geometry: block(-0.5, 0.5, -0.5, 0.5), surface: { dirichlet: 1 } },
      ],
      outside: {},
    },
  ],
  [
    'one of two halves that touch',
    1 / 2,
    {
      cells: 61,
      bodies: [block(-0.5, 0, -0.5, 0.5), block(0, 0.5, -0.5, 0.5)].map((geometry) => ({
        geometry,
        surface: { dirichlet: 1 },
      })),
      outside: {},
    },
  ],
  [
    // The map (x, y) -> (x + y/2, y) turns the identity into this beta.
    'it sheared, with a matrix beta and a body for its shield',
    1,
    {
      box: [
        [-1.6, 1.6],
        [-1.1, 1.1],
      ],
      cells: [99, 68],
      bodies: [
        { geometry: '1 - max(abs(x - y/2), abs(y))', surface: { dirichlet: 0 } },
        { geometry: 'max(abs(x - y/2), abs(y)) - 0.5', surface: { dirichlet: 1 } },
      ],
      outside: {
        beta: [
          [1.25, 0.5],
          [0.5, 1],
        ],
      },
    },
  ],
])('%s', async (_, share, problem) => {
  expect(Math.abs((await totalOf({ cells: 62, ...problem })) / (share * COAX) - 1)).toBeLessThan(0.01);
});

// With u = x^2 + y^2, the total is -4 times the shape's area, plus twice its length on the wall y = -1.
const bowl = { beta: 1, kappa: '1 + x', exact: 'x^2 + y^2' };
const foot = block(-0.31, 0.42, -2, -0.13);
test.each<[string, number, Case]>([
  [
    'flux walls',
    -4 * 0.64,
    { geometry: tilted, walls: { x: { neumann: 'exact' }, y: { robin: { alpha: 2 } } } },
  ],
  ['a Neumann surface', -4 * 0.64, { geometry: tilted, surface: { neumann: 'exact' } }],
  ['an interface', -4 * 0.64, { geometry: tilted, inside: { beta: 3, exact: 'sin(x + y)' } }],
  ['a foot on a Dirichlet wall', -4 * 0.73 * 0.87 + 2 * 0.73, { geometry: foot }],
  [
    'a foot on a Neumann wall',
    -4 * 0.73 * 0.87 + 2 * 0.73,
    { geometry: foot, walls: { 'y-': { neumann: 'exact' } } },
  ],
])('sources and %s', async (_, total, problem) => {
  expect(Math.abs((await totalOf({ cells: 48, outside: bowl, ...problem })) - total)).toBeLessThan(5e-3);
});

test('a gap far thinner than a cell carries its flux', async () => {
  const bodies = [block(-0.6, 0.003, -0.4, 0.4), block(0.004, 0.6, -0.4, 0.4)].map((geometry, b) => ({
    geometry,
    surface: { dirichlet: b },
  }));
  const total = await totalOf({ cells: 25, bodies, outside: {}, walls: { neumann: 0 } });
  expect(total / (0.8 / 0.001)).toBeCloseTo(1, 1);
});

test('data that do not balance keep their own flux', async () => {
  const { surface } = await run({ cells: 48, geometry: tilted, inside: {}, surface: { neumann: 1 } });
  expect(surface!.inside!.totalFlux).toBeCloseTo(3.2, 1);
});

test('a total belongs to the data of its solve, however late it is read', async () => {
  const f = new Float64Array(25 * 25).fill(1);
  const problem = { box: square, cells: 24, geometry: tilted, inside: { f }, surface: { dirichlet: 0 } };
  const solver = await plan(problem, { engine: await cpu.engine(), method: 'immersed' });
  const solution = await solver.solve();
  f.fill(7);
  solver.dispose();
  expect(solution.surface!.inside!.totalFlux).toBeCloseTo(-0.64, 2);
});

test.each([
  ['at a slant', '(x - 0.3)^2 + y^2 - 0.1', 1],
  ['squarely', block(0, 0.8, -0.3, 0.3), 0],
])('an interface that ends on an electrode %s', async (_, geometry, count) => {
  const bodies = [
    { geometry: 'x - 0.4', inside: { beta: 10 } },
    { geometry, surface: { dirichlet: 1 } },
  ];
  const { warnings } = await run({ cells: 24, bodies, outside: {} });
  expect(warnings.filter((warning) => /^bodies\[0\].*totalFlux/.test(warning))).toHaveLength(count);
});

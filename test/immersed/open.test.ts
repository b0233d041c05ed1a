import { expect, test } from 'vitest';
import { assemble, plan } from '../../src/index.js';
import { cpu, gpu } from '../kfbi/engines.js';
import { cube, observedOrder, run, square, type Case } from './cases.js';

const disc = '(x - 0.1)^2 + (y + 0.05)^2 - 0.2';
const outside = { beta: 2, f: 'exp(-20*((x + 0.3)^2 + (y - 0.1)^2))' };
const dielectric = { geometry: disc, inside: { beta: 5, f: '1 + x' }, outside };
const conductor = { geometry: disc, outside, surface: { dirichlet: '1 + x' } };

const mirror = { neumann: 0 };

const distance = (a: Float64Array, b: Float64Array) =>
  a.reduce(
    (most, value, node) => (Object.is(value, b[node]) ? most : Math.max(most, Math.abs(value - b[node]))),
    0,
  );

test.each<[string, Case]>([
  ['a net source, whose potential grows', { ...dielectric, walls: 'open' }],
  ['a conductor, whose potential stays bounded', { ...conductor, walls: 'open' }],
  ['an absorbing body', { ...dielectric, inside: { kappa: 2, f: 1 }, walls: 'open' }],
  ['kappa', { ...dielectric, outside: { ...outside, kappa: 3 }, walls: 'open' }],
  [
    'a ground plane',
    { ...conductor, walls: { x: 'open', 'y+': 'open', 'y-': { dirichlet: '0.1*exp(-12*x^2)' } } },
  ],
  ['a mirror', { ...conductor, walls: { x: 'open', 'y+': 'open', 'y-': { neumann: 'exp(-12*x^2)' } } }],
  ['a periodic channel', { ...dielectric, walls: { x: 'periodic', y: 'open' } }],
  [
    'a channel with one end',
    { ...dielectric, walls: { x: { neumann: 0 }, 'y+': 'open', 'y-': { neumann: 1 } } },
  ],
])('closes in on kfbi for %s', async (_, problem) => {
  const distanceAt = async (cells: number) => {
    const { values } = await run({ ...problem, cells }, { method: 'kfbi', tolerance: 1e-7 });
    return distance((await run({ ...problem, cells }, { tolerance: 1e-7 })).values, values);
  };
  expect(Math.log2((await distanceAt(20)) / (await distanceAt(40)))).toBeGreaterThan(3.5);
});

test.each([2, 4] as const)('a graded dielectric converges at order %i', async (order) => {
  // A charge and a dipole, whose sources lie within the grading.
  const [r2, core] = ['(x^2 + y^2)', 'max(0, 1 - (x^2 + y^2)/0.64)^8'];
  const exact = `x*(1 - ${core})/(${r2} + ${core}) - log(${r2} + ${core})/2`;
  const problem: Case = { inside: { beta: `1 + 3*${core}*(1 + y)`, exact }, walls: 'open' };
  expect(await observedOrder(problem, [32, 64], order)).toBeGreaterThan(order - 0.3);
});

test('two spheres, of which a quarter is solved, have the charges of their images', async () => {
  const [radius, gap] = [0.35, 1];
  const bodies = [0, 1].map((b) => ({
    geometry: `(x - ${(b - 0.5) * gap})^2 + y^2 + z^2 - ${radius ** 2}`,
    surface: { dirichlet: [1, -0.5][b] },
  }));
  const box = [
    [-1.1, 1.1],
    [0, 0.6],
    [0, 0.6],
  ];
  const { surfaces } = await run({
    box,
    cells: [44, 12, 12],
    bodies,
    outside: {},
    walls: { x: 'open', 'y+': 'open', 'z+': 'open', 'y-': mirror, 'z-': mirror },
    tolerance: 1e-5,
  });

  const t = Math.acosh(gap / (2 * radius));
  const series = (first: number) =>
    Array.from({ length: 30 }, (_, n) => Math.sinh(t) / Math.sinh((first + 2 * n) * t)).reduce(
      (a, b) => a + b,
    );
  const [own, mutual] = [series(1), -series(2)].map((sum) => Math.PI * radius * sum);
  expect(surfaces[0].outside!.totalFlux / (own - mutual / 2)).toBeCloseTo(1, 2);
  expect(surfaces[1].outside!.totalFlux / (mutual - own / 2)).toBeCloseTo(1, 2);
});

test('an eighth of a cube has an eighth of its capacitance', async () => {
  const { surface } = await run({
    box: cube.map(() => [0, 0.8]),
    cells: 15,
    geometry: 'max(max(x, y), z) - 0.5',
    outside: {},
    surface: { dirichlet: 1 },
    walls: { 'x-': mirror, 'y-': mirror, 'z-': mirror, 'x+': 'open', 'y+': 'open', 'z+': 'open' },
    tolerance: 1e-5,
  });
  expect(Math.abs((8 * surface!.outside!.totalFlux) / (4 * Math.PI * 0.66067813) - 1)).toBeLessThan(0.01);
});

test('a surface that barely conducts still sets the level', async () => {
  const surface = { robin: { alpha: 1e-4, g: 3e-4 } };
  const { values } = await run({ cells: 20, geometry: disc, outside: {}, surface, walls: 'open' });
  expect(values[0]).toBeCloseTo(3, 8);
});

test('so does a tiny kappa in a channel', async () => {
  // With k^2 = kappa, u = (1 - exp(-k) cosh(k y)) / kappa.
  const { sample } = await run({
    cells: 16,
    inside: { f: 1, kappa: 1e-10 },
    walls: { x: 'periodic', y: 'open' },
  });
  expect(sample([0, 0]).value / (-Math.expm1(-1e-5) / 1e-10)).toBeCloseTo(1, 7);
});

test('a corner close to an open wall gets a warning', async () => {
  const { warnings } = await run({
    ...conductor,
    cells: 16,
    geometry: 'max(abs(x), abs(y)) - 0.8',
    walls: 'open',
  });
  expect(warnings).toContainEqual(expect.stringMatching(/edges.*open wall x- near/));
});

test('a Robin wall may face an open one', async () => {
  const walls = { x: 'periodic', 'y-': { robin: { alpha: 2, g: 3 } }, 'y+': 'open' } as const;
  const { error } = await run({ cells: 8, inside: { f: 1, exact: '4.5 - (y - 1)^2/2' }, walls });
  expect(error!.max).toBeLessThan(1e-9);
});

test('the GPU meets the same tolerance, and a plan takes new data', async () => {
  const problem = { box: square, cells: 16, ...conductor, walls: 'open', method: 'immersed' } as const;
  const solver = await plan(
    { ...problem, outside: { beta: 2 }, surface: { dirichlet: 0 } },
    { engine: await gpu.engine() },
  );
  expect((await solver.solve()).values[0]).toBe(0);
  const { values } = await solver.solve({ outside: { f: outside.f }, surface: conductor.surface });
  solver.dispose();
  expect(
    distance(values, (await cpu.run(problem, { method: 'immersed', tolerance: 1e-13 })).values),
  ).toBeLessThan(2e-10);
});

const channel = { x: 'periodic', y: 'open' } as const;
// prettier-ignore
test.each<[Case, RegExp]>([
  [{ inside: { beta: '2 + x' } }, /^inside.beta: .*constant.*open wall x-.* at \(-0.9375, -1\)/],
  [{ inside: { beta: [[2, 0], [0, 1]] } }, /^inside.beta.*scalar/],
  [{ inside: { kappa: 'y > 0' } }, /^inside.kappa: must be constant/],
  [{ geometry: '(x - 0.8)^2 + y^2 - 0.1', inside: {}, outside: {} }, /^geometry: .*open wall x\+ near \(/],
  [{ inside: {}, walls: { x: 'open', y: { robin: { alpha: 1, g: 0 } } } }, /^walls: the Robin wall y-/],
  [{ geometry: 'y', inside: { beta: 2 }, outside: {}, walls: channel }, /^walls: .*one material/],
  [{ geometry: 'y^2 - 0.1', outside: {}, surface: { neumann: 0 }, walls: channel }, /^walls: an insulating/],
])('refuses what is no open space: %#', async (problem, message) => {
  await expect(run({ walls: 'open', ...problem })).rejects.toMatchObject({
    code: 'unsupported',
    message: expect.stringMatching(message),
  });
});

test('open walls have no matrix, unless nothing solved reaches them', async () => {
  const problem = {
    box: square,
    cells: 16,
    geometry: disc,
    surface: { dirichlet: 1 },
    walls: 'open',
  } as const;
  await expect(assemble({ ...problem, outside: {} })).rejects.toThrow(/^walls: open/);
  await expect(assemble({ ...problem, inside: {} })).resolves.toHaveProperty('matrix');
});

test('a level that round-off blurs is reported, with a bound on its error', async () => {
  const inside = { kappa: 1e-7, f: 1e-7 };
  const { values, warnings } = await run({ geometry: 'x^2 + y^2 - 0.3', inside, outside: {}, walls: 'open' });
  const [, bound] = warnings.join().match(/round-off may shift u by (\S+)/)!;
  expect(Math.abs(values[0] - 1)).toBeLessThan(Number(bound));
});

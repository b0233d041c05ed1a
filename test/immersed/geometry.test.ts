import { expect, test } from 'vitest';
import { beta, cube, observedOrder, run, u, v, type Case } from './cases.js';

const both = { inside: { beta, exact: u }, outside: { beta: 5, exact: v } };
const errorOf = async (problem: Case) => (await run(problem)).error!.max;

test('a circle through nodes is as accurate as one beside them', async () => {
  const circle = (shift: number) => errorOf({ geometry: `(x - ${shift})^2 + y^2 - 0.25`, ...both });
  const usual = await circle(0.0137);
  for (const shift of [0, 1e-12, 1e-7]) expect(await circle(shift)).toBeLessThan(3 * usual);
});

test('the scale of a level set does not matter, and a mask will do', async () => {
  const usual = await errorOf({ geometry: 'x^2 + y^2 - 0.3', ...both });
  for (const geometry of ['1e6*(x^2 + y^2 - 0.3)', 'x^2 + y^2 < 0.3'])
    expect(await errorOf({ geometry, ...both })).toBeCloseTo(usual, 7);
});

test('a level set without derivatives gives true normals', async () => {
  const geometry = (x: number, y: number) => x * x + y * y - 0.3;
  const surface = { robin: { alpha: 1, g: 'x/sqrt(0.3) + x' } };
  expect(await errorOf({ geometry, inside: { exact: 'x' }, surface })).toBeLessThan(1e-8);
});

test('smooth data keep their order at corners', async () => {
  const geometry = 'max(abs(0.8*x + 0.6*y), abs(0.8*y - 0.6*x)) - 0.45';
  expect(await observedOrder({ geometry, ...both }, [30, 90])).toBeGreaterThan(3.5);
});

test('a re-entrant corner converges like h^(2/3)', async () => {
  const exact = '(x^2 + y^2)^(1/3)*sin(2/3*(atan2(x - y, -x - y) + 3*pi/4))';
  const order = await observedOrder({ geometry: 'min(x, y)', inside: { exact, f: 0 } }, [32, 128]);
  expect(order).toBeCloseTo(2 / 3, 1);
});

test('shapes that abut leave no seam', async () => {
  const half = (centre: number) => `max(abs(x - ${centre}) - 0.25, abs(y) - 0.5)`;
  const data = { inside: { f: 1 }, surface: { dirichlet: 0 } };
  const joined = await run({ geometry: `min(${half(0.25)}, ${half(-0.25)})`, ...data });
  // The torsion function of the unit square, at its centre.
  expect(joined.sample([0, 0]).value).toBeCloseTo(0.0736713533, 5);
  expect(joined.warnings.join()).not.toMatch(/slit/);
});

test.each(['y', 'y - 0.3*x - 0.02'])('a slit of no width along %s is reported at its tip', async (line) => {
  const geometry = `max(x^2 + y^2 - 0.8, -max(abs(${line}), -x))`;
  const { warnings } = await run({ cells: 16, geometry, inside: { f: 1 }, surface: { dirichlet: 0 } });
  expect(warnings.join()).toMatch(/a slit that ends near \(0, 0(\.02)?\) has no width/);
});

test('fits do not reach round the tip of a crack', async () => {
  const exact = '((x - 0.01)^2 + (y - 0.02)^2)^(1/4)*sin(atan2(y - 0.02, 0.01 - x)/2)';
  const geometry = 'max(abs(y - 0.02) - 1e-5, 0.01 - x)';
  expect(await errorOf({ geometry, outside: { exact, f: 0 }, surface: { neumann: 0 } })).toBeLessThan(0.1);
});

test('a surface that crosses itself is reported with its place', async () => {
  const { warnings } = await run({ cells: 16, geometry: 'x^2 - y^2', inside: { beta: 100 }, outside: {} });
  expect(warnings.join()).toMatch(/near \(0, 0\): the surface crosses itself/);
});

test.each([1e-5, 1.5])('a layer %f cells thick adds its resistances in series', async (cells) => {
  const [start, width, resistance] = [0.046, cells / 8, 0.2];
  const flux = 1 / (2 - width + width / 1e-3 + 2 * resistance);
  const { sample } = await run({
    cells: 16,
    geometry: `max(${start} - x, x - ${start + width})`,
    inside: { beta: 1e-3 },
    outside: {},
    surface: { resistance },
    walls: { x: { dirichlet: 'x > 0' }, y: { neumann: 0 } },
  });
  expect(sample([-0.5, 0.3]).value).toBeCloseTo(flux / 2, 9);
});

test('a plate between two grid lines is seen', async () => {
  const { sample } = await run({
    geometry: 'abs(y - 0.02) - 1e-4',
    outside: {},
    surface: { dirichlet: 1 },
    walls: { x: { neumann: 0 } },
  });
  expect(sample([0.3, 0.51005]).value).toBeCloseTo(0.5, 8);
});

test('a gap of a tenth of a cell keeps two discs apart', async () => {
  const exact = `if(x < 0.02, ${u}, ${v})`;
  const geometry = 'sqrt((abs(x - 0.02) - 0.403)^2 + y^2) - 0.4';
  expect(
    await errorOf({ geometry, inside: { exact, kappa: 1 }, surface: { neumann: 'exact' } }),
  ).toBeLessThan(1e-3);
});

test('a shell thinner than a cell is reported with its place', async () => {
  const { warnings } = await run({ geometry: 'abs(sqrt(x^2 + y^2) - 0.5) - 0.01', ...both });
  expect(warnings.join()).toMatch(/too coarse near \(.*\): a part there is thinner than a cell/);
});

test.each<[string, Case]>([
  ['speck', { geometry: '(x - 0.03)^2 + (y - 0.03)^2 - 1e-4' }],
  ['wire', { box: cube, cells: 16, geometry: '(x - 0.06)^2 + (y - 0.06)^2 - 1e-4' }],
])('a %s between the grid lines is refused with its place', async (_, shape) => {
  await expect(run({ ...shape, outside: {}, surface: { dirichlet: 1 } })).rejects.toMatchObject({
    code: 'resolution',
    message: expect.stringMatching(/near \(0\.0[2-7]\d*, 0\.0[2-7]/),
  });
});

test('a shape must agree on periodic walls', async () => {
  await expect(run({ geometry: 'x', ...both, walls: 'periodic' })).rejects.toThrow(/not periodic in x/);
});

test('tiny grids are solved', async () => {
  for (const cells of [2, 3, 4, 5]) {
    const inside = { beta: '2 + x', exact: 'x^2 - x*y + 1' };
    expect(await errorOf({ cells, inside, walls: { x: { robin: { alpha: 1 } } } })).toBeLessThan(1e-9);
  }
});

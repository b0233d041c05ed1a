import { expect, test } from 'vitest';
import { beta, oval, run, u, v } from './cases.js';

const disc = 'x^2 + y^2 - 0.45';
const isIn = (x: number, y: number) => x * x + y * y <= 0.45 + 1e-12;

/** u = x + 2 y solves the equation with this beta and f. */
const graded = (x: number, y: number) => (isIn(x, y) ? 2 + Math.sin(x + y) : NaN);
const source = (x: number, y: number) => (isIn(x, y) ? -3 * Math.cos(x + y) : NaN);
const nodal = (at: (x: number, y: number) => number) =>
  Float64Array.from({ length: 65 * 65 }, (_, node) =>
    at((node % 65) / 32 - 1, Math.floor(node / 65) / 32 - 1),
  );

test.each([
  ['functions', { beta: graded, f: source }],
  ['nodal values', { beta: nodal(graded), f: nodal(source) }],
])('%s are read on their own side only', async (_, data) => {
  const g = `(${beta})*(nx + 2*ny) + x + 2*y`;
  const inside = { ...data, exact: 'x + 2*y' };
  const { error } = await run({ cells: 64, geometry: disc, inside, surface: { robin: { alpha: 1, g } } });
  expect(error!.max).toBeLessThan(2e-6);
});

test('samples and limits have the accuracy of the nodes', async () => {
  const inside = { beta, exact: 'exp(x)*cos(y)' };
  const { sample, surface } = await run({ cells: 64, geometry: oval, inside, outside: { exact: v } });
  const { points, normals, inside: limits } = surface!;
  limits!.fluxes.forEach((flux, p) => {
    const [x, y] = points.subarray(2 * p);
    const slope = Math.exp(x) * (normals[2 * p] * Math.cos(y) - normals[2 * p + 1] * Math.sin(y));
    expect(flux).toBeCloseTo((2 + Math.sin(x + y)) * slope, 4);
    expect(sample([x, y], 'inside').value).toBeCloseTo(Math.exp(x) * Math.cos(y), 5);
    expect(sample([0.98 * x, 0.98 * y]).gradient[0]).toBeCloseTo(Math.exp(0.98 * x) * Math.cos(0.98 * y), 4);
  });
  expect(sample([0.9, 0.9], 'inside').value).toBeNaN();
});

test('the total flux is the total source', async () => {
  const { surface } = await run({
    cells: 64,
    geometry: disc,
    inside: { beta, f: 1 },
    surface: { dirichlet: 0 },
  });
  expect(surface!.inside!.totalFlux).toBeCloseTo(-0.45 * Math.PI, 4);
});

test('each insulated part has its own imbalance removed, and its own mean', async () => {
  const { imbalance, warnings, sample } = await run({
    cells: 64,
    geometry: '(abs(x) - 0.5)^2 + y^2 - 0.16',
    inside: { beta, f: 'if(x < 0, 1, 2)' },
    surface: { neumann: 0 },
  });
  expect(imbalance).toBeCloseTo(3 * 0.16 * Math.PI, 1);
  expect(warnings).toHaveLength(2);
  for (const x of [-0.6, 0.4]) expect(sample([x, 0.1]).value).toBeCloseTo(0, 8);
});

test('balanced data draw no warning', async () => {
  const { warnings } = await run({
    geometry: oval,
    inside: { beta, exact: u },
    surface: { neumann: 'exact' },
  });
  expect(warnings).toEqual([]);
});

test('zero data give zero', async () => {
  const { values } = await run({ geometry: oval, inside: { beta }, outside: {} });
  expect(values.every((value) => value === 0)).toBe(true);
});

test('a boundary layer that the grid misses draws a warning', async () => {
  const { warnings } = await run({ geometry: oval, inside: { beta, kappa: 1e5 }, surface: { dirichlet: 1 } });
  expect(warnings.join()).toMatch(/changes too fast/);
});

test('a beta that jumps within a side is of first order, with a warning', async () => {
  const flux = 1 / (1.013 + 0.987 / 7);
  const exact = `if(x < 0.013, ${flux}*(x + 1), 1 - ${flux}*(1 - x)/7)`;
  const { error, warnings } = await run({
    cells: 16,
    geometry: 'abs(y - 0.01) - 0.3',
    inside: { beta: 'if(x < 0.013, 1, 7)', f: 0, exact },
    surface: { neumann: 0 },
  });
  expect(error!.max).toBeLessThan(0.02);
  expect(warnings.join()).toMatch(/^inside.beta: jumps near \(0, /);
});

test.each([
  [{ beta: 'x' }, /^inside.beta: must be positive, but is .* at \(/],
  [{ kappa: 'x' }, /^inside.kappa: must not be negative/],
  [
    {
      beta: [
        [1, '3*x'],
        ['3*x', 1],
      ],
    },
    /^inside.beta: must be positive definite/,
  ],
  [{ beta, f: '1/x' }, /^inside.f: is Infinity at \(0, /],
])('bad coefficients are refused with their place', async (inside, message) => {
  await expect(run({ inside })).rejects.toThrow(message);
});

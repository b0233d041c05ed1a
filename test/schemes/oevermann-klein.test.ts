import { describe, expect, it } from 'vitest';
import { CASES, problemOf } from '../../scripts/reproduce/schemes/cases.js';
import { plan, type Problem } from '../../src/index.js';
import { box, distance, ELLIPSE, RIPPLE, WAVE } from '../kfbi/cases.js';
import { cpu, gpu } from '../kfbi/engines.js';

const method = 'oevermann-klein';
const run = (problem: Problem) => cpu.run(problem, { method });
const errorOf = async (problem: Problem) => (await run(problem)).error!.max;

const ellipse = (cells: number): Problem => ({
  box: box(2),
  cells: [cells, 1.5 * cells],
  geometry: ELLIPSE,
  inside: { beta: '10 + 3*x*y', kappa: '20 + x', exact: WAVE },
  outside: { beta: '2 + sin(x - y)', kappa: 3, exact: RIPPLE },
});

describe('oevermann-klein', () => {
  it('has the errors that a separate implementation has on example 1', async () => {
    const example = CASES.find(({ scheme }) => scheme === method)!;
    for (const [cells, error] of [
      [32, 6.3e-3],
      [64, 1.4e-3],
    ])
      expect((await errorOf(problemOf(example, cells))) / error).toBeCloseTo(1, 1);
  });

  it('has the nine-point stencil of the paper', async () => {
    // Its symbol is (cx - 1)(3 + cy)/2 + (cy - 1)(3 + cx)/2, over h^2.
    const [cx, cy] = [1, 2].map((waves) => Math.cos((waves * Math.PI) / 4));
    const symbol = 16 * ((1 - cx) * (3 + cy) + (1 - cy) * (3 + cx)) * 0.5;
    const { values } = await run({ box: box(2), cells: 8, inside: { f: 'sin(pi*x)*sin(2*pi*y)' } });
    expect(values[5 * 9 + 6]).toBeCloseTo(1 / symbol, 10);
  });

  it('is of second order with variable beta and kappa, on unequal spacings', async () => {
    const [coarse, fine] = [(await run(ellipse(24))).error!, (await run(ellipse(96))).error!];
    expect(Math.log2(coarse.rms / fine.rms) / 2).toBeGreaterThan(1.9);
    expect(Math.log2(coarse.max / fine.max) / 2).toBeGreaterThan(1.8);
  });

  it.each([
    ['a slanted line', 'x - 0.3*y - 0.11'],
    ['a line of nodes', 'x'],
    ['a diagonal through nodes', '5*x + 3*y'],
    ['the border of the control volumes', 'x - 0.05'],
    ['a saddle on a node', 'x*y'],
    ['four crossings, joined outside', '(x - 0.03)*(y - 0.04)'],
    ['four crossings, joined inside', '(0.03 - x)*(y - 0.04)'],
    ['a circle through nodes', 'x^2 + y^2 - 0.25'],
  ])('is exact for linear pieces across %s', async (_, geometry) => {
    for (const beta of [0.01, 100]) {
      const sides = { inside: { beta, exact: '1 + x + 2*y' }, outside: { exact: '3*x - y' } };
      expect(await errorOf({ box: box(2), cells: [20, 12], geometry, ...sides })).toBeLessThan(1e-8);
    }
  });

  it('reads data on their own side only', async () => {
    const geometry = 'sqrt(x^2 + y^2) - 0.6 - 0.2*sin(5*atan2(y, x) + 0.1)';
    const only = (sign: number) => `1 + 1e-30*sqrt(1e-9 + ${sign}*(${geometry}))`;
    const side = (value: string | number) => ({ beta: value, kappa: value, f: value });
    const problem = { box: box(2), cells: 21, geometry };
    const guarded = await run({ ...problem, inside: side(only(-1)), outside: side(only(1)) });
    const plain = await run({ ...problem, inside: side(1), outside: side(1) });
    expect(distance(guarded.values, plain.values)).toBeLessThan(1e-9);
  });

  it('solves a plan again with new data', async () => {
    const solver = await plan(ellipse(16), { engine: await cpu.engine(), method });
    await solver.solve();
    const again = await solver.solve({ inside: { exact: 'x*y' }, outside: { exact: WAVE } });
    const { inside, outside } = ellipse(16);
    const sides = { inside: { ...inside, exact: 'x*y' }, outside: { ...outside, exact: WAVE } };
    expect(distance(again.values, (await run({ ...ellipse(16), ...sides })).values)).toBeLessThan(1e-9);
  });

  it('gives the same on the GPU', async () => {
    const { values } = await gpu.run(ellipse(20), { method });
    expect(distance(values, (await run(ellipse(20))).values)).toBeLessThan(1e-8);
  });

  it('refuses one side alone, and names a method that can', async () => {
    const problem = { ...ellipse(8), outside: undefined, surface: { dirichlet: 0 } };
    await expect(run(problem)).rejects.toThrow(/surface: .*oevermann-klein cannot do.*wang-shi/);
  });
});

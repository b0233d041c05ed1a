import { describe, expect, it } from 'vitest';
import { CASES, problemOf } from '../../scripts/reproduce/schemes/cases.js';
import { CutGrid } from '../../src/host/cut/cut-grid.js';
import { parseProblem } from '../../src/host/problem/parse.js';
import { cao } from '../../src/host/schemes/cao.js';
import { plan, type Problem } from '../../src/index.js';
import { box } from '../kfbi/cases.js';
import { cpu, gpu } from '../kfbi/engines.js';

const method = 'cao';
const errorOf = async (problem: Problem) => (await cpu.run(problem, { method })).error!.max;
const example = (name: string, cells: number) =>
  problemOf(
    CASES.find((entry) => entry.scheme === method && entry.name === `example ${name}`)!,
    cells,
  );

const general = (cells: number[]): Problem => ({
  box: box(2),
  cells,
  geometry: { curve: ['0.03 + 0.7*cos(t)', '0.5*sin(t) + 0.1*cos(t)'] },
  inside: { beta: '2 + sin(x + y)', kappa: '3 + x', exact: 'exp(x)*cos(2*y)' },
  outside: { beta: '5 + x*y', kappa: 1, exact: 'sin(2*x + y) + x*y' },
  surface: { resistance: (x, y) => 0.4 + 0.2 * x * y },
});

describe('cao', () => {
  it('has the closed-form weights beside a straight line', () => {
    const [b, B, r, h, p] = [3, 7, 0.4, 0.25, 0.1];
    const spec = parseProblem({
      box: box(2),
      cells: 8,
      geometry: `x - ${p}`,
      inside: { beta: b },
      outside: { beta: B },
      surface: { resistance: r },
    });
    const { targets, starts, columns, values } = cao.discretise(new CutGrid(spec, false), spec, 2).system
      .rows;
    const row = targets.indexOf(40);
    const weight = (offset: number) => values[columns.indexOf(40 + offset, starts[row])];
    const q = h - p;
    const D = b * B * r * (h + 2 * p) + b * q * (h + 2 * p + q) + B * p * (h + p);
    const [behind, beside] = [2 * h * (b * B * r + b * q + B * p), D - b * q * q];
    const [across, diagonal] = [2 * B * (h * h - q * q), B * q * q];
    expect(starts[row + 1] - starts[row]).toBe(7);
    [-1, -9, 9, 1, -8, 10].forEach((offset, k) =>
      expect(weight(offset) / weight(-1)).toBeCloseTo(
        [behind, beside, beside, across, diagonal, diagonal][k] / behind,
        9,
      ),
    );
  });

  it.each([
    ['4.1, kappa = 100', 40, 1.84e-2],
    ['4.2, kappa = 10', 24, 5.25e-2],
    ['4.5, kappa = 10', 40, 7.52e-4],
  ])('is within twice the error of example %s', async (name, cells, published) => {
    expect(await errorOf(example(name, cells))).toBeLessThan(2 * published);
  });

  it('is exact for quadratics across a negative resistance that meets the walls', async () => {
    expect(await errorOf(example('4.3, kappa = 1000', 20))).toBeLessThan(1e-8);
  });

  it('is second order with variable coefficients, both jumps and unequal spacings', async () => {
    // The largest error over h^2 swings by a factor of two with the cuts, so the order is read from the mean.
    const coarse = (await cpu.run(general([24, 32]), { method })).error!;
    const fine = (await cpu.run(general([96, 128]), { method })).error!;
    expect(coarse.rms / fine.rms).toBeGreaterThan(4 ** 1.8);
    expect(fine.max).toBeLessThan((2 * coarse.max) / 16);
  });

  it('takes new data, and reads them on their own side only', async () => {
    const level = (x: number, y: number) => x * x + y * y - 0.25;
    const only = (sign: number) => (x: number, y: number) => (sign * level(x, y) > -1e-9 ? 0 : NaN);
    const solver = await plan(
      {
        box: box(2),
        cells: 40,
        geometry: level,
        inside: { beta: 10 },
        outside: {},
        surface: { resistance: 0.3 },
      },
      { engine: await cpu.engine(), method },
    );
    await solver.solve({ inside: { f: 1 } });
    const { error } = await solver.solve({
      inside: { f: only(-1), exact: 'x' },
      outside: { f: only(1), exact: '8.5*x - 0.375*x/(x^2 + y^2)' },
      surface: { jump: (x, y) => (Math.abs(level(x, y)) < 1e-9 ? 0 : NaN), fluxJump: 0 },
    });
    solver.dispose();
    expect(error!.max).toBeLessThan(1e-2);
  });

  it('warns of a corner', async () => {
    const { warnings } = await cpu.run(
      { ...general([32, 32]), geometry: 'max(abs(x), abs(y)) - 0.52' },
      { method },
    );
    expect(warnings.join()).toMatch(/needs a smooth surface/);
  });

  it('gives the same on the GPU', async () => {
    const [a, b] = [
      await cpu.run(general([20, 20]), { method }),
      await gpu.run(general([20, 20]), { method }),
    ];
    expect(Math.max(...a.values.map((value, node) => Math.abs(value - b.values[node])))).toBeLessThan(1e-8);
  });

  it('refuses three dimensions', async () => {
    const problem = { box: box(3), cells: 8, geometry: 'x', inside: {}, outside: {} };
    await expect(cpu.run(problem, { method })).rejects.toMatchObject({ code: 'unsupported' });
  });
});

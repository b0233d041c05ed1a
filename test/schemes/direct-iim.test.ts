import { describe, expect, it } from 'vitest';
import { CASES, problemOf } from '../../scripts/reproduce/schemes/cases.js';
import type { Problem } from '../../src/index.js';
import { box } from '../kfbi/cases.js';
import { cpu, gpu } from '../kfbi/engines.js';

const method = 'direct-iim';
const errorOf = async (problem: Problem) => (await cpu.run(problem, { method })).error!.max;
const example = (name: string) =>
  problemOf(
    CASES.find((entry) => entry.scheme === method && entry.name === `example ${name}`)!,
    11,
  );

const flat = (cells: number[]): Problem => ({
  box: box(2),
  cells,
  geometry: { curve: ['0.03 + 0.7*cos(t)', '0.5*sin(t) + 0.1*cos(t)'] },
  inside: { beta: 2, exact: 'exp(x)*cos(2*y)' },
  outside: { beta: 20, exact: 'sin(2*x + y) + x*y' },
});

/** The errors of the values, and of the gradients on both sides, for a bent sheet that meets the walls. */
async function sheetErrors(cells: number[]) {
  const { error, surface } = await cpu.run(
    {
      box: box(3),
      cells,
      geometry: (x, y, z) => z - 0.3 * x * y - 0.2 * Math.sin(x) - 0.1 * y * y - 0.03,
      inside: { beta: 1, exact: 'sin(x + y - z)' },
      outside: { beta: 4, exact: 'cos(x - y + z)' },
    },
    { method },
  );
  const { points, inside, outside } = surface!;
  let worst = 0;
  for (let p = 0; p < points.length; p += 3) {
    const [x, y, z] = points.subarray(p, p + 3);
    for (let a = 0; a < 3; a++)
      worst = Math.max(
        worst,
        Math.abs(inside!.gradients![p + a] - [1, 1, -1][a] * Math.cos(x + y - z)),
        Math.abs(outside!.gradients![p + a] + [1, -1, 1][a] * Math.sin(x - y + z)),
      );
  }
  return [error!.max, worst];
}

describe('direct-iim', () => {
  it.each([
    ['2, sphere, beta 1 : 1', 6.4e-2],
    ['2, sphere, beta 100 : 1', 4.42e-1],
    ['2, ellipsoid, beta 1 : 1000', 8.21e-2],
  ])('has the error of example %s to 2%%', async (name, published) => {
    expect(Math.abs((await errorOf(example(name))) / published - 1)).toBeLessThan(0.02);
  });

  it('is exact for quadratics', async () => {
    expect(await errorOf(example('1, beta 1 : 10000'))).toBeLessThan(1e-8);
  });

  it('is second order in 2D', async () => {
    expect((await errorOf(flat([24, 32]))) / (await errorOf(flat([96, 128])))).toBeGreaterThan(4 ** 1.8);
  });

  it('is second order in 3D with unequal spacings, in the gradients too', async () => {
    const [coarse, fine] = [await sheetErrors([8, 10, 12]), await sheetErrors([16, 20, 24])];
    coarse.forEach((error, k) => expect(error / fine[k]).toBeGreaterThan(2 ** 1.7));
  });

  it('gives the same on the GPU', async () => {
    const [a, b] = [await cpu.run(flat([20, 20]), { method }), await gpu.run(flat([20, 20]), { method })];
    expect(Math.max(...a.values.map((value, node) => Math.abs(value - b.values[node])))).toBeLessThan(1e-8);
  });

  it('refuses a contact resistance', async () => {
    const problem = { ...flat([20, 20]), surface: { resistance: 1 } };
    await expect(cpu.run(problem, { method })).rejects.toMatchObject({ code: 'unsupported' });
  });
});

import { describe, expect, it } from 'vitest';
import { CASES, problemOf } from '../../scripts/reproduce/schemes/cases.js';
import { plan, type Problem } from '../../src/index.js';
import { box, distance, WAVE } from '../kfbi/cases.js';
import { cpu, gpu } from '../kfbi/engines.js';

const method = 'wang-shi';
const run = (problem: Problem) => cpu.run(problem, { method });
const errorOf = async (problem: Problem) => (await run(problem)).error!.max;

const beta = [
  ['3 + x*y', '1 + x'],
  ['y/2', '2 + sin(x)'],
];
/** A tilted strip with a notch, which runs through two walls. */
const notched = (cells: number, side = 'inside'): Problem => ({
  box: box(2),
  cells: [cells, 1.5 * cells],
  geometry: 'max(abs(y - 0.3*x) - 0.52, 0.31 - abs(x - 0.1) - abs(y - 0.4))',
  [side]: { beta, kappa: '5 + x', exact: WAVE },
  surface: { dirichlet: 'exact' },
});

describe('wang-shi', () => {
  it.each([
    ['example 1', 1],
    ['example 2', 1],
    ['example 3', 0],
    ['example 4', 0],
    ['example 5', 0],
  ])('is within a fifth of the table of %s', async (name, row) => {
    const example = CASES.find((entry) => entry.scheme === method && entry.name === name)!;
    const { cells, error } = example.published[row];
    expect(Math.abs((await errorOf(problemOf(example, cells))) / error - 1)).toBeLessThan(0.2);
  });

  it.each(['inside', 'outside'])('is of second order %s a shape with corners', async (side) => {
    const ratio = (await errorOf(notched(20, side))) / (await errorOf(notched(80, side)));
    expect(Math.log2(ratio) / 2).toBeGreaterThan(1.8);
  });

  it.each([0, 1e-12, -1e-12, 1e-6])(
    'is exact for a linear solution, with nodes %s off the surface',
    async (by) => {
      const skew = [
        [3, 1, 0],
        [0.5, 2, -1],
        [1, 0, 4],
      ];
      const error = await errorOf({
        box: box(3),
        cells: [8, 4, 12],
        geometry: `max(x^2 + y^2 + z^2 - 1, x - 0.5) - ${by}`,
        inside: { beta: skew, exact: '1 + x + 2*y - z' },
        surface: { dirichlet: 'exact' },
      });
      expect(error).toBeLessThan(1e-8);
    },
  );

  it('reads data on the solved side only, with the normal out of it', async () => {
    const geometry = 'x^2 + y^2 - 0.25';
    const one = `1 + 1e-30*sqrt(1e-9 + ${geometry})`;
    const outside = { beta: one, kappa: one, f: `x*(${one})`, exact: 'x' };
    expect(
      await errorOf({ box: box(2), cells: 15, geometry, outside, surface: { dirichlet: '-nx/2' } }),
    ).toBeLessThan(1e-4);
  });

  it('solves a plan again with new data', async () => {
    const solver = await plan(notched(16), { engine: await cpu.engine(), method });
    await solver.solve();
    const again = await solver.solve({ inside: { exact: 'x*y' } });
    const fresh = await run({ ...notched(16), inside: { ...notched(16).inside, exact: 'x*y' } });
    expect(distance(again.values, fresh.values)).toBeLessThan(1e-9);
  });

  it('gives the same on the GPU', async () => {
    const { values } = await gpu.run(notched(28), { method });
    expect(distance(values, (await run(notched(28))).values)).toBeLessThan(1e-8);
  });

  it('refuses a Neumann surface, and a beta that is not definite', async () => {
    await expect(run({ ...notched(8), surface: { neumann: 0 } })).rejects.toThrow(
      /wang-shi cannot do.*immersed/,
    );
    const inside = {
      beta: [
        [1, '3*x'],
        ['3*x', 1],
      ],
      exact: 'x',
    };
    await expect(run({ ...notched(8), inside })).rejects.toThrow(/inside.beta: must be positive definite/);
  });
});

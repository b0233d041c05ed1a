// Problems whose equations are badly scaled: they must converge, and say when they cannot be trusted.
import { describe, expect, it } from 'vitest';
import { refine } from '../../src/host/linear/refine.js';
import type { Problem } from '../../src/index.js';
import type { Workspace } from '../../src/kernels/backend.js';
import { box, disc, distance, ELLIPSE, errorsAgainst, RIPPLE, WAVE } from './cases.js';
import { cpu, gpu } from './engines.js';

const plane = { box: box(2), geometry: ELLIPSE };

describe.each<[string, Partial<Problem>]>([
  ['alpha steps from 0 to 1e6', { inside: { exact: WAVE }, surface: { robin: { alpha: '1e6*(x > 0)' } } }],
  ['alpha touches 0', { outside: { exact: WAVE }, surface: { robin: { alpha: '1e8*x^2' } } }],
  ...[5, 0.01].map((beta): [string, Partial<Problem>] => [
    `half the interface resists, at contrast ${beta}`,
    { inside: { exact: WAVE, beta }, outside: { exact: RIPPLE }, surface: { resistance: '1e3*(x > 0)' } },
  ]),
])('where %s', (_, condition) => {
  it('takes at most 30 iterations', async () => {
    const { iterations, error } = await cpu.run({ ...plane, cells: 192, ...condition });
    expect(iterations).toBeLessThanOrEqual(30);
    expect(error!.max).toBeLessThan(1e-7);
  });

  it('gives the same on the GPU', async () => {
    const problem = { ...plane, cells: 32, ...condition };
    expect(distance((await gpu.run(problem)).values, (await cpu.run(problem)).values)).toBeLessThan(1e-8);
  });
});

it('takes at most 30 iterations on 16 good conductors', async () => {
  const centres = [-0.66, -0.21, 0.23, 0.68];
  const discs = centres.flatMap((x, i) =>
    centres.map((y, j) => disc(x, y, 0.15 + 0.02 * Math.cos(i + 3 * j))),
  );
  const { iterations, warnings } = await cpu.run({
    box: box(2),
    cells: 128,
    geometry: `min(${discs.join()})`,
    inside: { beta: 1e4 },
    outside: {},
    walls: { dirichlet: 'x' },
  });
  expect(iterations).toBeLessThanOrEqual(30);
  expect(warnings).toEqual([]);
});

it.each([
  [2, 1e-5],
  [4, 1e-10],
] as const)('at order %i, says how far a level held by alpha = %f is off', async (order, alpha) => {
  const problem = { ...plane, cells: 160, inside: { exact: WAVE }, surface: { robin: { alpha } } };
  const { error, warnings } = await cpu.run(problem, { order });
  const shift = Number(/may shift it by (\S+)\./.exec(warnings.join())?.[1]);
  expect(shift / error!.max).toBeGreaterThan(0.5);
  expect(shift / error!.max).toBeLessThan(2);
});

it('finds no imbalance in sound data on a small body', async () => {
  const geometry = disc(0.05, 0, 0.2);
  const problem = { box: box(2), cells: 128, geometry, inside: { exact: 'x^6 + y^4' } };
  expect((await cpu.run({ ...problem, surface: { neumann: 'exact' } })).warnings).toEqual([]);
});

it('takes a small imbalance off f, at order 2 too', async () => {
  const problem = { box: box(2), cells: 64, geometry: disc(0, 0, 0.7), inside: { f: 1.003 } };
  const solution = await cpu.run({ ...problem, surface: { neumann: -0.35 } }, { order: 2 });
  const top = solution.sample([0, 0]).value;
  expect(errorsAgainst(solution, (x, y) => top - (x * x + y * y) / 4).max).toBeLessThan(1e-6);
  expect(solution.warnings).toEqual([expect.stringMatching(/do not balance.* 0\.003 was taken off f/)]);
});

it('names a boundary layer that the grid misses', async () => {
  const { warnings } = await cpu.run({
    ...plane,
    cells: 32,
    inside: { kappa: 1e4 },
    surface: { neumann: 1 },
  });
  expect(warnings).toEqual([expect.stringMatching(/boundary layer, sqrt\(beta \/ kappa\) = 0\.01,/)]);
});

it('refuses a solution that is lost in the round-off of an earlier iterate', async () => {
  const device = { kind: 'cpu', epsilon: Number.EPSILON } as Workspace;
  const rounds = [
    { change: 1e16, size: 1e16, leftover: 1 },
    { change: 1e16, size: 1, leftover: 1e-11 },
  ];
  let change = 1;
  const round = async () => rounds.shift() ?? { change: (change /= 1e6), size: 1, leftover: 1e-11 };
  await expect(refine({ device, tolerance: 1e-10 }, round)).rejects.toMatchObject({ code: 'convergence' });
});

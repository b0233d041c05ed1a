import { describe, expect, test } from 'vitest';
import { explicitRows } from '../../src/host/multigrid/explicit.js';
import { planSystem } from '../../src/host/multigrid/solver.js';
import type { GridSystem } from '../../src/host/multigrid/system.js';
import { backends, cpu, gpu } from '../backends.js';
import { error, failure, random, scratch } from '../kernels/helpers.js';
import { makeSystem, type Recipe } from './systems.js';

async function planOn({ kind, backend }: (typeof backends)[number], system: GridSystem, tolerance = 1e-10) {
  const host = await scratch(cpu.backend);
  const device = kind === 'cpu' ? host : await scratch(backend);
  const solver = planSystem({ host, device, order: 2, tolerance }, system);
  return (b: Float64Array, x: Float64Array) => solver.solve(b, x, () => {});
}

describe.each(backends)('grid systems on the $kind', (place) => {
  test.each<Recipe>([
    { cells: [2, 2] },
    { cells: [2, 3, 2], walls: 'periodic' },
    { cells: [31, 27], contrast: 1e3 },
    { cells: [24, 24], contrast: 1e-3, unit: -1e-60 },
    { cells: [20, 20], walls: 'neumann' },
    { cells: [21, 20], walls: 'periodic' },
    { cells: [60, 6], walls: 'neumann', kappa: 1 },
    { cells: [20, 20], kappa: 1e8 },
    { cells: [10, 9, 8], contrast: 100 },
  ])('meet the tolerance: %j', async (recipe) => {
    const { system, b, known: x, exact } = makeSystem(recipe);
    const solve = await planOn(place, system);
    expect(await solve(b, x)).toBeLessThanOrEqual(25);
    expect(error(x, exact)).toBeLessThan(1e-10);
  });

  test('take a first guess, give zero for zero data, and forget earlier solves', async () => {
    const { system, b, known, exact } = makeSystem({ cells: [20, 20], contrast: 10 });
    const solve = await planOn(place, system);
    const [first, second, zero] = [known.slice(), known.slice(), new Float64Array(b.length)];
    await solve(b, first);
    expect(await solve(b, exact.slice())).toBe(0);

    const guess = random(b.length).map((value, i) => 1e6 * value * system.stencil.regular[i]);
    const far = guess.map((value, i) => value + known[i]);
    await solve(b, far);
    expect(error(far, exact)).toBeLessThan(1e-10);
    await solve(zero, guess);
    expect(guess).toEqual(zero);
    await solve(b, second);
    expect(second).toEqual(first);
  });

  test('may have no unknowns', async () => {
    const { system, b, known } = makeSystem({ cells: [1, 1] });
    const x = known.slice();
    expect(await (await planOn(place, system))(b, x)).toBe(0);
    expect(x).toEqual(known);
  });
});

test.each([1e-3, 1e-6, 1e-14, 1e-17])('a tolerance of %s holds, down to round-off', async (tolerance) => {
  const { system, b, known: x, exact } = makeSystem({ cells: [64, 64], contrast: 30 });
  await (
    await planOn(cpu, system, tolerance)
  )(b, x);
  expect(error(x, exact)).toBeLessThan(Math.max(tolerance, 1e-13));
});

test('an indefinite system is solved', async () => {
  const { system, b, known: x, exact } = makeSystem({ cells: [48, 48], kappa: -100 });
  await (
    await planOn(cpu, system)
  )(b, x);
  expect(error(x, exact)).toBeLessThan(1e-10);
});

test('a system without a solution is an error', async () => {
  const { system, b, known: x } = makeSystem({ cells: [20, 20], walls: 'periodic', kappa: 1e-300 });
  await expect(planOn(cpu, system).then((solve) => solve(b.fill(1), x))).rejects.toEqual(
    failure('convergence'),
  );
});

test('a warm solve makes nothing on the GPU', async () => {
  const { system, b, known } = makeSystem({ cells: [20, 20] });
  const solve = await planOn(gpu, system);
  await solve(b, known.slice());
  const { counters } = await gpu.backend();
  const { buffers, bindGroups, pipelines } = counters;
  await solve(b, known.slice());
  expect(counters).toMatchObject({ buffers, bindGroups, pipelines });
});

test('the explicit rows take the solution to the right side', () => {
  const { system, b, exact } = makeSystem({ cells: [7, 5, 4], walls: 'periodic', contrast: 10, kappa: 2 });
  const { starts, columns, values, targets } = explicitRows(system);
  const product = new Float64Array(b.length);
  targets.forEach((target, row) => {
    for (let m = starts[row]; m < starts[row + 1]; m++) product[target] += values[m] * exact[columns[m]];
  });
  expect(targets).toHaveLength(7 * 5 * 4);
  expect(error(product, b)).toBeLessThan(1e-13);
});

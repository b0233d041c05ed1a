// What `planSum` accepts and refuses, and the life of a plan.
import { describe, expect, test } from 'vitest';
import { Backends } from '../../src/host/engine.js';
import { planSum, type SumData, type SumOptions, type SumProblem } from '../../src/index.js';
import { createCpuBackend } from '../../src/kernels/cpu/backend.js';
import { createGpuBackend } from '../../src/kernels/gpu/backend.js';
import { failure } from '../kernels/helpers.js';
import { cpu, engines, gpu } from '../kfbi/engines.js';
import { sumOnce } from './published.js';
import { directSum, fieldErrors, pointSet, strengths, unitBox } from './references.js';

const box = unitBox(3);
const open = { dimension: 3, walls: 'open' } as const;
const periodic = { dimension: 3, box, walls: 'periodic', kappa: 0 } as const;
const pair = { positions: [0, 0, 0, 0, 0, 2], charges: [1, -3] };
const cloud = { positions: pointSet('uniform', 50, box), charges: strengths(50) };

const run = async (problem: SumProblem, data: SumData, options: SumOptions = { tolerance: 1e-11 }) =>
  sumOnce(problem, data, { engine: await cpu.engine(), ...options });
const close = (values: number[]) => values.map((value) => expect.closeTo(value, 9));

describe.each(engines)('$backend', ({ backend, engine }) => {
  test("Coulomb's law, at the default tolerance", async () => {
    const result = await sumOnce(open, pair, { engine: await engine() });
    const tolerance = backend === 'cpu' ? 1e-6 : 1e-5;
    expect(result).toMatchObject({ backend, method: 'ewald', tolerance, warnings: [] });
    expect(Math.abs(result.energy! / (-3 / (8 * Math.PI)) - 1)).toBeLessThan(tolerance);
    expect(Math.abs(result.gradient[2] / (-3 / (16 * Math.PI)) - 1)).toBeLessThan(tolerance);
  });

  test('no charges, and no targets', async () => {
    const sum = await planSum(periodic, { engine: await engine() });
    const none = { positions: [], charges: [] };
    const empty = { potential: new Float64Array(), gradient: new Float64Array() };
    expect(await sum.evaluate(none)).toMatchObject({ ...empty, energy: 0 });
    expect(await sum.evaluate({ ...cloud, targets: [] })).toMatchObject({ ...empty, energy: undefined });
    const zero = { potential: new Float64Array(1), gradient: new Float64Array(3) };
    expect(await sum.evaluate({ ...none, targets: [0, 0, 0] })).toMatchObject(zero);
    sum.dispose();
  });

  test('overlapping calls of any size run in turn, and repeat to the bit', async () => {
    const sum = await planSum(periodic, { engine: await engine() });
    const many = { positions: pointSet('gaussian', 700, box), charges: strengths(700) };
    const [first, middle, last] = await Promise.all([cloud, many, cloud].map((data) => sum.evaluate(data)));
    sum.dispose();
    expect([last.potential, last.gradient]).toEqual([first.potential, first.gradient]);
    expect(fieldErrors(first, directSum(periodic, cloud)).potential).toBeLessThan(first.tolerance);
    expect(fieldErrors(middle, directSum(periodic, many)).potential).toBeLessThan(middle.tolerance);
  });
});

test('takes any numeric arrays, flat or in rows', async () => {
  const { potential } = await run(open, pair);
  const rows = [Float32Array.of(0, 0, 0), [0, 0, 2]];
  for (const positions of [rows, Uint8Array.from(pair.positions), Float32Array.from(pair.positions)])
    expect((await run(open, { positions, charges: Int8Array.of(1, -3) })).potential).toEqual(potential);
});

test('the energy of two dipoles, head to tail', async () => {
  const { energy } = await run(open, { positions: pair.positions, dipoles: [0, 0, 1, 0, 0, 3] });
  expect(energy).toBeCloseTo((-2 * 3) / (4 * Math.PI * 2 ** 3), 10);
});

test('merges repeats of an excluded pair', async () => {
  const excluded = [[7, 2], [0, 1], [2, 7], [1, 0], [7, 2]]; // prettier-ignore
  const exact = directSum(periodic, { ...cloud, excluded: Int32Array.of(0, 1, 2, 7) });
  for (const list of [excluded, excluded.flat()])
    expect([...(await run(periodic, { ...cloud, excluded: list })).potential]).toEqual(
      close([...exact.potential]),
    );
});

test('fe-p3m holds walls at a number, an expression or a function', async () => {
  const data = { positions: [], charges: [], targets: [0.3, 0.4, 0.6] };
  const options = { method: 'fe-p3m', degree: 2, elements: 8 } as const;
  for (const dirichlet of [
    1.2,
    'x + 10*y*z - 1.5',
    (x: number, y: number, z: number) => x + z * y * 10 - 1.5,
  ]) {
    const { potential, method } = await run({ box, walls: { dirichlet } }, data, options);
    expect([method, potential[0]]).toEqual(['fe-p3m', ...close([1.2])]);
  }
  await expect(run({ box, walls: { dirichlet: 'x' } }, cloud)).rejects.toEqual(
    failure('unsupported', /fe-p3m/),
  );
  await expect(run({ box, walls: { dirichlet: 'log(x - 2)' } }, data, options)).rejects.toEqual(
    failure('input', /^walls.dirichlet: is NaN at/),
  );
});

test.each<[unknown, unknown, RegExp]>([
  [{ box }, {}, /^walls: missing/],
  [{ box, walls: 'peridoic' }, {}, /did you mean "periodic"/],
  [{ walls: 'open' }, {}, /^dimension: missing/],
  [{ walls: 'periodic', dimension: 3 }, {}, /^box: missing/],
  [{ ...periodic, dimension: 2 }, {}, /the box has 3 axes/],
  [{ ...open, kappa: -1 }, {}, /^kappa/],
  [{ ...open, kapa: 1 }, {}, /did you mean "kappa"/],
  [{ box, walls: { dirichlet: [1] } }, {}, /^walls.dirichlet: expected/],
  [open, { tolerance: 0 }, /^tolerance/],
  [open, { method: 'pppm' }, /^method/],
  [open, { degree: 2 }, /^degree: is for the method fe-p3m/],
  [periodic, { method: 'fe-p3m', degree: 5 }, /^degree/],
  [periodic, { method: 'fe-p3m', elements: [8, 8] }, /^elements/],
])('refuses plan %#', async (problem, options, message) => {
  await expect(planSum(problem as SumProblem, options as SumOptions)).rejects.toEqual(
    failure('input', message),
  );
});

test.each<[unknown, RegExp]>([
  [{ positions: [0, 0, 0, 0, NaN, 0] }, /^positions: y of point 1 is NaN/],
  [{ positions: [0, 0, 0, 0, 0, 2.5] }, /^positions: z of point 1 is 2.5, outside the walls/],
  [{ positions: [0, 0, 0, 0] }, /^positions: expected 3 numbers for each point/],
  [{ positions: [[0, 0, 0], [1, 1]] }, /^positions\[1\]: expected 3 numbers/], // prettier-ignore
  [{ charges: [1, Infinity] }, /^charges: charge 1 is Infinity/],
  [{ charges: [1, '2'] }, /^charges\[1\]: expected a number/],
  [{ charges: [1] }, /^charges: has 1, but positions holds 2 points/],
  [{ charges: undefined }, /^charges: missing/],
  [{ dipoles: [0, 0, 1] }, /^dipoles: has 1, but/],
  [{ targets: [1, 1, 1, -1, 1, 1] }, /^targets: x of point 1 is -1, outside/],
  [{ excluded: [0, 1, 1, 2] }, /^excluded: pair 1 names point 2/],
  [{ excluded: [0, 0.5] }, /^excluded: pair 0 names point 0.5/],
  [{ excluded: [1, 1] }, /^excluded: pair 0 names point 1 twice/],
  [{ excluded: [0, 1], targets: [1, 1, 1] }, /cannot be given with targets/],
  [{ target: [] }, /did you mean "targets"/],
])('refuses data %#', async (change, message) => {
  const problem = { box: box.map(() => [0, 2]), walls: 'grounded' } as const;
  await expect(run(problem, { ...pair, ...(change as object) })).rejects.toEqual(failure('input', message));
});

test('a tolerance beyond the GPU is an error, or with auto a warning', async () => {
  const tolerance = 1e-9;
  await expect(sumOnce(periodic, cloud, { engine: await gpu.engine(), tolerance })).rejects.toEqual(
    failure('convergence'),
  );
  // As `auto` makes it where there is a hardware adapter.
  const engine = new Backends(await createCpuBackend({ threads: 1 }), await createGpuBackend(), true);
  const result = await sumOnce(periodic, cloud, { engine, tolerance }).finally(() => engine.dispose());
  expect(result).toMatchObject({ backend: 'cpu', warnings: [expect.stringContaining('the GPU could not')] });
  expect(fieldErrors(result, directSum(periodic, cloud)).gradient).toBeLessThan(tolerance);
});

test('outlives a refused call, and rejects calls once it is disposed of', async () => {
  const sum = await planSum(open, { backend: 'cpu', threads: 1 });
  await expect(sum.evaluate({ ...pair, positions: [1, 1, 1, 1, 1, 1] })).rejects.toEqual(failure('input'));
  expect((await sum.evaluate(pair)).energy).toBeLessThan(0);
  const unfinished = sum.evaluate(pair);
  sum.dispose();
  await expect(unfinished).rejects.toEqual(failure('disposed'));
  await expect(sum.evaluate(pair)).rejects.toEqual(failure('disposed', /the sum/));
});

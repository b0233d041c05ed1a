import { expect, onTestFinished, test, vi } from 'vitest';
import { prolateWindow, radialTable } from '../../src/host/sums/tables.js';
import type { Workspace } from '../../src/kernels/backend.js';
import { createCpuBackend } from '../../src/kernels/cpu/backend.js';
import { Team } from '../../src/kernels/cpu/team.js';
import { meshTransfer } from '../../src/kernels/mesh.js';
import { pairSum } from '../../src/kernels/pairs.js';
import { axes, error, failure, get, put, random, range } from '../kernels/helpers.js';
import { maskField, nodeCount } from '../kernels/oracles.js';
import { differences } from './workload.js';

/** F = (1 - s)^2, which the table holds exactly. */
const table = radialTable((s) => [(1 - s) ** 2, -4 * (1 - s), 8], 40, 1e-5);
const windowOf = (width: number) => prolateWindow(width, 2.3 * width);

async function open(threads = 1) {
  const backend = await createCpuBackend({ threads });
  onTestFinished(() => backend.dispose());
  return backend.workspace();
}

/** Points all over a box with these sides. */
function uniform(count: number, sides: number[], seed = 1) {
  const positions = random(count * sides.length, seed);
  for (let i = 0; i < positions.length; i++) positions[i] = Math.abs(positions[i]) * sides[i % sides.length];
  return positions;
}

const dot = (a: Float64Array, b: Float64Array) => a.reduce((sum, value, i) => sum + value * b[i], 0);

/** Plans every kind of call at a size that threads share. A run returns the bytes of the results. */
function workload(workspace: Workspace, count: number) {
  const box = axes('PP50 DD49 PP26');
  const [charges, dipoles] = [random(count, 2), random(3 * count, 3)];
  const [near, targets, spots] = [
    [7, 8, 9],
    [9, 8, 7],
    [50, 49, 26],
  ].map((sides, i) => uniform(count, sides, i + 4));
  const pairs = pairSum(workspace, 3, count);
  const transfer = meshTransfer(workspace, 3, windowOf(7), count);
  const field = workspace.vector(nodeCount(box));
  return async () => {
    const results = [];
    for (const given of [undefined, dipoles]) {
      const [own, separate, values] = [5, 5, 4].map((size) => new Float64Array(size * count));
      const sources = { positions: near, charges, dipoles: given };
      await pairs.sum(table, sources, 0.75 * count, own);
      await pairs.sum(table, sources, targets, separate);
      transfer.place(box, spots);
      transfer.spread(charges, given, field);
      await transfer.interpolate(field, values);
      results.push(own, separate, values, await get(workspace, field));
    }
    return results.map((values) => Buffer.from(values.buffer));
  };
}

test('three threads give the same bits as one', async () => {
  const expected = await workload(await open(), 12_000)();
  const run = workload(await open(3), 12_000);
  let delegated = 0;
  const share = Team.prototype.run;
  const spy = vi.spyOn(Team.prototype, 'run').mockImplementation(function (
    this: Team,
    job,
    kernel,
    argument,
  ) {
    delegated += job.tasks;
    share.call(this, job, (...task) => (delegated--, kernel(...task)), argument);
  });
  onTestFinished(() => spy.mockRestore());
  while (delegated < 500) expect(differences(await run(), expected)).toEqual([]);
});

test('the bits are the same past 2 GiB, on memory that holds NaN', async () => {
  const backend = await createCpuBackend({ threads: 1 });
  onTestFinished(() => backend.dispose());
  const [workspace, earlier] = [backend.workspace(), backend.workspace()];
  workspace.allocate(2 ** 31, 'any');
  earlier.view(earlier.vector(2 ** 19)).fill(NaN);
  earlier.dispose();
  const expected = await workload(await open(), 2000)();
  expect(differences(await workload(workspace, 2000)(), expected)).toEqual([]);
});

test('warm calls allocate nothing', async () => {
  const workspace = await open();
  const run = workload(workspace, 400);
  await run();
  const allocate = vi.spyOn(workspace, 'allocate');
  await run();
  expect(allocate).not.toHaveBeenCalled();
});

test.each([
  [[30, 30, 30], 200_000],
  [[300, 200], 200_000],
  [[20_000, 0.5, 2], 50_000],
  [[1.5, 1.5, 1.5], 4000],
])('pair sums in a box of %j match direct sums, and are reciprocal', async (sides, count) => {
  const dimension = sides.length;
  const [positions, charges] = [uniform(count, sides), random(count, 2)];
  const out = new Float64Array((dimension + 2) * count);
  await pairSum(await open(), dimension, count).sum(table, { positions, charges }, count, out);
  for (let i = 0; i < count; i += count / 8) {
    let potential = 0;
    for (let j = 0; j < count; j++) {
      let s = 0;
      for (let a = 0; a < dimension; a++)
        s += (positions[dimension * i + a] - positions[dimension * j + a]) ** 2;
      if (j !== i && s < 1) potential += charges[j] * (1 - s) ** 2;
    }
    expect(out[(dimension + 2) * i]).toBeCloseTo(potential, 11);
  }
  // Every pair's forces cancel.
  expect(charges.reduce((sum, q, i) => sum + q * out[(dimension + 2) * i + 1], 0)).toBeCloseTo(0, 8);
});

test('pairs just in range are found, in every direction and far from the origin', async () => {
  const count = 4000;
  const [sites, directions] = [uniform(count, [3000, 3000, 40]), random(3 * count, 2)];
  const positions = sites.map((x) => x - 1e6);
  const targets = positions.map((x, i) => {
    const length = Math.hypot(...directions.subarray(i - (i % 3), i - (i % 3) + 3));
    return x + ((1 - 1e-8) * directions[i]) / length;
  });
  const out = new Float64Array(5 * count);
  const one = radialTable(() => [1, 0, 0], 20, 1e-3);
  const charges = new Float64Array(count).fill(1);
  await pairSum(await open(), 3, count).sum(one, { positions, charges }, targets, out);
  expect(range(0, count - 1).filter((i) => !(out[5 * i] > 0.5))).toEqual([]);
});

test.each([NaN, Infinity])('a position of %d is refused', async (bad) => {
  const sources = { positions: Float64Array.of(0, 0, 1, bad), charges: Float64Array.of(1, 1) };
  const summed = pairSum(await open(), 2, 2).sum(table, sources, 2, new Float64Array(8));
  await expect(summed).rejects.toEqual(failure('input', /^positions/));
});

test.each(range(2, 16))(
  'with width %i, spreading is the adjoint of interpolation over many blocks',
  async (width) => {
    const [workspace, count] = [await open(), 500];
    for (const box of [`PP131 DD${64 + width}`, `DD${33 + width} PP33 DD35`].map(axes)) {
      const dimension = box.length;
      const [charges, dipoles] = [random(count, 2), random(dimension * count, 3)];
      const values = maskField(box, random(nodeCount(box), 4), 0);
      const [field, out] = [put(workspace, values), new Float64Array((dimension + 1) * count)];
      const transfer = meshTransfer(workspace, dimension, windowOf(width), count);
      transfer.place(
        box,
        uniform(
          count,
          box.map(({ cells }) => cells),
        ),
      );
      await transfer.interpolate(field, out);
      transfer.spread(charges, dipoles, field);
      const strengths = Array.from(charges, (q, i) => [
        q,
        ...dipoles.subarray(dimension * i, dimension * (i + 1)),
      ]);
      expect(dot(values, await get(workspace, field))).toBeCloseTo(
        dot(out, Float64Array.from(strengths.flat())),
        11,
      );
    }
  },
);

test('a shift by whole cells shifts the field, across blocks and periods', async () => {
  const [workspace, count, box] = [await open(), 2000, axes('PP131 PP70')];
  const transfer = meshTransfer(workspace, 2, windowOf(6), count);
  const field = workspace.vector(nodeCount(box));
  const spread = async (shift: number) => {
    transfer.place(
      box,
      uniform(count, [131, 70]).map((x) => x - shift),
    );
    transfer.spread(random(count, 2), undefined, field);
    const values = await get(workspace, field);
    const node = (i: number) =>
      (((i % 131) + 131 * 9 - shift) % 131) + 132 * ((Math.floor(i / 131) + 70 * 9 - shift) % 70);
    return new Float64Array(131 * 70).map((_, i) => values[node(i)]);
  };
  expect(error(await spread(317), await spread(0))).toBeLessThan(1e-12);
});

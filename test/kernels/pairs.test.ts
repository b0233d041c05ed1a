import { describe, expect, test } from 'vitest';
import { radialTable, type Radial } from '../../src/host/sums/tables.js';
import type { Workspace } from '../../src/kernels/backend.js';
import { pairSum, type PairSum, type Sources } from '../../src/kernels/pairs.js';
import { backends, gpu } from '../backends.js';
import { error, failure, random, range, scratch } from './helpers.js';

const coulomb: Radial = (s) => [s ** -0.5, -(s ** -1.5), 3 * s ** -2.5];
const gaussian: Radial = (s) => [Math.exp(-s), -2 * Math.exp(-s), 4 * Math.exp(-s)];

function tabulate(workspace: Workspace, radial: Radial, binades = 20) {
  return { radial, table: radialTable(radial, binades, workspace.kind === 'gpu' ? 1e-7 : 1e-14) };
}

/** Points in a cube of this side about `centre`, with more digits than f32 holds. */
const cloud = (dimension: number, count: number, side: number, centre = 0, seed = 1) =>
  random(count * dimension, seed).map((value) => centre + side * value * (0.5 - 1e-8));

function sourcesAt(dimension: number, positions: Float64Array, dipolar = true, scale = 1): Sources {
  const sized = (length: number, seed: number) => random(length, seed).map((value) => scale * value);
  const charges = sized(positions.length / dimension, 7);
  return { positions, charges, dipoles: dipolar ? sized(positions.length, 8) : undefined };
}

/** One target's numbers from the kernel's formula, and for each the size of its terms. */
function naive(
  radial: Radial,
  least: number,
  { positions, charges, dipoles }: Sources,
  x: Float64Array,
  self: number,
) {
  const dimension = x.length;
  const [sums, sizes] = [0, 1].map(() => new Float64Array(dimension + 2));
  const d = new Float64Array(dimension);
  for (let j = 0; j < charges.length; j++) {
    let [s, along, moment] = [0, 0, 0];
    for (let a = 0; a < dimension; a++) {
      const p = dipoles?.[j * dimension + a] ?? 0;
      d[a] = x[a] - positions[j * dimension + a];
      s += d[a] * d[a];
      along += p * d[a];
      moment += Math.abs(p);
    }
    if (j === self || s >= 1) continue;
    if (s < least) {
      sums[dimension + 1]++;
      continue;
    }
    const [[f, g, h], q, r] = [radial(s), charges[j], Math.sqrt(s)];
    sums[0] += q * f - g * along;
    sizes[0] += Math.abs(q * f) + Math.abs(g) * moment * r;
    for (let a = 0; a < dimension; a++) {
      sums[a + 1] += (q * g - h * along) * d[a] - g * (dipoles?.[j * dimension + a] ?? 0);
      sizes[a + 1] += Math.abs(q * g) * r + (Math.abs(h) * s + Math.abs(g)) * moment;
    }
  }
  return { sums, sizes };
}

/** Makes its call before it first waits. Each number is held to the size of its own terms. */
async function check(
  workspace: Workspace,
  pairs: PairSum,
  dimension: number,
  { radial, table }: ReturnType<typeof tabulate>,
  sources: Sources,
  targets: Float64Array | number,
) {
  const own = typeof targets === 'number';
  const [count, places] = own ? [targets, sources.positions] : [targets.length / dimension, targets];
  const out = new Float64Array(count * (dimension + 2)).fill(NaN);
  const lent = structuredClone(sources);
  const summed = pairs.sum(table, lent, targets, out);
  for (const array of [lent.positions, lent.charges, lent.dipoles]) array?.fill(NaN);
  await summed;
  let worst = 0;
  for (let i = 0; i < count; i++) {
    const x = places.subarray(i * dimension, (i + 1) * dimension);
    const { sums, sizes } = naive(radial, 2 ** -table.binades, sources, x, own ? i : -1);
    sums.forEach((sum, c) => {
      const miss = Math.abs(out[i * (dimension + 2) + c] - sum);
      worst = Math.max(worst, miss === 0 ? 0 : miss / sizes[c]);
    });
  }
  expect(worst).toBeLessThan(workspace.kind === 'gpu' ? 8e-7 : 1e-11);
  return out;
}

describe.each(backends)('pair sums on the $kind', ({ backend }) => {
  describe.each([2, 3])('in %i dimensions', (dimension) => {
    async function open(capacity: number) {
      const workspace = await scratch(backend);
      const pairs = pairSum(workspace, dimension, capacity);
      return {
        workspace,
        kernel: tabulate(workspace, coulomb),
        check: check.bind(null, workspace, pairs, dimension),
      };
    }
    const points = cloud.bind(null, dimension);
    const sources = sourcesAt.bind(null, dimension);

    test.each([true, false])('every kind of target, dipoles %s', async (dipolar) => {
      const { kernel, check } = await open(700);
      const given = sources(points(700, 5), dipolar);
      for (const targets of [700, 123, points(300, 9, 0.5, 2)]) await check(kernel, given, targets);
    });

    test('close pairs keep their digits, far from the origin and across faces of cells', async () => {
      const { kernel, check } = await open(400);
      const sites = points(200, 30, 1000).map((x, i) => (i % 5 ? x : Math.round(x)));
      const steps = random(sites.length, 2).map((value) => Math.sign(value) * 4e-4 * (1 + Math.abs(value)));
      const ends = [-1, 1].flatMap((side) => [...sites.map((x, i) => x + side * steps[i])]);
      await check(kernel, sources(Float64Array.from(ends)), 400);
    });

    test('sources that are too close are counted, and a source never counts itself', async () => {
      const { workspace, kernel, check } = await open(300);
      const sites = [...points(100, 3)];
      const given = sources(Float64Array.from([...sites, ...sites, ...sites.map((x) => x + 1e-5)]));
      expect((await check(kernel, given, 300))[dimension + 1]).toBe(2);
      expect((await check(kernel, given, given.positions))[dimension + 1]).toBe(3);
      await check(tabulate(workspace, gaussian, 3), given, 300);
    });

    test('points on the corners of cells, where pairs exactly 1 apart are out of range', async () => {
      const { kernel, check } = await open(216);
      const lattice = range(0, 6 ** dimension - 1).flatMap((i) =>
        range(0, dimension - 1).map((a) => (Math.floor(i / 6 ** a) % 6) / 2 - 1),
      );
      await check(kernel, sources(Float64Array.from(lattice)), 6 ** dimension);
    });

    test('clusters in a vast bounding box', async () => {
      const { kernel, check } = await open(150);
      const clusters = [-3e6, 0, 2 ** 20].flatMap((centre, i) => [...points(50, 2, centre, i + 1)]);
      await check(kernel, sources(Float64Array.from(clusters)), 150);
    });

    test.each([0, 1e-19, 1e-60, 1e60])('strengths of size %d', async (scale) => {
      const { kernel, check } = await open(100);
      await check(kernel, sources(points(100, 3), true, scale), 100);
    });

    test('calls in a row, with changing tables and counts, and empty sets', async () => {
      const { workspace, kernel, check } = await open(200);
      const kernels = [kernel, tabulate(workspace, gaussian, 12)];
      await Promise.all(
        [200, 0, 1, 2, 65, 17].flatMap((count, i) =>
          [count, 0, points(40 * i, 4, 0, 9)].map((targets) =>
            check(kernels[i % 2], sources(points(count, 3, 0, i + 1), i % 3 === 0), targets),
          ),
        ),
      );
    });

    test('a crowd among scattered points, with equal bits each time', async () => {
      const { kernel, check } = await open(800);
      const given = sources(Float64Array.from([...points(200, 12), ...points(600, 1.5, 0.3, 2)]));
      expect(await check(kernel, given, 800)).toEqual(await check(kernel, given, 800));
    });
  });

  test('a target takes 100,000 terms of one sign', async () => {
    const [workspace, count] = [await scratch(backend), 100_000];
    const sources = { positions: cloud(3, count, 0.2, 0.5), charges: new Float64Array(count).fill(0.1) };
    const pairs = pairSum(workspace, 3, count);
    await check(workspace, pairs, 3, tabulate(workspace, coulomb), sources, cloud(3, 4, 0.1, 0.2));
  });
});

describe('pair sums on the gpu', () => {
  test('warm calls make nothing, and share a round trip', async () => {
    const workspace = await scratch(gpu.backend);
    const pairs = pairSum(workspace, 2, 300);
    const tables = [coulomb, gaussian].map((radial) => tabulate(workspace, radial).table);
    const run = () =>
      Promise.all(
        range(1, 12).map((i) => {
          const [sources, out] = [sourcesAt(2, cloud(2, 25 * i, 6)), new Float64Array(4 * 20 * i)];
          return pairs.sum(tables[i % 2], sources, i % 3 ? 20 * i : cloud(2, 20 * i, 5), out);
        }),
      );
    await run();
    const { buffers, bindGroups, pipelines, readbacks } = workspace.backend.counters;
    await run();
    expect(workspace.backend.counters).toMatchObject({
      buffers,
      bindGroups,
      pipelines,
      readbacks: readbacks + 1,
    });
  });

  test('a target whose sources are split between two launches', async () => {
    const [workspace, alone, near] = [await scratch(gpu.backend), 2 ** 18 - 10, cloud(2, 20, 1, 0.5, 2)];
    const { table } = tabulate(workspace, gaussian);
    const sources = sourcesAt(2, cloud(2, 1500, 1, 0.5));
    const pairs = pairSum(workspace, 2, alone + 20);
    const targets = new Float64Array(2 * (alone + 20)).fill(-5);
    targets.set(near);
    const out = new Float64Array(2 * targets.length).fill(NaN);
    await pairs.sum(table, sources, targets, out);
    const expected = await check(workspace, pairs, 2, { radial: gaussian, table }, sources, near);
    expect(
      error(
        out,
        out.map((_, i) => expected[i] ?? 0),
      ),
    ).toBeLessThan(3e-7);
  });

  test('a capacity that does not fit is refused', async () => {
    const workspace = await scratch(gpu.backend);
    expect(() => pairSum(workspace, 3, workspace.backend.maxLength)).toThrow(failure('limit', /points/));
  });
});

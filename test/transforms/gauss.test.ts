import { describe, expect, test } from 'vitest';
import type { Backends } from '../../src/host/engine.js';
import { planGaussians } from '../../src/host/transforms/gauss.js';
import { gaussTransform, type GaussTransformInput } from '../../src/index.js';
import { cpu, engines } from '../kfbi/engines.js';
import { pointSet, sampleRows, strengths, unitBox, type PointShape } from '../sums/references.js';
import { directGauss, errors } from './direct.js';

const cloud = (shape: PointShape, dimension: 1 | 2 | 3, count: number, delta: number, low = -1) => ({
  dimension,
  delta,
  positions: pointSet(shape, count, unitBox(dimension)),
  weights: strengths(count, 1, low),
});

describe.each(engines)('$backend', ({ backend, engine }) => {
  const digits = backend === 'cpu' ? [2, 4, 6, 8, 10, 12] : [2, 5];
  const tight = backend === 'cpu' ? 1e-12 : 1e-5;

  /** The errors, as a function of the tolerance. */
  function trial(input: GaussTransformInput, size = 100) {
    const rows = sampleRows((input.targets ?? input.positions).length / input.dimension, size);
    const reference = directGauss(input, rows);
    return async (tolerance: number) => {
      const { values } = await gaussTransform(input, { engine: await engine(), tolerance });
      return errors(values, reference, rows);
    };
  }

  test.each([
    ['uniform', 1, 1e-4, -1],
    ['uniform', 2, 1e-2, -1],
    ['uniform', 2, 1e-4, 0],
    ['uniform', 3, 1e-1, -1],
    ['uniform', 3, 1e-3, 0],
    ['curve', 2, 1e-4, 0],
    ['plummer', 2, 1e-5, -1],
  ] as const)(
    '%s points in %iD, delta %d, meet each tolerance with little to spare',
    async (shape, dimension, delta, low) => {
      const measure = trial(cloud(shape, dimension, 3000, delta, low));
      for (const tolerance of digits.map((n) => 10 ** -n)) {
        const { relative } = await measure(tolerance);
        expect(relative).toBeLessThan(tolerance);
        expect(relative).toBeGreaterThan(tolerance / 300);
      }
    },
  );

  test.each([2, 3] as const)('every width in %iD, at the sources and at other targets', async (dimension) => {
    for (const delta of backend === 'cpu' ? [1e-300, 1e-9, 1e-6, 1e-3, 1, 1e300] : [1e-6, 1e300]) {
      const input = cloud('gaussian', dimension, 2000, delta);
      const targets = pointSet('gaussian', 3000, unitBox(dimension)).slice(1000 * dimension);
      expect((await trial(input)(tight)).relative, `${delta}`).toBeLessThan(tight);
      expect((await trial({ ...input, targets })(tight)).relative, `${delta}`).toBeLessThan(tight);
    }
  });

  test('one term on a mesh meets the tolerance everywhere', async () => {
    for (const dimension of [2, 3] as const) {
      const input = cloud('uniform', dimension, 2000, 0.1);
      input.weights.fill(0).fill(1, 0, 1);
      for (const tolerance of [1e-2, tight])
        expect((await trial(input, 300)(tolerance)).max).toBeLessThan(tolerance);
    }
  });

  test('sources that coincide, or nearly, all count', async () => {
    const input = cloud('dimers', 2, 4000, 1e-4);
    input.positions.copyWithin(0, 4000, 5000);
    expect((await trial(input, 400)(tight)).relative).toBeLessThan(tight);
    input.positions.fill(0.3);
    expect((await trial(input)(tight)).relative).toBeLessThan(tight);
  });

  test('crowds that lie far apart, out to the ends of f64', async () => {
    const input = cloud('uniform', 2, 3000, 0.01);
    const centres = [0, 1e6, -1e15, 1.7e308, -1.7e308];
    const positions = input.positions.map((x, i) => x + centres[(i >> 1) % 5]);
    expect((await trial({ ...input, positions })(tight)).relative).toBeLessThan(tight);
  });

  test('no sources, no targets, zeros, and weights outside the range of f32', async () => {
    const options = { engine: await engine(), tolerance: 1e-4 };
    const input = cloud('uniform', 2, 1000, 0.1);
    const none = await gaussTransform({ ...input, positions: [], weights: [], targets: [0, 0] }, options);
    expect(none).toEqual({ values: new Float64Array(1), backend, tolerance: 1e-4 });
    expect((await gaussTransform({ ...input, targets: [] }, options)).values).toHaveLength(0);
    for (const size of [0, 1e-200, 1e200]) {
      const weights = input.weights.map((weight) => size * weight);
      expect((await trial({ ...input, weights })(1e-4)).relative).toBeLessThan(1e-4);
    }
  });
});

test('the planned work is a constant a point, for every width and shape, and takes every way', async () => {
  const backend = ((await cpu.engine()) as Backends).cpu;
  const workspace = backend.workspace();
  const ways = new Set<string>();
  const count = 20_000;
  for (const dimension of [2, 3] as const)
    for (const shape of ['uniform', 'plummer', 'curve'] as const) {
      const { positions, weights } = cloud(shape, dimension, count, 1);
      const points = { dimension, sources: positions, targets: positions, weights };
      for (const delta of [1e-10, 1e-7, 1e-5, 1e-4, 1e-3, 1]) {
        const { cost, tiles } = planGaussians(points, delta, 1e-6, workspace, backend);
        // Term by term, a point would cost 240 microseconds.
        expect(cost / count, `${shape} ${dimension} ${delta}`).toBeLessThan(dimension === 2 ? 2e3 : 1e4);
        for (const [way] of tiles) ways.add(way.name);
      }
    }
  expect([...ways].sort()).toEqual(['mesh', 'pairs', 'terms']);
});

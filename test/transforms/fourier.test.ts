import { describe, expect, test } from 'vitest';
import { modesToPoints, pointsToModes, type TransformOptions } from '../../src/index.js';
import { engines, cpu } from '../kfbi/engines.js';
import { sampleRows, strengths } from '../sums/references.js';
import { directModes, directPoints, errors, modeCount } from './direct.js';

const angles = (length: number, seed = 1) => strengths(length, seed, -Math.PI, Math.PI);

/** The errors of both transforms on random data, as functions of the options. */
function trial(modes: number[], positions: Float64Array, sign?: 1 | -1) {
  const count = positions.length / modes.length;
  const forward = { positions, modes, sign, weights: strengths(2 * count, 2) };
  const backward = { positions, modes, sign, coefficients: strengths(2 * modeCount(modes), 3) };
  const [modeRows, pointRows] = [sampleRows(modeCount(modes), 150), sampleRows(count, 60)];
  const [atModes, atPoints] = [directModes(forward, modeRows), directPoints(backward, pointRows)];
  return async (options: TransformOptions) => [
    errors((await pointsToModes(forward, options)).values, atModes, modeRows).relative,
    errors((await modesToPoints(backward, options)).values, atPoints, pointRows).relative,
  ];
}

describe.each(engines)('$backend', ({ backend, engine }) => {
  const digits = backend === 'cpu' ? [2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13] : [2, 3, 5];
  const tight = backend === 'cpu' ? 1e-12 : 1e-5;

  test.each([[[301]], [[40, 27]], [[12, 17, 10]]])(
    'modes %j meet each tolerance, with little to spare',
    async (modes) => {
      const measure = trial(modes, angles(500 * modes.length));
      for (const tolerance of digits.map((n) => 10 ** -n))
        for (const error of await measure({ engine: await engine(), tolerance })) {
          expect(error).toBeLessThan(tolerance);
          expect(error).toBeGreaterThan(tolerance / 300);
        }
    },
  );

  test.each([[[64]], [[30, 32]], [[16, 16, 16]]])(
    'the worst term of %j meets the tolerance',
    async (modes) => {
      // The highest mode, at points that pass through the nodes of every axis at once.
      const positions = new Float64Array(400 * modes.length).map(
        (_, i) => Math.floor(i / modes.length) / 900,
      );
      const coefficients = new Float64Array(2 * modeCount(modes)).fill(1, 0, 1);
      const input = { positions, modes, coefficients };
      const rows = sampleRows(400, 40);
      const reference = directPoints(input, rows);
      for (const tolerance of [1e-2, 1e-3, tight]) {
        const { values } = await modesToPoints(input, { engine: await engine(), tolerance });
        expect(errors(values, reference, rows).max).toBeLessThan(tolerance);
      }
    },
  );

  test('any counts of modes, either sign, and points on the ends of the period or past them', async () => {
    const shapes = [[1], [2], [3], [8], [17], [1, 1], [2, 7], [211, 1], [1, 2, 3]];
    for (const [i, modes] of shapes.entries()) {
      const positions = angles(30 * modes.length).map((x) => 3 * x);
      positions.set([0, Math.PI, -Math.PI, 2 * Math.PI, -1e-300, -0]);
      const measure = trial(modes, positions, i % 2 ? 1 : -1);
      for (const error of await measure({ engine: await engine(), tolerance: tight }))
        expect(error, `${modes}`).toBeLessThan(tight);
    }
  });

  test('no points, zeros, and data outside the range of f32', async () => {
    const options = { engine: await engine(), tolerance: 1e-4 };
    const none = { positions: [], modes: [2, 1] };
    expect(await pointsToModes({ ...none, weights: [] }, options)).toEqual({
      values: new Float64Array(4),
      backend,
      tolerance: 1e-4,
    });
    expect((await modesToPoints({ ...none, coefficients: [1, 2, 3, 4] }, options)).values).toHaveLength(0);
    for (const size of [0, 1e-300, 1e300]) {
      const { values } = await pointsToModes({ positions: [1], modes: [3], weights: [size, 0] }, options);
      expect(Math.abs(values[5] + size * Math.sin(1))).toBeLessThanOrEqual(1e-4 * size);
    }
  });
});

test('far points are wrapped exactly', async () => {
  const options = { engine: await cpu.engine(), tolerance: 1e-12 };
  for (const x of [1e9, -1e22, 1.7e308]) {
    const { values } = await modesToPoints(
      { positions: [x], modes: [3], coefficients: [0, 0, 0, 0, 1, 0] },
      options,
    );
    expect(Math.hypot(values[0] - Math.cos(x), values[1] - Math.sin(x))).toBeLessThan(1e-12);
  }
});

test('a long line of modes keeps its accuracy', async () => {
  // With positions of 24 bits, the phases of the direct sum are exact.
  const measure = trial([100_003], angles(8).map(Math.fround));
  for (const error of await measure({ engine: await cpu.engine(), tolerance: 1e-12 }))
    expect(error).toBeLessThan(1e-12);
});

import { describe, expect, test } from 'vitest';
import { differences, type Tap } from '../../src/kernels/differences.js';
import { backends } from '../backends.js';
import { error, get, put, random, roundOff, scratch } from './helpers.js';

const REACH = 40;
const TAPS: Tap[] = [
  { offset: 1, scale: 0.5, coefficients: 0, shift: 0 },
  { offset: -1, scale: 2, coefficients: 0, shift: -1 },
  { offset: REACH, scale: -1, shift: 0 },
  { offset: -REACH, scale: 3, coefficients: 1, shift: REACH },
  { offset: 1, scale: 0.25, coefficients: 1, shift: -REACH },
];

describe.each(backends)('differences on the $kind', ({ backend }) => {
  test.each([
    { name: 'no rows', size: 100, share: 0, unit: 1 },
    { name: 'short runs', size: 1001, share: 0.8, unit: 1 },
    { name: 'one long run', size: 70001, share: 1, unit: 1 },
    { name: 'units beyond f32', size: 500, share: 0.9, unit: 1e60 },
  ])('$name', async ({ size, share, unit }) => {
    const workspace = await scratch(backend);
    const draws = random(size, 2);
    const weights = random(size, 3).map((value, i) =>
      i >= REACH && i < size - REACH && Math.abs(draws[i]) < share ? value / unit : 0,
    );
    const [own, ...coefficients] = [4, 5, 6].map((seed) => random(size, seed).map((value) => value * unit));
    const taps = TAPS.map((tap) => (tap.coefficients === undefined ? { ...tap, scale: -unit } : tap));
    // Vectors go on past the nodes, and nothing there is used.
    const x = random(size + 9).fill(NaN, size);

    for (const diagonal of [own, undefined]) {
      const stencil = differences(workspace, { weights, coefficients, diagonal });
      for (const some of [taps, taps.slice(2), []]) {
        const before = random(size + 9, 7);
        const expected = before.map((kept, i) => {
          if (!weights[i]) return kept;
          let sum = (diagonal?.[i] ?? 0) * x[i];
          for (const { offset, scale, coefficients: k, shift } of some)
            sum += scale * (k === undefined ? 1 : coefficients[k][i + shift]) * (x[i] - x[i + offset]);
          return weights[i] * sum;
        });
        const y = put(workspace, before);
        stencil.product(some, put(workspace, x), y)();
        expect(error(await get(workspace, y), expected)).toBeLessThan(roundOff(workspace));
      }
    }
  });
});

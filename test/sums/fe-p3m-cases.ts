// The test cases of Beams's thesis, in the unit cube. Its draws are unpublished, so these are our own.
import { pointSet, type Field } from './references.js';

/** Unit charges, of which 11 in every 20 have the given sign. */
const biased = (count: number, sign: number) =>
  Array.from({ length: count }, (_, i) => (i % 20 < 11 ? sign : -sign));

const cube = (lower: number, upper: number) => [0, 1, 2].map(() => [lower, upper] as const);

/** For the periodic box: a positive and a negative cloud, corner to corner. */
export function twoClouds(count: number, seed = 1) {
  const half = count / 2;
  return {
    positions: Float64Array.from([
      ...pointSet('uniform', half, cube(0, 0.5), 2 * seed),
      ...pointSet('uniform', half, cube(0.5, 1), 2 * seed + 1),
    ]),
    charges: Float64Array.from([...biased(half, 1), ...biased(half, -1)]),
  };
}

/** For the grounded box: a positive cloud, clear of the walls. */
export function oneCloud(count: number, seed = 1) {
  return {
    positions: pointSet('uniform', count, cube(0.1, 0.9), seed),
    charges: Float64Array.from(biased(count, 1)),
  };
}

/** The thesis's kernel is 1 / r, so its potentials are 4 pi times ours. */
const MEAN = 2500 / (4 * Math.PI);
const SWING = 0.9 * MEAN;

export const drivenWall = (x: number, y: number, z: number) =>
  MEAN + (x === 0 ? SWING * Math.sin(2 * Math.PI * y) * Math.sin(Math.PI * z) : 0);

/** A grounded field, plus the harmonic function with the values `drivenWall`, by separation of variables. */
export function withDrivenWall(grounded: Field, positions: Float64Array): Field {
  const [potential, gradient] = [grounded.potential.slice(), grounded.gradient.slice()];
  const [s, ky, kz] = [Math.sqrt(5), 2, 1].map((k) => Math.PI * k);
  for (let i = 0; i < potential.length; i++) {
    const [x, y, z] = positions.subarray(3 * i, 3 * i + 3);
    const [decay, slope] = [Math.sinh(s * (1 - x)), -s * Math.cosh(s * (1 - x))].map(
      (f) => (SWING * f) / Math.sinh(s),
    );
    potential[i] += MEAN + decay * Math.sin(ky * y) * Math.sin(kz * z);
    gradient[3 * i] += slope * Math.sin(ky * y) * Math.sin(kz * z);
    gradient[3 * i + 1] += decay * ky * Math.cos(ky * y) * Math.sin(kz * z);
    gradient[3 * i + 2] += decay * kz * Math.sin(ky * y) * Math.cos(kz * z);
  }
  return { potential, gradient };
}

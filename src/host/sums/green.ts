// The free-space Green function K of mu^2 - Lap.
import { besselJ, besselK } from './bessel.js';
import type { Radial } from './tables.js';

export function green(dimension: number, mu: number): Radial {
  return (s) => {
    const r = Math.sqrt(s);
    let value: number;
    let slope: number;
    if (dimension === 3) {
      value = Math.exp(-mu * r) / (4 * Math.PI * r);
      slope = (-value * (1 + mu * r)) / s;
    } else {
      const [k0, xk1] = mu > 0 ? besselK(mu * r) : [-Math.log(r), 1];
      value = k0 / (2 * Math.PI);
      slope = -xk1 / (2 * Math.PI * s);
    }
    // The equation itself gives the second derivative.
    return [value, slope, (mu * mu * value - dimension * slope) / s];
  };
}

/**
 * The transform of K cut off at the distance R, which is smooth even at k = 0 (Vico, Greengard and
 * Ferrando). It is wanted there and for k R above 1.
 */
export function truncatedSymbol(dimension: number, mu: number, R: number): (k: number) => number {
  const x = mu * R;
  if (dimension === 3) {
    const decay = Math.exp(-x);
    // (1 - e^-x (1 + x)) / x^2
    let mean = x < 1 ? 0 : (1 - decay * (1 + x)) / (x * x);
    for (let n = 2, term = decay / 2; x < 1 && n < 22; term *= x / ++n) mean += term;
    return (k) =>
      k ? (1 - decay * (Math.cos(k * R) + (mu * Math.sin(k * R)) / k)) / (k * k + mu * mu) : R * R * mean;
  }
  const [k0, xk1, deficit] = mu > 0 ? besselK(x) : [-Math.log(R), 1, 0.25 - Math.log(R) / 2];
  return (k) =>
    k ? (1 + k * R * besselJ(1, k * R) * k0 - xk1 * besselJ(0, k * R)) / (k * k + mu * mu) : R * R * deficit;
}

/**
 * Adds a source's potential and gradient to `sums`, from `at` on. `apart` is the target less the source,
 * and the kernel's values there are as `Radial` gives them.
 */
export function addTerm(
  [value, slope, bend]: ReturnType<Radial>,
  apart: readonly number[],
  charge: number,
  dipole: ArrayLike<number> | undefined,
  sums: Float64Array,
  at: number,
): void {
  let along = 0;
  if (dipole) for (let a = 0; a < apart.length; a++) along += dipole[a] * apart[a];
  sums[at] += charge * value - slope * along;
  for (let a = 0; a < apart.length; a++)
    sums[at + 1 + a] += (charge * slope - bend * along) * apart[a] - (dipole ? slope * dipole[a] : 0);
}

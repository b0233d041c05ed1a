// Polynomials that solve (k - Lap) C = F as far as their degree can, and their fit to Cauchy data.
import type { SparseData } from '../../kernels/products.js';
import { factorNormal, solveNormal } from '../linear/least-squares.js';
import type { Monomials } from '../linear/monomials.js';
import { addProduct, fromRows } from '../linear/sparse.js';
import type { Patches } from './patches.js';

/** Above this k = kappa h^2 / beta the grid cannot see a boundary layer, and its series diverges. */
export const STIFF = 6;
/** The k of the basis then: steep enough to damp, and tame enough to fit. */
const CAP = 2;
/** A misfit in h du/dn counts this many times less than one in u. */
const DERIVATIVE_DISCOUNT = 1.6;

export class Basis {
  /** The rows of `homogeneous` solve the equation with F = 0, and are sorted by degree. */
  readonly width: number;
  readonly homogeneous: SparseData;
  /** Row m solves it for F = monomial m. */
  readonly particular: SparseData;
  private readonly degrees: number[];
  private readonly row: Float64Array;
  private readonly samples: Float64Array;
  private readonly factor: Float64Array;

  constructor(
    readonly patches: Patches,
    k: number,
  ) {
    const { monomials } = patches;
    const none = new Float64Array(monomials.count);
    const units = monomials.exponents.map((_, m) => none.with(m, 1));
    const free = units.filter((_, m) => monomials.exponents[m][0] < 2);
    this.width = free.length;
    this.degrees = monomials.exponents.filter(([i]) => i < 2).map(([i, j, k]) => i + j + k);
    this.homogeneous = fromRows(free.map((start) => march(monomials, k > STIFF ? CAP : k, start, none)));
    this.particular = fromRows(
      units.map((F) => (k > STIFF ? invert(monomials, k, F) : march(monomials, k, none, F))),
    );
    this.row = new Float64Array(this.width);
    this.samples = new Float64Array(this.width * 2 * patches.memberCount);
    this.factor = new Float64Array(this.width ** 2);
  }

  /** The basis functions, given the monomials. The array is reused. */
  combine(monomials: Float64Array): Float64Array {
    addProduct(this.homogeneous, monomials, this.row.fill(0));
    return this.row;
  }

  /** The weighted least-squares map from a patch's Cauchy data to its coefficients, by rows. Reused. */
  fit(patch: number): Float64Array {
    const { patches, width, samples, factor } = this;
    const { memberCount, rootWeights } = patches;
    const columns = 2 * memberCount;
    const active = this.degrees.lastIndexOf(patches.degrees[patch]) + 1;
    const root = (m: number): number =>
      rootWeights[patch * memberCount + (m % memberCount)] / (m < memberCount ? 1 : DERIVATIVE_DISCOUNT);
    for (let m = 0; m < columns; m++) {
      const row = this.combine(patches.cauchyRow(patch, patches.datum(patch, m)));
      for (let j = 0, weight = root(m); j < width; j++)
        samples[j * columns + m] = j < active ? weight * row[j] : 0;
    }
    factorNormal(samples, width, columns, factor);
    for (let m = 0; m < columns; m++)
      for (let j = 0, weight = root(m); j < width; j++) samples[j * columns + m] *= weight;
    solveNormal(factor, width, samples, columns);
    return samples;
  }
}

/** Completes the terms in 1 and x to a solution, one power of x at a time (Cauchy-Kovalevskaya). */
function march(monomials: Monomials, k: number, start: Float64Array, F: Float64Array): Float64Array {
  const C = start.slice();
  for (let power = 2; power <= monomials.degree; power++) {
    const laplacian = monomials.laplacian(C);
    monomials.exponents.forEach((exponent, m) => {
      if (exponent[0] !== power) return;
      const low = monomials.lowered(m, 0, 2);
      C[m] = (k * C[low] - laplacian[low] - F[low]) / (power * (power - 1));
    });
  }
  return C;
}

/** (k - Lap)^-1 F = F / k + Lap F / k^2 + ..., which ends on a polynomial. */
function invert(monomials: Monomials, k: number, F: Float64Array): Float64Array {
  let C = F.map((value) => value / k);
  for (let degree = monomials.degree; degree >= 2; degree -= 2)
    C = monomials.laplacian(C).map((value, m) => (F[m] + value) / k);
  return C;
}

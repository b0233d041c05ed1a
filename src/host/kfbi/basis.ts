// Polynomials that solve (k - Lap) C = F as far as their degree can, and their fit to Cauchy data.
import { PolynomialTable } from '../../kernels/dense.js';
import type { SparseData } from '../../kernels/products.js';
import type { Monomials } from '../linear/monomials.js';
import { fromRows } from '../linear/sparse.js';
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
  private readonly roots: Float64Array;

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
    this.roots = new Float64Array(2 * patches.memberCount);
  }

  /** A table for this basis; see `PolynomialTable` for how long it lasts. */
  table(): PolynomialTable {
    return new PolynomialTable(this.patches.monomials.tree, this.homogeneous);
  }

  /** Writes the weighted least-squares map from a patch's Cauchy data to its coefficients, by rows. */
  fit(table: PolynomialTable, patch: number, out: Float64Array): void {
    const { patches, roots } = this;
    const { memberCount, rootWeights } = patches;
    for (let m = 0; m < memberCount; m++) {
      roots[m] = rootWeights[patch * memberCount + m];
      roots[memberCount + m] = roots[m] / DERIVATIVE_DISCOUNT;
    }
    patches.setMembers(table, patch, roots);
    table.tabulateBasis(patches.monomials.count, this.degrees.lastIndexOf(patches.degrees[patch]) + 1);
    const fit = table.pseudoInverse(roots);
    out.fill(0, fit.length, this.width * roots.length).set(fit);
  }

  /** `Patches.forEachRun`, with the basis tabulated on each run. */
  forEachRun(table: PolynomialTable, patch: number, visit: (first: number, end: number) => void): void {
    this.patches.forEachRun(table, patch, (first, end) => {
      table.tabulateBasis(this.patches.monomials.count, this.width);
      visit(first, end);
    });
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

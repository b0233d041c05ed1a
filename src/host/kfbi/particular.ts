// The part of the extension C that the source drives. Its Cauchy data fit to zero, so that it can be
// added to the fit of the true data.
import type { PolynomialTable } from '../../kernels/dense.js';
import { addTransposedProduct } from '../linear/sparse.js';
import type { Basis } from './basis.js';

export interface Particular {
  /** Monomial coefficients, patch by patch. */
  readonly polynomials: Float64Array;
  /** The polynomials in the layout of a local vector. */
  readonly local: Float64Array;
}

/**
 * `fits` holds `basis.fit` of every patch, and `sourceOn` gives a patch's source by its leading
 * coefficients. Also returns that source in the layout of a local vector.
 */
export function particularPart(
  basis: Basis,
  fits: Float64Array,
  sourceOn: (table: PolynomialTable, patch: number) => ArrayLike<number>,
): Particular & { source: Float64Array } {
  const { patches, width } = basis;
  const { starts, count } = patches;
  const terms = patches.monomials.count;
  const size = width * 2 * patches.memberCount;
  const polynomials = new Float64Array(count * terms);
  const local = new Float64Array(starts[count]);
  const source = new Float64Array(starts[count]);
  const F = new Float64Array(terms);
  const table = basis.table();
  for (let patch = 0; patch < count; patch++) {
    const C = polynomials.subarray(patch * terms, (patch + 1) * terms);
    F.fill(0).set(sourceOn(table, patch));
    addTransposedProduct(basis.particular, F, C);

    patches.setMembers(table, patch);
    table.tabulateMonomials(terms);
    const cauchy = table.evaluate(C);
    table.setRows(fits.subarray(patch * size, (patch + 1) * size));
    addTransposedProduct(basis.homogeneous, table.moments(cauchy), C, -1);

    patches.forEachRun(table, patch, (first) => {
      table.tabulateMonomials(terms);
      local.set(table.evaluate(C), first);
      source.set(table.evaluate(F), first);
    });
  }
  return { polynomials, local, source };
}

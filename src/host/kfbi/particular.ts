// The part of the extension C that the source drives. Its Cauchy data fit to zero, so that it can be
// added to the fit of the true data.
import { dot } from '../linear/least-squares.js';
import { addTransposedProduct } from '../linear/sparse.js';
import type { Basis } from './basis.js';

export interface Particular {
  /** Monomial coefficients, patch by patch. */
  readonly polynomials: Float64Array;
  /** The polynomials, and the source, in the layout of a local vector. */
  readonly local: Float64Array;
  readonly source: Float64Array;
}

/** `fits` holds `basis.fit` of every patch; `sourceOn` writes a patch's source as a polynomial. */
export function particularPart(
  basis: Basis,
  fits: Float64Array,
  sourceOn: (patch: number, coefficients: Float64Array) => void,
): Particular {
  const { patches, width } = basis;
  const { starts, count } = patches;
  const terms = patches.monomials.count;
  const polynomials = new Float64Array(count * terms);
  const local = new Float64Array(starts[count]);
  const source = new Float64Array(starts[count]);
  const F = new Float64Array(terms);
  const C = new Float64Array(terms);
  const cauchy = new Float64Array(2 * patches.memberCount);
  const fitted = new Float64Array(width);
  for (let patch = 0; patch < count; patch++) {
    sourceOn(patch, F);
    addTransposedProduct(basis.particular, F, C.fill(0));
    for (let m = 0; m < cauchy.length; m++)
      cauchy[m] = dot(patches.cauchyRow(patch, patches.datum(patch, m)), 0, C, 0, terms);
    for (let j = 0; j < width; j++)
      fitted[j] = -dot(fits, (patch * width + j) * cauchy.length, cauchy, 0, cauchy.length);
    addTransposedProduct(basis.homogeneous, fitted, C);
    polynomials.set(C, patch * terms);
    for (let place = starts[patch]; place < starts[patch + 1]; place++) {
      const row = patches.localRow(patch, place);
      local[place] = dot(row, 0, C, 0, terms);
      source[place] = dot(row, 0, F, 0, terms);
    }
  }
  return { polynomials, local, source };
}

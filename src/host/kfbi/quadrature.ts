// A surface quadrature from the scheme itself. A single layer of density b puts the charge
// "integral of b" on the grid, and it does so to the order of the method.
import { dot } from '../linear/least-squares.js';
import { addTransposedProduct } from '../linear/sparse.js';
import { Basis } from './basis.js';
import type { Patches } from './patches.js';

/** One weight per point, in the user's units. They suit smooth integrands, and need not be positive. */
export function lazyWeights(patches: Patches, order: number): () => Float64Array {
  let weights: Float64Array | undefined;
  return () => (weights ??= surfaceWeights(patches, order));
}

function surfaceWeights(patches: Patches, order: number): Float64Array {
  const { band, cloud, memberCount, starts } = patches;
  const laplacian = {
    weights: cloud.steps.map((step) => step ** -2),
    shift: 0,
    mass: order === 4 ? 1 / 12 : 0,
  };
  const commutator = band.commutator(laplacian, 1, patches.places);
  const cell = cloud.cellVolume * cloud.unit ** (cloud.grid.dimension - 1);
  const charges = new Float64Array(patches.places.length);
  addTransposedProduct(commutator, new Float64Array(commutator.targets.length).fill(cell), charges);

  const basis = new Basis(patches, 0);
  const weights = new Float64Array(cloud.count);
  const moments = new Float64Array(patches.monomials.count);
  const column = new Float64Array(basis.width);
  for (let patch = 0; patch < patches.count; patch++) {
    moments.fill(0);
    for (let place = starts[patch]; place < starts[patch + 1]; place++)
      if (charges[place] !== 0)
        patches.localRow(patch, place).forEach((value, m) => (moments[m] += charges[place] * value));
    const fit = basis.fit(patch);
    const perFunction = basis.combine(moments);
    for (let m = 0; m < memberCount; m++) {
      for (let j = 0; j < basis.width; j++) column[j] = fit[(2 * j + 1) * memberCount + m];
      weights[patches.datum(patch, m)] += dot(column, 0, perFunction, 0, basis.width);
    }
  }
  return weights;
}

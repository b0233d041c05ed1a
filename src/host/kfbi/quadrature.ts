// A surface quadrature from the scheme itself. A single layer of density b puts the charge
// "integral of b" on the grid, and it does so to the order of the method.
import { addTransposedProduct } from '../linear/sparse.js';
import { Basis } from './basis.js';
import type { Patches } from './patches.js';

/** One weight per point, in the user's units. They suit smooth integrands, and need not be positive. */
export function lazyWeights(patches: Patches, order: number): () => Float64Array {
  let weights: Float64Array | undefined;
  return () => (weights ??= surfaceWeights(patches, order));
}

function surfaceWeights(patches: Patches, order: number): Float64Array {
  const { band, cloud, memberCount } = patches;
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
  const table = basis.table();
  const columns = 2 * memberCount;
  const fit = new Float64Array(basis.width * columns);
  for (let patch = 0; patch < patches.count; patch++) {
    basis.fit(table, patch, fit);
    basis.forEachRun(table, patch, (first, end) => {
      const perFunction = table.moments(charges.subarray(first, end));
      for (let m = 0; m < memberCount; m++) {
        const p = patches.datum(patch, m);
        for (let j = 0; j < basis.width; j++)
          weights[p] += perFunction[j] * fit[j * columns + memberCount + m];
      }
    });
  }
  return weights;
}

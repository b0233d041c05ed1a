// Linear elements on the simplices that the surface does not cut. An integral over one is its volume
// times the mean at the middles of its edges. Rows are per volume of a cell.
import type { Stencil, Tap } from '../../multigrid/system.js';
import type { PointFunction } from '../../problem/spec.js';
import { DIRECTIONS, type Mesh } from './mesh.js';

/** A field, and the places that it takes in the matrix beta. */
export interface BetaEntry {
  readonly at: PointFunction;
  readonly places: readonly (readonly [row: number, column: number])[];
}

/** The share of a cell's volume that each edge of a simplex stands for. */
function edgeShare({ families }: Mesh): number {
  const vertices = families[0].corners.length;
  return 2 / (families.length * vertices * (vertices - 1));
}

/** The integrals of grad(hat) . beta grad u. Neighbours that no entry of beta couples get no tap. */
export function stiffness(mesh: Mesh, beta: readonly BetaEntry[]): Pick<Stencil, 'coefficients' | 'taps'> {
  const { offsets, families } = mesh;
  const { spacing, size } = mesh.cut.grid;
  const byOffset = new Map<number, Float64Array>();
  const couplings = (offset: number): Float64Array =>
    byOffset.get(offset) ?? (byOffset.set(offset, new Float64Array(size)).get(offset) as Float64Array);

  const sums = families.map(({ whole }) => new Float64Array(whole.length));
  for (const { at, places } of beta) {
    const values = mesh.sample(at);
    for (const sum of sums) sum.fill(0);
    mesh.forEachEdge((family, axes, from) => {
      const [{ whole }, sum, onEdge] = [family, sums[families.indexOf(family)], values[axes]];
      for (let s = 0; s < whole.length; s++) sum[s] += onEdge[whole[s] + from];
    });

    families.forEach(({ order, corners, whole }, family) => {
      const sum = sums[family];
      // Only the hats at the two ends of the step along an axis vary along it.
      const slopes = (axis: number): { node: number; slope: number }[] =>
        [0, 1].map((end) => ({
          node: offsets[corners[order.indexOf(axis) + end]],
          slope: ((2 * end - 1) * DIRECTIONS[axis]) / spacing[axis],
        }));
      for (const [row, column] of places)
        for (const test of slopes(row))
          for (const trial of slopes(column)) {
            if (test.node === trial.node) continue;
            const coupling = couplings(trial.node - test.node);
            const scale = edgeShare(mesh) * test.slope * trial.slope;
            for (let s = 0; s < whole.length; s++) coupling[whole[s] + test.node] -= scale * sum[s];
          }
    });
  }
  return {
    coefficients: [...byOffset.values()],
    taps: [...byOffset.keys()].map((offset, coefficients): Tap => ({
      offset,
      scale: 1,
      coefficients,
      shift: 0,
    })),
  };
}

/** Adds the integral of a field times each node's hat. */
export function addMoments(mesh: Mesh, field: PointFunction, out: Float64Array): void {
  const values = mesh.sample(field);
  const weight = edgeShare(mesh) / 2;
  mesh.forEachEdge(({ whole }, axes, from) => {
    const [onEdge, offset] = [values[axes], mesh.offsets[axes]];
    for (const first of whole) {
      const term = weight * onEdge[first + from];
      out[first + from] += term;
      out[first + from + offset] += term;
    }
  });
}

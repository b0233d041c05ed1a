// The grid's error in the net flux out of a region. It tells data that do not balance from data that
// do, and how far a weakly held level can be trusted.
import type { Patches } from './patches.js';
import type { Side } from './side.js';

/** Takes the points that bound a region. */
export type FluxError = (points: Int32Array) => number;

/** The patches' share is about their misfit; the stencil's share has a sign, and may cancel. */
export function fluxError(patches: Patches, side: Side, order: number): FluxError {
  const misfits = side.misfits();
  const truncations = truncationFluxes(patches, side.polynomials(side.cauchy), order);
  const sum = (terms: Float64Array, points: Int32Array): number =>
    points.reduce((sum, p) => sum + terms[p], 0);
  return (points) => sum(misfits, points) + Math.abs(sum(truncations, points));
}

/**
 * Along an axis the stencil errs by h^2 u^(4) / 12 or h^4 u^(6) / 240. Over a region that sums to a
 * flux density of h^order c / 2 at its surface, where c is the coefficient of x^(order + 1) in u.
 */
function truncationFluxes(
  { cloud, monomials, owners }: Patches,
  polynomials: Float64Array,
  order: number,
): Float64Array {
  const { steps, normals, shape, unit } = cloud;
  const fluxes = new Float64Array(cloud.count);
  steps.forEach((h, a) => {
    const term = monomials.exponents.findIndex((exponent) => exponent[a] === order + 1);
    if (term < 0) return;
    const factor = h ** order / (2 * unit ** (steps.length - 1));
    for (let p = 0; p < cloud.count; p++)
      fluxes[p] +=
        factor * shape.areas[p] * normals[3 * p + a] * polynomials[owners[p] * monomials.count + term];
  });
  return fluxes;
}

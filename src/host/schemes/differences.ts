// Differences along the lines of a cut grid, which stay within one region.
import type { CutGrid } from '../cut/cut-grid.js';
import { walk, type Stop } from '../cut/lines.js';
import type { Material } from '../immersed/material.js';
import { differenceWeights } from '../linear/lagrange.js';

/** A linear combination of the entries of a vector. A column may come more than once. */
export type Terms = readonly (readonly [column: number, weight: number])[];

export function scaled(terms: Terms, factor: number): Terms {
  return terms.map(([column, weight]) => [column, factor * weight]);
}

/** A weight on the difference of two entries, so that constants vanish exactly. */
export function difference(column: number, centre: number, weight: number): Terms {
  return [
    [column, weight],
    [centre, -weight],
  ];
}

/** The slope per cell, at a point, of the polynomial through it and the stops. */
export function slopeThrough(point: number, stops: readonly Stop[]): Terms {
  const [, weights] = differenceWeights([0, ...stops.map(({ offset }) => offset)]);
  return stops.flatMap((stop, k) => difference(stop.point, point, weights[k + 1]));
}

/** The slope per cell at a node from three nodes in a row: centred if it can be, and else one-sided. */
export function nodalSlope(cut: CutGrid, node: number, axis: number): Terms | undefined {
  const [down, up] = [0, 1].map((end) =>
    walk(cut, node, axis, end, 2).filter(({ point }) => cut.isNode(point)),
  );
  const stops = down.length > 0 && up.length > 0 ? [down[0], up[0]] : [...down, ...up];
  return stops.length === 2 ? slopeThrough(node, stops) : undefined;
}

/** Carries a quantity linearly from two nodes in a row to a crossing that is t cells past the nearer. */
export function extrapolated(near: Terms, far: Terms, t: number): Terms {
  return [...scaled(near, 1 + t), ...scaled(far, -t)];
}

/** A scalar beta on the arm of a node down (0) or up (1) an axis, `reach` cells from the node. */
export function betaOnArm(
  cut: CutGrid,
  material: Material,
  node: number,
  axis: number,
  end: number,
  reach: number,
): number {
  const { spacing, cells } = cut.grid;
  const wraps = end === 0 && cut.coordinate(node, axis) === 0;
  const position = cut.position(node);
  position[axis] += spacing[axis] * ((2 * end - 1) * reach + (wraps ? cells[axis] : 0));
  if (cut.regionAt(position[0], position[1], position[2]) === cut.regions[node])
    return material.size(position);
  // The arm grazes another region, where this beta is not given.
  const share = reach / cut.armLength(node, axis, end);
  const [near, far] = [node, cut.arm(node, axis, end)].map((point) => material.size(cut.position(point)));
  return near + share * (far - near);
}

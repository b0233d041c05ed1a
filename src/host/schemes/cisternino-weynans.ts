// Cisternino and Weynans, A parallel second order Cartesian method for elliptic interface problems. Each
// crossing is an unknown: cut arms end there, and its row balances one-sided fluxes. Where nodes are
// missing, the choices are those of algorithm 1 in the sequel on electropermeabilization.
import type { CutGrid } from '../cut/cut-grid.js';
import { walk } from '../cut/lines.js';
import { withCrossingUnknowns } from '../immersed/conditions.js';
import { addShortArms } from '../immersed/line-rows.js';
import type { AddTerm } from '../immersed/rows.js';
import type { Scheme } from '../immersed/scheme.js';
import { extrapolated, nodalSlope, slopeThrough, type Terms } from './differences.js';

export const cisterninoWeynans: Scheme = {
  features: [
    '2D',
    '3D',
    'several bodies',
    'interface',
    'contact',
    'dirichlet surface',
    'neumann surface',
    'robin surface',
    'variable beta',
    'kappa',
    'variable kappa',
    'neumann walls',
    'robin walls',
    'periodic walls',
  ],
  seesThinParts: false,
  discretise(cut, spec) {
    const { spacing } = cut.grid;
    const addSlope = (slope: Terms, axis: number, factor: number, add: AddTerm): void =>
      slope.forEach(([column, weight]) => add(column, (factor * weight) / spacing[axis]));
    return withCrossingUnknowns(cut, spec, {
      order: 2,
      operator: (material, node, add) =>
        spacing.forEach((_, axis) => addShortArms(cut, material, node, axis, add)),
      flux(material, point, add) {
        const [beta, normal] = [material.size(cut.position(point)), cut.outwardNormal(point)];
        spacing.forEach((_, axis) =>
          addSlope(slopeAtCrossing(cut, point, axis), axis, beta * normal[axis], add),
        );
        return 0;
      },
      wallFlux(material, node, [axis, end], add) {
        addSlope(slopeAtNode(cut, node, axis), axis, (2 * end - 1) * material.size(cut.position(node)), add);
        return 0;
      },
    });
  },
};

/** Per cell. Crossings are the last resort: one that is close to the node would make the row unstable. */
function slopeAtNode(cut: CutGrid, node: number, axis: number): Terms {
  const [down, up] = [0, 1].map((end) => walk(cut, node, axis, end, 1));
  return nodalSlope(cut, node, axis) ?? slopeThrough(node, [...down, ...up]);
}

/** Per cell, on the point's own side. It is of second order if two nodes lie behind the point on its line. */
function slopeAtCrossing(cut: CutGrid, point: number, axis: number): Terms {
  const line = cut.crossingOf(point).axis;
  const end = Number(point > cut.twin(point));
  const [near, next] = walk(cut, point, line, end, 2);
  const far = next && cut.isNode(next.point) ? next : undefined;
  if (axis === line) return slopeThrough(point, far ? [near, far] : [near]);
  if (far)
    return extrapolated(
      slopeAtNode(cut, near.point, axis),
      slopeAtNode(cut, far.point, axis),
      Math.abs(near.offset),
    );
  // First order, away from the surface unless a wall is in the way. A layer without a node has no such arm.
  const inwards = Number(cut.outwardNormal(point)[axis] < 0);
  const stops = [inwards, 1 - inwards].flatMap((way) => walk(cut, near.point, axis, way, 1));
  return slopeThrough(near.point, stops.slice(0, 1));
}

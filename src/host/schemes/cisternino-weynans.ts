// Cisternino and Weynans, A parallel second order Cartesian method for elliptic interface problems. Each
// crossing is an unknown: cut arms end there, and its row balances one-sided fluxes. Where nodes are
// missing, the choices are those of algorithm 1 in the sequel on electropermeabilization.
import type { CutGrid } from '../cut/cut-grid.js';
import { walk, type Stop } from '../cut/lines.js';
import { coarseNear } from '../geometry/shape.js';
import { withCrossingUnknowns } from '../immersed/conditions.js';
import type { Material } from '../immersed/material.js';
import type { AddTerm } from '../immersed/rows.js';
import type { Scheme } from '../immersed/scheme.js';
import { betaOnArm, extrapolated, nodalSlope, slopeThrough, type Terms } from './differences.js';

/**
 * A shorter arm counts as this long, in cells. The rows at both its ends divide one difference by its
 * length, and the equation is what remains between them: round-off must not drown that.
 */
const SHORTEST = 1e-4;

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
    let nodeless: number | undefined;
    const discretisation = withCrossingUnknowns(cut, spec, {
      order: 2,
      operator: (material, node, add) =>
        spacing.forEach((_, axis) => addAxis(cut, material, node, axis, add)),
      flux(material, point, add) {
        if (!cut.isNode(behind(cut, point)[0].point)) nodeless ??= point;
        const [beta, normal] = [material.size(cut.position(point)), cut.outwardNormal(point)];
        spacing.forEach((_, axis) =>
          addSlope(slopeAtCrossing(cut, point, axis), axis, beta * normal[axis], add),
        );
      },
      wallFlux(material, node, [axis, end], add) {
        addSlope(slopeAtNode(cut, node, axis), axis, (2 * end - 1) * material.size(cut.position(node)), add);
      },
    });
    if (nodeless === undefined) return discretisation;
    const cause = 'a part there lies between two nodes, so this method loses accuracy';
    return { ...discretisation, warnings: [coarseNear(cut.grid, cut.position(nodeless), cause)] };
  },
};

/** As `walk`, but with the first arm no shorter than SHORTEST. */
function stopsFrom(cut: CutGrid, start: number, axis: number, end: number, count = 1): Stop[] {
  const stops = walk(cut, start, axis, end, count);
  const stretch = stops.length > 0 ? Math.max(0, SHORTEST - Math.abs(stops[0].offset)) : 0;
  return stops.map(({ point, offset }) => ({ point, offset: offset + Math.sign(offset) * stretch }));
}

/** The two points behind a crossing point, on its own line and side. */
function behind(cut: CutGrid, point: number): Stop[] {
  return stopsFrom(cut, point, cut.crossingOf(point).axis, Number(point > cut.twin(point)), 2);
}

/** One axis of -div(beta grad u), with beta at the midpoints of the arms (Shortley and Weller). */
function addAxis(cut: CutGrid, material: Material, node: number, axis: number, add: AddTerm): void {
  const ends = [0, 1].flatMap((end) => stopsFrom(cut, node, axis, end));
  const width = ((ends[1].offset - ends[0].offset) / 2) * cut.grid.spacing[axis] ** 2;
  ends.forEach(({ point, offset }, end) => {
    const beta = betaOnArm(cut, material, node, axis, end, cut.armLength(node, axis, end) / 2);
    const weight = beta / (Math.abs(offset) * width);
    add(node, weight);
    add(point, -weight);
  });
}

/** Per cell. Crossings are the last resort: one that is close to the node would make the row unstable. */
function slopeAtNode(cut: CutGrid, node: number, axis: number): Terms {
  const ends = [0, 1].flatMap((end) => stopsFrom(cut, node, axis, end));
  return nodalSlope(cut, node, axis) ?? slopeThrough(node, ends);
}

/** Per cell, on the point's own side. It is of second order if two nodes lie behind the point on its line. */
function slopeAtCrossing(cut: CutGrid, point: number, axis: number): Terms {
  const [near, far] = behind(cut, point);
  const isDeep = far !== undefined && cut.isNode(far.point);
  if (axis === cut.crossingOf(point).axis) return slopeThrough(point, isDeep ? [near, far] : [near]);
  if (isDeep) {
    const [first, second] = [near, far].map((stop) => slopeAtNode(cut, stop.point, axis));
    return extrapolated(first, second, Math.abs(near.offset));
  }
  // First order, away from the surface unless a wall is in the way. A layer without a node has no such arm.
  const inwards = Number(cut.outwardNormal(point)[axis] < 0);
  const stops = [inwards, 1 - inwards].flatMap((way) => stopsFrom(cut, near.point, axis, way));
  return slopeThrough(near.point, stops.slice(0, 1));
}

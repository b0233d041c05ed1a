// Where the grid is too coarse for the shape, or for the solution.
import type { CutGrid } from '../cut/cut-grid.js';
import { walk } from '../cut/lines.js';
import { Neighbours } from '../geometry/neighbours.js';
import { coarseNear } from '../geometry/shape.js';
import { formatPoint } from '../grid.js';
import { differenceWeights } from '../linear/lagrange.js';
import type { Spec } from '../problem/spec.js';
import { meeting, pointsOf, surfacePoints } from './edges.js';
import { isFixed, Roles } from './roles.js';

/** The share of the solution's range by which it may leave a polynomial beside the surface. */
const ROUGH = 0.05;
/** Beta jumps where it changes by this share in a cell, and so many times more than in the cells beside. */
const [JUMP, ABRUPT] = [0.05, 8];
/** In cells: the four branches of a saddle all cross a grid line within this distance of one another. */
const PINCH = 2.1;

const dot = (p: readonly number[], q: readonly number[]): number => p[0] * q[0] + p[1] * q[1] + p[2] * q[2];

const placeOf = (cut: CutGrid, point: number): string =>
  formatPoint(cut.position(point).slice(0, cut.grid.dimension));

/** A solved part that lies between two nodes has nothing but its two surfaces to carry a flux along it. */
export function thinPartWarnings(cut: CutGrid, spec: Spec): string[] {
  const roles = new Roles(cut, spec);
  for (let point = cut.grid.size + 1; point < cut.size; point += 2) {
    const other = cut.arm(point, cut.crossingOf(point).axis, 1);
    if (other < cut.grid.size || !roles.isLive(point)) continue;
    if (dot(cut.outwardNormal(point), cut.outwardNormal(other)) > -0.9) continue;
    if (isFixed(roles.boundsAt(point)) && isFixed(roles.boundsAt(other))) continue;
    const cause = 'a part there is thinner than a cell, so the error may be larger. Use more cells';
    return [coarseNear(cut.grid, cut.position(point), cause)];
  }
  return [];
}

/** Where a surface crosses itself, as on a chessboard, the whole flux may pass through a point. */
export function pinchWarnings(cut: CutGrid, spec: Spec): string[] {
  const roles = new Roles(cut, spec);
  const { grid, crossings, places } = cut;
  const search = new Neighbours(
    places.filter((_, i) => i % 6 < 3),
    PINCH,
  );
  for (const [c, { normal }] of crossings.entries()) {
    const inner = cut.inner(c);
    const count = search.within(places[6 * c], places[6 * c + 1], places[6 * c + 2], PINCH);
    const normals: (readonly number[])[] = [];
    for (let m = 0; m < count; m++)
      if (cut.regions[cut.inner(search.found[m])] === cut.regions[inner])
        normals.push(crossings[search.found[m]].normal);
    const isFaced = (n: readonly number[]): boolean => normals.some((other) => dot(n, other) < -0.98);
    if (!isFaced(normal) || !normals.some((n) => Math.abs(dot(n, normal)) < 0.8 && isFaced(n))) continue;
    if (roles.border(inner).kind === 'dirichlet') continue;
    const cause = 'the surface crosses itself or nearly so, and the solution may be singular there';
    return [coarseNear(grid, cut.position(inner), cause)];
  }
  return [];
}

/** No cut-off can part the flux of an interface from that of an electrode, where the two meet at a slant. */
export function junctionWarnings(cut: CutGrid, spec: Spec): string[] {
  const roles = new Roles(cut, spec);
  return (spec.bodies ? cut.outlines : []).flatMap((_, b) => {
    const kindAt = (point: number): string => roles.border(point).kind;
    const interfaces = surfacePoints(cut, spec, b + 1).filter((point) => kindAt(point) === 'interface');
    const electrodes = pointsOf(cut, b + 1).filter((point) => kindAt(point) === 'dirichlet');
    const isSlanted = (p: number, q: number): boolean =>
      Math.abs(dot(cut.crossingOf(p).normal, cut.crossingOf(q).normal)) > 1e-6;
    const point = meeting(cut, interfaces, electrodes, isSlanted);
    if (point === undefined) return [];
    const cause = `its interface ends on a Dirichlet surface near ${placeOf(cut, point)}`;
    return [`bodies[${b}]: ${cause}. The flux may be singular there, and its totalFlux slow to converge`];
  });
}

/** `beta` has the size of beta at each node. */
export function jumpWarnings(cut: CutGrid, spec: Spec, beta: Float32Array): string[] {
  const { grid, regions } = cut;
  const isConstant = spec.sides.every(({ beta }) =>
    [beta].flat(2).every(({ constant }) => constant !== undefined),
  );
  if (isConstant) return [];
  for (const [axis, stride] of grid.strides.entries())
    for (let node = 0; node + stride < grid.size; node++) {
      const next = node + stride;
      const step = Math.abs(beta[next] - beta[node]);
      if (step <= JUMP * beta[node] || cut.arm(node, axis, 1) !== next) continue;
      const [before, after] = [cut.arm(node, axis, 0), cut.arm(next, axis, 1)];
      if (!cut.isNode(before) || !cut.isNode(after)) continue;
      const beside = Math.max(Math.abs(beta[node] - beta[before]), Math.abs(beta[after] - beta[next]));
      if (step <= ABRUPT * beside) continue;
      const [field] = [spec.sides.find(({ region }) => region === regions[node])!.beta].flat(2);
      const path = field.path.replace(/(\[\d+\])+$/, '');
      return [
        `${path}: jumps near ${placeOf(cut, node)}, so the error is of first order. Make the jump a surface`,
      ];
    }
  return [];
}

/** Compares the value next to each crossing with the cubic through the four points behind it. */
export function roughnessWarnings(cut: CutGrid, values: Float64Array): string[] {
  let [low, high] = [Infinity, -Infinity];
  for (let point = 0; point < values.length; point++) {
    if (values[point] < low) low = values[point];
    if (values[point] > high) high = values[point];
  }
  let worst = ROUGH * Math.max(high - low, 1e-3 * Math.max(high, -low));
  let culprit = -1;
  for (let point = cut.grid.size; point < cut.size; point++) {
    const stops = walk(cut, point, cut.crossingOf(point).axis, Number(point > cut.twin(point)), 5);
    if (stops.length < 5 || !cut.isNode(stops[4].point)) continue;
    const first = point < values.length ? { point, offset: 0 } : stops[0];
    const rest = Math.abs(stops[0].offset - first.offset) < 0.5 ? stops.slice(1) : stops.slice(0, 4);
    const [weights] = differenceWeights(rest.map(({ offset }) => offset - first.offset));
    const misfit = Math.abs(
      rest.reduce((sum, stop, j) => sum - weights[j] * values[stop.point], values[first.point]),
    );
    if (misfit > worst) [worst, culprit] = [misfit, point];
  }
  if (culprit < 0) return [];
  const cause = 'the solution changes too fast there for the full order. Use more cells';
  return [coarseNear(cut.grid, cut.position(culprit), cause)];
}

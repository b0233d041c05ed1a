// Where the grid is too coarse for the shape, or for the solution.
import type { CutGrid } from '../cut/cut-grid.js';
import { walk } from '../cut/lines.js';
import { coarseNear } from '../geometry/shape.js';
import { differenceWeights } from '../linear/lagrange.js';
import type { Spec } from '../problem/spec.js';
import { isFixed, Roles } from './roles.js';

/** The share of the solution's range by which it may leave a polynomial beside the surface. */
const ROUGH = 0.05;

/** A solved part that lies between two nodes has nothing but its two surfaces to carry a flux along it. */
export function thinPartWarnings(cut: CutGrid, spec: Spec): string[] {
  const roles = new Roles(cut, spec);
  for (let point = cut.grid.size + 1; point < cut.size; point += 2) {
    const other = cut.arm(point, cut.crossingOf(point).axis, 1);
    if (other < cut.grid.size || !roles.isLive(point)) continue;
    const [here, there] = [cut.outwardNormal(point), cut.outwardNormal(other)];
    if (here.reduce((dot, n, a) => dot + n * there[a], 0) > -0.9) continue;
    if (isFixed(roles.boundsAt(point)) && isFixed(roles.boundsAt(other))) continue;
    const cause = 'a part there is thinner than a cell, so the error may be larger. Use more cells';
    return [coarseNear(cut.grid, cut.position(point), cause)];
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

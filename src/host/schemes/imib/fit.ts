// What stands in where a grid line has too few nodes of a side: a quadratic fitted to the nodes around.
import { invert } from '../../../kernels/dense.js';
import type { CutGrid } from '../../cut/cut-grid.js';
import { indexAlong } from '../../grid.js';
import { difference, type Terms } from '../differences.js';

/** The nodes are within this many steps, along edges or diagonals. */
const REACH = 3;
/** The unknowns of the fit: u_x, u_y, u_xx, u_yy and u_xy. */
const COUNT = 5;
/** Nodes fix a quadratic if the diagonal of the inverse normal matrix stays below this. */
const MOST_VARIANCE = 1e4;
/** Where they do not, this penalty gives up the second derivatives before the first. */
const RIDGE = [1e-6, 1e-6, 1e-2, 1e-2, 1e-2];

/** Lengths are in cells. */
export interface Fit {
  /** Whether it is exact for quadratics. */
  readonly sound: boolean;
  /** The second derivative along an axis. */
  bend(axis: number): Terms;
  /** The first derivative along an axis, at a point `shift` from the node along the other. */
  slope(axis: number, shift: number): Terms;
}

/** The nodes of the same region that are reached without leaving it, with their offsets. */
function nodesAround(cut: CutGrid, centre: number): Map<number, number[]> {
  const { grid, periodic, regions } = cut;
  const found = new Map([[centre, [0, 0]]]);
  for (const [node, offset] of found)
    for (let k = 0; k < 9; k++) {
      const step = [(k % 3) - 1, Math.floor(k / 3) - 1];
      const moved = (axis: number, share: number): number => {
        const index = indexAlong(grid, node, axis) + share * step[axis];
        return periodic[axis] ? (index + grid.cells[axis]) % grid.cells[axis] : index;
      };
      const isOutOfReach = (axis: number): boolean =>
        Math.abs(offset[axis] + step[axis]) > REACH ||
        moved(axis, 1) < 0 ||
        moved(axis, 1) > grid.cells[axis];
      if (isOutOfReach(0) || isOutOfReach(1)) continue;
      const next = moved(0, 1) + moved(1, 1) * grid.strides[1];
      if (found.has(next) || regions[next] !== regions[centre]) continue;
      const [x, y] = grid.origin.map((origin, axis) => origin + moved(axis, 0.5) * grid.spacing[axis]);
      if (cut.regionAt(x, y, 0) === regions[centre])
        found.set(next, [offset[0] + step[0], offset[1] + step[1]]);
    }
  found.delete(centre);
  return found;
}

/** The quadratic takes the node's own value, and weighted least squares give its derivatives. */
export function fitAround(cut: CutGrid, centre: number): Fit {
  const sites = Array.from(nodesAround(cut, centre), ([node, [x, y]]) => ({
    node,
    weight: (x * x + y * y) ** -3,
    powers: [x, y, (x * x) / 2, (y * y) / 2, x * y],
  }));
  const normal = new Float64Array(COUNT * COUNT);
  for (const { weight, powers } of sites)
    for (let m = 0; m < normal.length; m++)
      normal[m] += weight * powers[m % COUNT] * powers[Math.floor(m / COUNT)];

  const plain = invert(normal, COUNT)?.slice();
  const sound = !!plain && RIDGE.every((_, k) => Math.abs(plain[k * (COUNT + 1)]) < MOST_VARIANCE);
  RIDGE.forEach((penalty, k) => (normal[k * (COUNT + 1)] += penalty));
  const inverse = sound ? plain : (invert(normal, COUNT) as Float64Array).slice();

  const derivative = (k: number, factor: number): Terms =>
    sites.flatMap(({ node, weight, powers }) => {
      const share =
        factor * weight * powers.reduce((sum, power, m) => sum + power * inverse[k * COUNT + m], 0);
      return difference(node, centre, share);
    });
  return {
    sound,
    bend: (axis) => derivative(2 + axis, 1),
    slope: (axis, shift) => [...derivative(axis, 1), ...derivative(4, shift)],
  };
}

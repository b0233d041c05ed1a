// Whether data that must balance do, as far as the grid can tell.
import { formatPoint, type Grid } from '../grid.js';
import type { Walls } from '../problem/spec.js';
import type { Box } from './box.js';
import { sampleWall } from './data.js';
import { faceGrid, without } from './faces.js';
import { maxNorm } from '../linear/norms.js';

/** The trapezoid rule is spectral on a periodic axis. Differences of this order stand in for that. */
const PERIODIC_ORDER = 6;

/** The net source, in the user's units, that a right side of this mean stands for. */
export function netSource({ grid, beta, unit }: Box, mean: number): number {
  return grid.cells.reduce((net, cells, axis) => net * cells * grid.spacing[axis], (mean * beta) / unit ** 2);
}

export function unbalancedWarning(place: ArrayLike<number>, net: number, density: number): string {
  const [total, each] = [net, density].map((value) => Number(value.toPrecision(4)));
  return `the data do not balance in the region at ${formatPoint(place)}: f and the inflow add up to ${total}, so ${each} was taken off f`;
}

/** Whether quadrature error and round-off can explain this mean of the right side. */
export function isBalanced(box: Box, source: Float64Array, walls: Walls, mean: number): boolean {
  const { grid, ends, operator } = box;
  const orders = ends.map(([end]) => (end === 'periodic' ? PERIODIC_ORDER : operator.mass > 0 ? 4 : 2));
  let rest = Math.abs(mean);
  walls.forEach((pair, axis) =>
    pair.forEach((wall, side) => {
      if (wall.kind !== 'neumann' || wall.g.constant === 0) return;
      const scale = (operator.weights[axis] * grid.spacing[axis]) / (box.beta * grid.cells[axis]);
      const inflow = sampleWall(grid, wall.g, scale, axis, side);
      rest = unexplained(rest, faceGrid(grid, axis), without(orders, axis), inflow);
    }),
  );
  return unexplained(rest, grid, orders, source) <= 0;
}

/**
 * Takes from `rest`, while it is positive, a bound on the error of the data's mean: the mean size of
 * the differences of the rule's order p, over 2^p. That covers the error term of smooth data, and
 * the half cell by which a jump may be misplaced.
 */
function unexplained(rest: number, grid: Grid, orders: readonly number[], data: Float64Array): number {
  rest -= 1e-13 * maxNorm(data);
  for (let axis = 0; axis < grid.dimension; axis++) {
    const [cells, stride] = [grid.cells[axis], grid.strides[axis]];
    const order = Math.min(orders[axis], cells);
    const windows = (grid.size / (cells + 1)) * (cells + 1 - order);
    const taps = new Float64Array(order + 1).fill(2 ** -order / windows);
    for (let i = 0; i < order; i++) taps[i + 1] = (-taps[i] * (order - i)) / (i + 1);
    for (let first = 0; first < grid.size; first += (cells + 1) * stride)
      for (let node = first; node < first + (cells + 1 - order) * stride && rest > 0; node++) {
        let difference = 0;
        for (let i = 0; i <= order; i++) difference += taps[i] * data[node + i * stride];
        rest -= Math.abs(difference);
      }
  }
  return rest;
}

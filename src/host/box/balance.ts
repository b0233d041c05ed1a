// Whether data that must balance do, as far as the grid can tell.
import type { Grid } from '../grid.js';
import type { Walls } from '../problem/spec.js';
import type { Box } from './box.js';
import { sampleWall } from './data.js';
import { faceGrid, without } from './faces.js';
import { maxNorm } from './sums.js';

/** The trapezoid rule is spectral on a periodic axis. Differences of this order stand in for that. */
const PERIODIC_ORDER = 6;

/** The net source, in the user's units, that a right side of this mean stands for. */
export function netSource({ grid, beta, unit }: Box, mean: number): number {
  return grid.cells.reduce((net, cells, axis) => net * cells * grid.spacing[axis], (mean * beta) / unit ** 2);
}

/** The largest mean of the right side that quadrature error and round-off can explain. */
export function explainableMean(box: Box, source: Float64Array, walls: Walls): number {
  const { grid, ends, operator } = box;
  const orders = ends.map(([end]) => (end === 'periodic' ? PERIODIC_ORDER : operator.mass > 0 ? 4 : 2));
  let bound = meanError(grid, orders, source);
  walls.forEach((pair, axis) =>
    pair.forEach((wall, side) => {
      if (wall.kind !== 'neumann' || wall.g.constant === 0) return;
      const scale = (operator.weights[axis] * grid.spacing[axis]) / (box.beta * grid.cells[axis]);
      bound += meanError(
        faceGrid(grid, axis),
        without(orders, axis),
        sampleWall(grid, wall.g, scale, axis, side),
      );
    }),
  );
  return bound;
}

/**
 * Bounds the error of a mean by the mean size of the differences of the rule's order p, over 2^p.
 * That covers the error term of smooth data, and the half cell by which a jump may be misplaced.
 */
function meanError(grid: Grid, orders: readonly number[], data: Float64Array): number {
  let bound = 1e-13 * maxNorm(data);
  grid.cells.forEach((cells, axis) => {
    const order = Math.min(orders[axis], cells);
    const weights = [2 ** -order];
    for (let i = 0; i < order; i++) weights.push((-weights[i] * (order - i)) / (i + 1));
    const stride = grid.strides[axis];
    const windows = (cells + 1 - order) * stride;
    let [sum, count] = [0, 0];
    for (let first = 0; first < grid.size; first += (cells + 1) * stride, count += windows)
      for (let node = first; node < first + windows; node++) {
        let difference = 0;
        for (let i = 0; i <= order; i++) difference += weights[i] * data[node + i * stride];
        sum += Math.abs(difference);
      }
    bound += sum / count;
  });
  return bound;
}

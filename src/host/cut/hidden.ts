// A speck, or a wire, can pass between all the lines of a grid. It must not vanish in silence.
import { descend } from '../geometry/critical-points.js';
import type { Outline } from '../geometry/outline.js';
import { tooCoarse } from '../geometry/shape.js';
import { indexAlong, type Grid } from '../grid.js';
import type { Trace } from './edges.js';

export function checkNothingHides(grid: Grid, outline: Outline, { inside, near, edges }: Trace): void {
  const { nodal } = outline;
  const { strides, cells } = grid;
  const isLowest = (node: number, axis: number): boolean => {
    const index = indexAlong(grid, node, axis);
    const beside = [index > 0 ? -1 : 1, index < cells[axis] ? 1 : -1];
    return beside.every((by) => Math.abs(nodal[node + by * strides[axis]]) >= Math.abs(nodal[node]));
  };
  const isInDip = (node: number): boolean => cells.filter((_, axis) => isLowest(node, axis)).length >= 2;
  const isCrossed = (node: number): boolean => cells.some((_, axis) => edges.has(axis * grid.size + node));
  /** Whether an edge within a cell of the point's own is crossed. */
  const isSeen = (point: readonly number[]): boolean => {
    let nodes = [0];
    cells.forEach((count, axis) => {
      const cell = Math.floor((point[axis] - grid.origin[axis]) / grid.spacing[axis]);
      const indices = [-1, 0, 1, 2].map((by) => cell + by).filter((index) => index >= 0 && index <= count);
      nodes = nodes.flatMap((node) => indices.map((index) => node + index * strides[axis]));
    });
    return nodes.some(isCrossed);
  };
  const isInBox = (point: readonly number[]): boolean =>
    cells.every(
      (count, a) => point[a] > grid.origin[a] && point[a] < grid.origin[a] + count * grid.spacing[a],
    );

  for (let node = 0; node < grid.size; node++) {
    if (!near[node] || isCrossed(node) || !isInDip(node)) continue;
    const point = descend(grid, outline, node, inside[node] ? -1 : 1);
    if (point && isInBox(point) && !isSeen(point))
      throw tooCoarse(grid, point, 'a part there passes between the grid lines. Use more cells');
  }
}

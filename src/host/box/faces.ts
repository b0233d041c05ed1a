// The planes of a grid that lie across an axis, and the steps between them.
import type { Axis } from '../../kernels/box.js';
import { makeGrid, type Grid } from '../grid.js';

/** The entries of the other axes. */
export function without<Entry>(entries: readonly Entry[], axis: number): Entry[] {
  return entries.filter((_, other) => other !== axis);
}

/** The grid of a plane, with one axis fewer. */
export function faceGrid({ cells, origin, spacing }: Grid, axis: number): Grid {
  return makeGrid(without(cells, axis), without(origin, axis), without(spacing, axis));
}

/** Visits the nodes with the given index along the axis. `place` is the node's number in `faceGrid`. */
export function forEachOnFace(
  grid: Grid,
  axis: number,
  index: number,
  visit: (node: number, place: number) => void,
): void {
  const stride = grid.strides[axis];
  const period = stride * (grid.cells[axis] + 1);
  for (let first = index * stride, place = 0; first < grid.size; first += period)
    for (let node = first; node < first + stride; node++) visit(node, place++);
}

/** The index one step on from i: wrapped on a periodic axis, and mirrored at other ends. */
export function neighbour({ cells, lower }: Axis, i: number, step: number): number {
  if (lower === 'periodic') return (i + step + cells) % cells;
  return i + step < 0 || i + step > cells ? i - step : i + step;
}

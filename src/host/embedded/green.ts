// A model of a box's Green function near its source: a table from a periodic lattice, and mirror images.
import type { Axis } from '../../kernels/box.js';
import { indexAlong, type Grid } from '../grid.js';

/** The periodic lattice for the table: one period of the box's images, or as much as patches reach. */
export function tableAxes(axes: readonly Axis[]): Axis[] {
  const most = axes.length === 2 ? 256 : 32;
  return axes.map(({ cells, lower }) => ({
    cells: Math.min(most, lower === 'periodic' ? cells : 2 * cells),
    lower: 'periodic',
    upper: 'periodic',
  }));
}

/** `table` is the response of that lattice to a unit at its node 0. Takes two nodes of the grid. */
export function nearGreen(
  grid: Grid,
  axes: readonly Axis[],
  table: Float64Array,
): (to: number, from: number) => number {
  const periods = tableAxes(axes).map(({ cells }) => cells);
  const strides = [1, periods[0] + 1, (periods[0] + 1) * (periods[1] + 1)];
  // For each axis and pair of indices: the places in the table of the source and of its nearer image.
  const sum = (to: number, from: number, axis: number, place: number): number => {
    if (axis < 0) return table[place];
    const { cells, lower, upper } = axes[axis];
    const [i, j] = [indexAlong(grid, to, axis), indexAlong(grid, from, axis)];
    const half = periods[axis] >> 1;
    const apart = lower === 'periodic' ? Math.min(Math.abs(i - j), cells - Math.abs(i - j)) : Math.abs(i - j);
    const direct = sum(to, from, axis - 1, place + Math.min(apart, half) * strides[axis]);
    const mirrored = Math.min(i + j, 2 * cells - i - j);
    if (lower === 'periodic' || (j % cells === 0 && mirrored === apart)) return direct;
    const sign = (i + j < cells ? lower : upper) === 'dirichlet' ? -1 : 1;
    return mirrored > half
      ? direct
      : direct + sign * sum(to, from, axis - 1, place + mirrored * strides[axis]);
  };
  return (to, from) => sum(to, from, axes.length - 1, 0);
}

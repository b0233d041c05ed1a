// A model of a box's Green function near its source: a table from a periodic lattice, and mirror images.
import type { Axis } from '../../kernels/box.js';
import type { Grid } from '../grid.js';

const SIGNS = { dirichlet: -1, neumann: 1, periodic: 0 };

/** The periodic lattice for the table: one period of the box's images, or as much as patches reach. */
export function tableAxes(axes: readonly Axis[]): Axis[] {
  const most = axes.length === 2 ? 256 : 32;
  return axes.map(({ cells, lower }) => ({
    cells: Math.min(most, lower === 'periodic' ? cells : 2 * cells),
    lower: 'periodic',
    upper: 'periodic',
  }));
}

/** `table` is the response of that lattice to a unit at its node 0. Takes two nodes of the box. */
export function nearGreen(
  grid: Grid,
  axes: readonly Axis[],
  table: Float64Array,
): (to: number, from: number) => number {
  const periods = tableAxes(axes).map(({ cells }) => cells);
  const strides = [1, periods[0] + 1, (periods[0] + 1) * (periods[1] + 1)];
  // Along each axis: the places in the table of the source and of its nearer image, and the image's sign.
  const [direct, mirrored, signs] = [0, 1, 2].map(() => new Int32Array(3));
  const row = (place: number): number =>
    table[place + direct[0]] + (signs[0] && signs[0] * table[place + mirrored[0]]);
  const slice = (place: number): number =>
    row(place + direct[1]) + (signs[1] && signs[1] * row(place + mirrored[1]));
  const [cells, walls] = [
    Int32Array.from(grid.cells),
    axes.map(({ lower, upper }) => [SIGNS[lower], SIGNS[upper]]),
  ];
  return (to, from) => {
    for (let axis = 0, p = to | 0, q = from | 0; axis < cells.length; axis++) {
      const n = cells[axis];
      const i = p % (n + 1);
      const j = q % (n + 1);
      p = (p / (n + 1)) | 0;
      q = (q / (n + 1)) | 0;
      const half = periods[axis] >> 1;
      const sign = walls[axis][i + j < n ? 0 : 1];
      const apart = sign ? Math.abs(i - j) : Math.min(Math.abs(i - j), n - Math.abs(i - j));
      const image = Math.min(i + j, 2 * n - i - j);
      direct[axis] = Math.min(apart, half) * strides[axis];
      mirrored[axis] = Math.min(image, half) * strides[axis];
      // The source alone decides whether its image counts: rows would see a cut-off as a charge.
      const isFar = half < n && 4 * Math.min(j, n - j) > half;
      // A source on a wall is its own image.
      signs[axis] = isFar || (image === apart && (j === 0 || j === n)) ? 0 : sign;
    }
    return slice(direct[2]) + (signs[2] && signs[2] * slice(mirrored[2]));
  };
}

// Between points and the polynomials of their elements. Fields run x fastest.
import type { ElementAxis } from '../../elements/axis.js';
import type { Halo, Located } from './points.js';
import { REACH, type Screen } from './screen.js';

const triple = (length: number): Float64Array[] => [0, 1, 2].map(() => new Float64Array(length));

/** The strengths of the basis screens, q + 1 to an element along each axis: each charge, shared out. */
export function spread(
  { source }: Screen,
  { shape, cells, offsets, charges }: Halo,
  out: Float64Array,
): void {
  const count = source.degree + 1;
  const [row, plane] = [count * shape[0], count ** 2 * shape[0] * shape[1]];
  const shapes = triple(count);
  const [x, y, z] = shapes;
  out.fill(0);
  for (let n = 0; n < charges.length; n++) {
    for (let a = 0; a < 3; a++) source.shapes(offsets[3 * n + a], shapes[a]);
    const corner =
      count * (cells[3 * n] + REACH + row * (cells[3 * n + 1] + REACH) + plane * (cells[3 * n + 2] + REACH));
    for (let k = 0; k < count; k++)
      for (let j = 0; j < count; j++) {
        const share = charges[n] * z[k] * y[j];
        for (let i = 0, at = corner + k * plane + j * row; i < count; i++) out[at + i] += share * x[i];
      }
  }
}

/**
 * Adds the field and its gradient to four numbers for each point. Elements start `stride` nodes apart:
 * their degree if they share their end nodes, and one more if each has its own.
 */
export function interpolate(
  axes: readonly ElementAxis[],
  field: Float64Array,
  stride: number,
  { cells, offsets }: Located,
  out: Float64Array,
): void {
  const { element } = axes[0];
  const count = element.degree + 1;
  const [row, rows] = axes.map((axis) => stride * (axis.cells - 1) + count);
  const [shapes, slopes] = [triple(count), triple(count)];
  const [[x, y, z], [dx, dy, dz]] = [shapes, slopes];
  for (let n = 0; 3 * n < cells.length; n++) {
    for (let a = 0; a < 3; a++) element.shapes(offsets[3 * n + a], shapes[a], slopes[a]);
    const corner = stride * (cells[3 * n] + row * (cells[3 * n + 1] + rows * cells[3 * n + 2]));
    for (let k = 0; k < count; k++)
      for (let j = 0; j < count; j++) {
        let value = 0;
        let slope = 0;
        for (let i = 0, at = corner + row * (j + rows * k); i < count; i++) {
          value += x[i] * field[at + i];
          slope += dx[i] * field[at + i];
        }
        out[4 * n] += value * y[j] * z[k];
        out[4 * n + 1] += (slope * y[j] * z[k]) / axes[0].spacing;
        out[4 * n + 2] += (value * dy[j] * z[k]) / axes[1].spacing;
        out[4 * n + 3] += (value * y[j] * dz[k]) / axes[2].spacing;
      }
  }
}

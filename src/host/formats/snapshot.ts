// A picture of a simulation's field, or of the points of its surface.
import { encode } from 'fast-png';
import type { Grid } from '../grid.js';
import type { Snapshot } from '../models/model.js';
import { refuse } from '../problem/check.js';
import { encodePng, MIN_PIXELS, palette } from './png.js';

type Subject = Snapshot & { readonly grid: Grid };

/** Half the width of a point, in pixels. */
const DOT = 2;

const isNodal = ({ shape, grid }: Subject): boolean =>
  String(shape) === String(grid.cells.map((count) => count + 1).reverse());

export function checkDrawable(subject: Subject, name: string): void {
  const { shape, grid } = subject;
  if (!isNodal(subject) && !(shape.length === 2 && shape[1] === grid.dimension))
    refuse(
      '--field',
      `${name} is neither on the grid nor a set of points, so it has no picture; write it as .npy`,
    );
}

/** Bilinear in the solved corners of a cell, where those have at least half the weight. z is that of a node. */
function interpolate({ values, grid }: Subject, point: readonly number[]): number {
  const [s, t, u = 0] = point.map((x, axis) => (x - grid.origin[axis]) / grid.spacing[axis]);
  const [nx, ny] = grid.cells;
  const [i, j] = [Math.min(Math.max(Math.floor(s), 0), nx - 1), Math.min(Math.max(Math.floor(t), 0), ny - 1)];
  let [total, cover] = [0, 0];
  for (const row of [j, j + 1])
    for (const column of [i, i + 1]) {
      const value = values[(Math.round(u) * (ny + 1) + row) * (nx + 1) + column];
      if (Number.isNaN(value)) continue;
      const weight = (1 - Math.abs(s - column)) * (1 - Math.abs(t - row));
      total += weight * value;
      cover += weight;
    }
  return cover >= 0.5 ? total / cover : NaN;
}

/** Seen from above, in the box's frame. In 3D the colour is the height. */
function encodePoints({ values, grid: { dimension, cells, origin, spacing } }: Subject): Uint8Array {
  const extents = cells.map((count, axis) => count * spacing[axis]);
  const scale = MIN_PIXELS / Math.max(extents[0], extents[1]);
  const [width, height] = extents.map((extent) => Math.max(1, Math.round(scale * extent)));
  const shares = Array.from({ length: values.length / dimension }, (_, k) =>
    extents.map((extent, axis) => (values[k * dimension + axis] - origin[axis]) / extent),
  );
  const colours = palette();
  const data = new Uint8Array(4 * width * height);
  for (const [x, y, z = 0.4] of dimension === 3 ? shares.sort((a, b) => a[2] - b[2]) : shares) {
    const colour = [...colours[Math.round(Math.min(Math.max(z, 0), 1) * (colours.length - 1))], 0xff];
    const [i, j] = [Math.round(x * width), Math.round((1 - y) * height)];
    for (let row = Math.max(j - DOT, 0); row < Math.min(j + DOT, height); row++)
      for (let column = Math.max(i - DOT, 0); column < Math.min(i + DOT, width); column++)
        data.set(colour, 4 * (row * width + column));
  }
  return encode({ width, height, data });
}

export function encodeSnapshot(subject: Subject): Uint8Array {
  if (!isNodal(subject)) return encodePoints(subject);
  return encodePng({ ...subject, sample: (point) => ({ value: interpolate(subject, point) }) });
}

// A picture of nodal values.
import { interpolateViridis } from 'd3-scale-chromatic';
import { encode } from 'fast-png';
import type { Grid } from '../grid.js';
import { rangeOf } from '../range.js';

type Lattice = Pick<Grid, 'cells' | 'spacing'>;

/** Pixels along the longer side: one per node, within these bounds. */
const MIN_PIXELS = 800;
const MAX_PIXELS = 4097;
const LEVELS = 256;

/** Viridis, as opaque RGBA. */
function palette(): number[][] {
  return Array.from({ length: LEVELS }, (_, level) => {
    const rgb = parseInt(interpolateViridis(level / (LEVELS - 1)).slice(1), 16);
    return [rgb >> 16, (rgb >> 8) & 0xff, rgb & 0xff, 0xff];
  });
}

/** The whole of a 2D field, or the middle plane of constant z. */
function middlePlane(values: Float64Array, [nx, ny, nz = 0]: readonly number[]): Float64Array {
  const size = (nx + 1) * (ny + 1);
  const first = Math.floor(nz / 2) * size;
  return values.subarray(first, first + size);
}

/** Bilinear in the solved corners of the cell at (s, t), in cells; NaN where they weigh less than half. */
function interpolate(plane: Float64Array, nx: number, s: number, t: number): number {
  const i = Math.floor(s);
  const j = Math.floor(t);
  let total = 0;
  let weights = 0;
  for (let dj = 0; dj < 2; dj++)
    for (let di = 0; di < 2; di++) {
      const value = plane[(j + dj) * (nx + 1) + i + di];
      if (Number.isNaN(value)) continue;
      const weight = (di ? s - i : i + 1 - s) * (dj ? t - j : j + 1 - t);
      total += weight * value;
      weights += weight;
    }
  return weights < 0.5 ? NaN : total / weights;
}

/** x to the right and y up, in the box's proportions. Where nothing is solved, it is transparent. */
export function encodePng(values: Float64Array, { cells, spacing }: Lattice): Uint8Array {
  const [nx, ny] = cells;
  const plane = middlePlane(values, cells);
  const extents = [nx * spacing[0], ny * spacing[1]];
  const pixels = Math.min(Math.max(nx + 1, ny + 1, MIN_PIXELS), MAX_PIXELS);
  const [width, height] = extents.map((extent) =>
    Math.max(1, Math.round((pixels * extent) / Math.max(...extents))),
  );
  const [low, high] = rangeOf(plane);
  const colours = palette();

  const data = new Uint8Array(4 * width * height);
  for (let row = 0; row < height; row++)
    for (let column = 0; column < width; column++) {
      const value = interpolate(plane, nx, (nx * (column + 0.5)) / width, ny * (1 - (row + 0.5) / height));
      if (Number.isNaN(value)) continue;
      const share = high > low ? Math.min(Math.max((value - low) / (high - low), 0), 1) : 0.5;
      data.set(colours[Math.round(share * (LEVELS - 1))], 4 * (row * width + column));
    }
  return encode({ width, height, data });
}

// A picture of a solution.
import { interpolateViridis } from 'd3-scale-chromatic';
import { encode } from 'fast-png';
import { rangeOf } from '../range.js';
import type { Solution } from '../solution.js';

interface Subject extends Pick<Solution, 'values' | 'grid'> {
  readonly sample: (point: readonly number[]) => { readonly value: number };
}

/** A field on the pictured plane, whose coordinates s and t are in cells. */
type Plane = (s: number, t: number) => number;

/** Pixels along the longer side: one per node, within these bounds. */
export const MIN_PIXELS = 800;
const MAX_PIXELS = 4097;
const LEVELS = 256;

/** Viridis, as red, green and blue. */
export function palette(): number[][] {
  return Array.from({ length: LEVELS }, (_, level) => {
    const rgb = parseInt(interpolateViridis(level / (LEVELS - 1)).slice(1), 16);
    return [rgb >> 16, (rgb >> 8) & 0xff, rgb & 0xff];
  });
}

/** The whole of a 2D field, or the middle plane of constant z. Between the nodes it is sampled. */
function middlePlane({ values, grid, sample }: Subject): { nodes: Float64Array; plane: Plane } {
  const [nx, ny, nz = 0] = grid.cells;
  const k = Math.floor(nz / 2);
  const size = (nx + 1) * (ny + 1);
  const nodes = values.subarray(k * size, (k + 1) * size);
  const samples = new Map<string, number>();
  const plane: Plane = (s, t) => {
    if (Number.isInteger(s) && Number.isInteger(t)) return nodes[t * (nx + 1) + s];
    const key = `${s} ${t}`;
    if (!samples.has(key))
      samples.set(
        key,
        sample(grid.origin.map((origin, axis) => origin + [s, t, k][axis] * grid.spacing[axis])).value,
      );
    return samples.get(key) as number;
  };
  return { nodes, plane };
}

/**
 * Bilinear in the solved corners of a cell; `cover` is their share of the weight. A cell that the
 * surface cuts is halved until it is no larger than a pixel, so that the edge is not a staircase.
 */
function shade(plane: Plane, s: number, t: number, pixel: number): { value: number; cover: number } {
  for (let size = 1; ; size /= 2) {
    const s0 = size * Math.floor(s / size);
    const t0 = size * Math.floor(t / size);
    let total = 0;
    let cover = 0;
    let solved = 0;
    for (let j = 0; j < 2; j++)
      for (let i = 0; i < 2; i++) {
        const value = plane(s0 + i * size, t0 + j * size);
        if (Number.isNaN(value)) continue;
        const weight = Math.abs((1 - i - (s - s0) / size) * (1 - j - (t - t0) / size));
        total += weight * value;
        cover += weight;
        solved++;
      }
    if (solved === 0 || solved === 4 || size <= pixel) return { value: total / cover, cover };
  }
}

/** x to the right and y up, in the box's proportions. Where nothing is solved, it is transparent. */
export function encodePng(subject: Subject): Uint8Array {
  const [[nx, ny], [hx, hy]] = [subject.grid.cells, subject.grid.spacing];
  const scale = Math.min(Math.max(nx + 1, ny + 1, MIN_PIXELS), MAX_PIXELS) / Math.max(nx * hx, ny * hy);
  const [width, height] = [nx * hx, ny * hy].map((extent) => Math.max(1, Math.round(scale * extent)));
  const [ds, dt] = [nx / width, ny / height];
  const { nodes, plane } = middlePlane(subject);
  const [low, high] = rangeOf(nodes);
  const colours = palette();

  const data = new Uint8Array(4 * width * height);
  for (let row = 0, at = 0; row < height; row++)
    for (let column = 0; column < width; column++, at += 4) {
      const { value, cover } = shade(plane, (column + 0.5) * ds, ny - (row + 0.5) * dt, Math.min(ds, dt));
      if (cover === 0) continue;
      const share = high > low ? Math.min(Math.max((value - low) / (high - low), 0), 1) : 0.5;
      data.set(colours[Math.round(share * (LEVELS - 1))], at);
      data[at + 3] = Math.round(0xff * cover);
    }
  return encode({ width, height, data });
}

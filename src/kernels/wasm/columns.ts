// Once the slices are transformed, each mode is a column with its own equation along the last axis:
// (shift + coupling K) u = f. A task solves a strip of neighbouring columns.
import { Axis, End } from './axis';
import { add, both, mul, pair, scale, splat, sub, word } from './simd';

/** Bytes of the columns whose pivots are stored together. */
const CHUNK: usize = 128;

/** Gaussian elimination on the slices top, top + stride, ..., top + steps stride, in bytes. */
@unmanaged
export class Sweep {
  top: usize;
  /** It may be negative. */
  stride: usize;
  steps: usize;
  /** Halving the equation of a Neumann end makes the matrix symmetric. */
  halveTop: u32;
  halveBottom: u32;
  couplings: usize;
  /** Rows of reciprocal pivots. Chunk c has rows runs[c]..runs[c + 1], of which the last repeats for ever. */
  pivots: usize;
  runs: usize;
  /** The reciprocal pivot of each column's last equation. */
  closing: usize;
}

@unmanaged
export class Columns {
  axis: Axis;
  stride: usize;
  /** Whether column 0 has no shift and no Dirichlet end. */
  singular: u32;
  /** A periodic column is the sum of an even and an odd part, and each has a sweep on half of it. */
  sweep: Sweep;
  oddSweep: Sweep | null;
}

/** Down: here += coupling pivot other. Up: here = pivot (here + coupling other). */
@inline
function link(here: v128, other: v128, coupling: v128, pivot: v128, up: bool): v128 {
  return up ? mul(pivot, add(here, mul(coupling, other))) : add(here, mul(mul(coupling, pivot), other));
}

/** Eight columns. Constant offsets cost no instructions, so the loop is written out. */
@inline
function linkEight(u: usize, v: usize, c: usize, p: usize, up: bool): void {
  v128.store(u, link(v128.load(u), v128.load(v), v128.load(c), v128.load(p), up));
  v128.store(u, link(v128.load(u, 16), v128.load(v, 16), v128.load(c, 16), v128.load(p, 16), up), 16);
  v128.store(u, link(v128.load(u, 32), v128.load(v, 32), v128.load(c, 32), v128.load(p, 32), up), 32);
  v128.store(u, link(v128.load(u, 48), v128.load(v, 48), v128.load(c, 48), v128.load(p, 48), up), 48);
}

/** One step of a sweep, on bytes from..to of a slice, with pivot number j. */
@inline
function step(s: Sweep, slice: usize, from: usize, to: usize, j: usize, up: bool): void {
  const runs = s.runs;
  const pivots = s.pivots;
  const couplings = s.couplings;
  const neighbour = up ? slice + s.stride : slice - s.stride;
  for (let at = from; at < to; at += CHUNK) {
    const p = pivots + CHUNK * min(word(runs, at / CHUNK) + j, word(runs, at / CHUNK + 1) - 1);
    const u = slice + at;
    const v = neighbour + at;
    const c = couplings + at;
    if (at + CHUNK <= to) {
      linkEight(u, v, c, p, up);
      linkEight(u + 64, v + 64, c + 64, p + 64, up);
    } else {
      for (let i: usize = 0; at + i < to; i += 8)
        v128.store64_lane(u + i, link(splat(u + i), splat(v + i), splat(c + i), splat(p + i), up), 0);
    }
  }
}

function sweep(s: Sweep, field: usize, from: usize, to: usize): void {
  const top = field + s.top;
  const bottom = top + s.steps * s.stride;
  if (s.halveTop) scale(top + from, top + from, to - from, 0.5);
  if (s.halveBottom) scale(bottom + from, bottom + from, to - from, 0.5);
  for (let j: usize = 0; j < s.steps; j++) step(s, top + (j + 1) * s.stride, from, to, j, false);
  for (let i = from; i < to; i += 8) store<f64>(bottom + i, load<f64>(bottom + i) * load<f64>(s.closing + i));
  for (let j = s.steps; j > 0; j--) step(s, top + (j - 1) * s.stride, from, to, j - 1, true);
}

/** (u_j, u_(n-j)) <- factor (u_j + u_(n-j), u_j - u_(n-j)) */
function reflect(c: Columns, strip: usize, bytes: usize, factor: f64): void {
  const stride = c.stride;
  const f = both(factor);
  for (let a = strip + stride, b = strip + c.axis.last * stride; a < b; a += stride, b -= stride) {
    let i: usize = 0;
    for (; i + 16 <= bytes; i += 16) {
      const p = mul(f, pair(a + i));
      const q = mul(f, pair(b + i));
      v128.store(a + i, add(p, q));
      v128.store(b + i, sub(p, q));
    }
    if (i < bytes) {
      const p = factor * load<f64>(a + i);
      const q = factor * load<f64>(b + i);
      store<f64>(a + i, p + q);
      store<f64>(b + i, p - q);
    }
  }
}

/** Removes the trapezoidal mean of the first column. */
function removeMean(c: Columns, field: usize): void {
  const axis = c.axis;
  const stride = c.stride;
  let sum = (load<f64>(field) + load<f64>(field + (axis.last == axis.cells ? axis.cells * stride : 0))) / 2;
  for (let j: usize = 1; j < axis.cells; j++) sum += load<f64>(field + j * stride);
  for (let j: usize = 0; j <= axis.last; j++)
    store<f64>(field + j * stride, load<f64>(field + j * stride) - sum / <f64>axis.cells);
}

/** Solves the columns in bytes from..to of a slice, where `from` starts a chunk. Fills periodic copies. */
export function solveColumns(c: Columns, field: usize, from: usize, to: usize): void {
  const singular = c.singular && from == 0;
  const odd = c.oddSweep;
  const strip = field + from;
  if (singular) removeMean(c, field);
  if (odd) reflect(c, strip, to - from, 0.5);
  sweep(c.sweep, field, from, to);
  if (odd) {
    sweep(odd, field, from, to);
    reflect(c, strip, to - from, 1);
  }
  if (singular) removeMean(c, field);
  if (c.axis.upper == End.periodic) scale(strip + c.axis.cells * c.stride, strip, to - from, 1);
}

// Once the slices are transformed, each mode is a column with its own equation along the last axis:
// (shift + coupling K) u = f. A task solves a strip of neighbouring columns.
import { Axis, End } from './axis';
import { add, mul, scale, splat, word } from './simd';
import { Line, forward, inverse } from './transform';

/** Bytes of the columns whose pivots are stored together. */
const CHUNK: usize = 128;

@unmanaged
export class Columns {
  axis: Axis;
  /** Bytes from one point of a column to the next. */
  stride: usize;
  couplings: usize;
  /** Rows of reciprocal pivots. Chunk c has rows runs[c]..runs[c + 1]; the last of them repeats for ever. */
  pivots: usize;
  runs: usize;
  /** The reciprocal pivot of each column's last equation. */
  closing: usize;
  /** Whether column 0 has no shift and no Dirichlet end. */
  singular: u32;
  /** A periodic axis is transformed instead, and has these three. */
  line: Line | null;
  shifts: usize;
  eigenvalues: usize;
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
function step(c: Columns, slice: usize, neighbour: usize, from: usize, to: usize, j: usize, up: bool): void {
  const runs = c.runs,
    pivots = c.pivots,
    couplings = c.couplings;
  for (let at = from; at < to; at += CHUNK) {
    const pivot = pivots + CHUNK * min(word(runs, at / CHUNK) + j, word(runs, at / CHUNK + 1) - 1);
    const here = slice + at,
      other = neighbour + at,
      coupling = couplings + at;
    if (at + CHUNK <= to) {
      linkEight(here, other, coupling, pivot, up);
      linkEight(here + 64, other + 64, coupling + 64, pivot + 64, up);
    } else {
      for (let i: usize = 0; at + i < to; i += 8)
        v128.store64_lane(
          here + i,
          link(splat(here + i), splat(other + i), splat(coupling + i), splat(pivot + i), up),
          0,
        );
    }
  }
}

function eliminate(c: Columns, slice: usize, from: usize, to: usize, j: usize): void {
  step(c, slice, slice - c.stride, from, to, j, false);
}

function substitute(c: Columns, slice: usize, from: usize, to: usize, j: usize): void {
  step(c, slice, slice + c.stride, from, to, j, true);
}

/** Removes the trapezoidal mean of a column with two Neumann ends. */
function removeMean(column: usize, stride: usize, cells: usize): void {
  const end = column + cells * stride;
  let sum = (load<f64>(column) + load<f64>(end)) / 2;
  for (let at = column + stride; at < end; at += stride) sum += load<f64>(at);
  for (let j: usize = 0; j <= cells; j++)
    store<f64>(column + j * stride, load<f64>(column + j * stride) - sum / <f64>cells);
}

/** Gaussian elimination. Halving the equation of a Neumann end makes the matrix symmetric. */
function sweep(c: Columns, field: usize, from: usize, to: usize): void {
  const axis = c.axis,
    stride = c.stride,
    steps = axis.last - axis.first,
    singular = c.singular && from == 0;
  const top = field + axis.first * stride,
    bottom = field + axis.last * stride;
  if (singular) removeMean(field, stride, axis.cells);
  if (axis.lower == End.neumann) scale(top + from, top + from, to - from, 0.5);
  if (axis.upper == End.neumann) scale(bottom + from, bottom + from, to - from, 0.5);
  for (let j: usize = 0; j < steps; j++) eliminate(c, top + (j + 1) * stride, from, to, j);
  for (let i = from; i < to; i += 8) store<f64>(bottom + i, load<f64>(bottom + i) * load<f64>(c.closing + i));
  for (let j = steps; j > 0; j--) substitute(c, top + (j - 1) * stride, from, to, j - 1);
  if (singular) removeMean(field, stride, axis.cells);
}

/** Transforms, divides and transforms back, a chunk at a time so that it stays in the cache. */
function diagonalise(c: Columns, line: Line, field: usize, from: usize, to: usize, tile: usize): void {
  for (let at = from; at < to; at += CHUNK) {
    const end = min(at + CHUNK, to),
      count = (end - at) / 8;
    forward(line, field + at, field + at, 8, count, c.stride, tile);
    for (let k: usize = 0; k < c.axis.cells; k++) {
      const eigenvalue = load<f64>(c.eigenvalues + 8 * k),
        slice = field + k * c.stride;
      for (let i = at; i < end; i += 8) {
        const divisor = load<f64>(c.shifts + i) + eigenvalue * load<f64>(c.couplings + i);
        store<f64>(slice + i, divisor == 0 ? 0 : load<f64>(slice + i) / divisor);
      }
    }
    inverse(line, field + at, 8, count, c.stride, tile);
  }
}

/** Solves the columns in bytes from..to of a slice; `from` starts a chunk. */
export function solveColumns(c: Columns, field: usize, from: usize, to: usize, tile: usize): void {
  const line = c.line;
  if (line) diagonalise(c, line, field, from, to, tile);
  else sweep(c, field, from, to);
}

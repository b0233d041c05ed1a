// c <- a b + keep c, for batches of matrices with any strides.
import { add, both, CELL, collect, im, mul, put, re, splat } from './simd';

/** Steps are in bytes. */
@unmanaged
export class Operand {
  first: usize;
  batch: usize;
  row: usize;
  column: usize;
}

@unmanaged
export class Gemm {
  a: Operand;
  b: Operand;
  c: Operand;
  rows: usize;
  columns: usize;
  terms: usize;
  keep: u32;
  /** Panels of four columns, or whole matrices: how many there are, and how many a task takes. */
  items: usize;
  share: usize;
}

@inline
function emit(at: usize, value: f64, keep: u32): void {
  store<f64>(at, keep ? load<f64>(at) + value : value);
}

/** Stores the first `count` of four entries of a row. */
@inline
function emitRow(at: usize, step: usize, count: usize, left: v128, right: v128, keep: u32): void {
  emit(at, f64x2.extract_lane(left, 0), keep);
  if (count > 1) emit(at + step, f64x2.extract_lane(left, 1), keep);
  if (count > 2) emit(at + 2 * step, f64x2.extract_lane(right, 0), keep);
  if (count > 3) emit(at + 3 * step, f64x2.extract_lane(right, 1), keep);
}

/** Packs a panel of b, and keeps 4 x 4 sums in registers. Past an edge, the last row or column repeats. */
export function tiledGemm(job: Gemm, task: usize, panel: usize): void {
  const a = job.a,
    b = job.b,
    c = job.c,
    rows = job.rows,
    keep = job.keep;
  const panels = (job.columns + 3) / 4,
    panelEnd = panel + CELL * job.terms,
    along = a.column;
  for (let item = task * job.share, stop = min(item + job.share, job.items); item < stop; item++) {
    const n = item / panels,
      j = (item % panels) * 4,
      width = min<usize>(4, job.columns - j);
    const b1 = min<usize>(1, width - 1) * b.column,
      b2 = min<usize>(2, width - 1) * b.column,
      b3 = (width - 1) * b.column;
    for (
      let cell = panel, at = b.first + n * b.batch + j * b.column;
      cell < panelEnd;
      cell += CELL, at += b.row
    )
      put(cell, collect(at, at + b1), collect(at + b2, at + b3));

    for (let i: usize = 0; i < rows; i += 4) {
      const height = min<usize>(4, rows - i);
      const a1 = min<usize>(1, height - 1) * a.row,
        a2 = min<usize>(2, height - 1) * a.row,
        a3 = (height - 1) * a.row;
      let left0 = both(0),
        left1 = left0,
        left2 = left0,
        left3 = left0;
      let right0 = left0,
        right1 = left0,
        right2 = left0,
        right3 = left0;
      for (
        let cell = panel, at = a.first + n * a.batch + i * a.row;
        cell < panelEnd;
        cell += CELL, at += along
      ) {
        const left = re(cell),
          right = im(cell);
        let x = splat(at);
        left0 = add(left0, mul(x, left));
        right0 = add(right0, mul(x, right));
        x = splat(at + a1);
        left1 = add(left1, mul(x, left));
        right1 = add(right1, mul(x, right));
        x = splat(at + a2);
        left2 = add(left2, mul(x, left));
        right2 = add(right2, mul(x, right));
        x = splat(at + a3);
        left3 = add(left3, mul(x, left));
        right3 = add(right3, mul(x, right));
      }
      const to = c.first + n * c.batch + i * c.row + j * c.column;
      emitRow(to, c.column, width, left0, right0, keep);
      if (height > 1) emitRow(to + c.row, c.column, width, left1, right1, keep);
      if (height > 2) emitRow(to + 2 * c.row, c.column, width, left2, right2, keep);
      if (height > 3) emitRow(to + 3 * c.row, c.column, width, left3, right3, keep);
    }
  }
}

/** For matrices too small to tile. The batch is the innermost loop, since it is the long one. */
export function smallGemm(job: Gemm, task: usize): void {
  const a = job.a,
    b = job.b,
    c = job.c;
  const aStep = a.batch,
    bStep = b.batch,
    cStep = c.batch;
  const first = task * job.share,
    count = min(job.share, job.items - first);
  for (let i: usize = 0; i < job.rows; i++)
    for (let j: usize = 0; j < job.columns; j++)
      for (let k: usize = 0; k < job.terms; k++) {
        const keep: u32 = k > 0 ? 1 : job.keep;
        let x = a.first + first * aStep + i * a.row + k * a.column;
        let y = b.first + first * bStep + k * b.row + j * b.column;
        let to = c.first + first * cStep + i * c.row + j * c.column;
        for (let n: usize = 0; n < count; n++, x += aStep, y += bStep, to += cStep)
          emit(to, load<f64>(x) * load<f64>(y), keep);
      }
}

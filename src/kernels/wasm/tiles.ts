// Up to four lines of a field, into a tile and back. The lines start `step` bytes apart, and their
// points are `stride` apart. Missing lines repeat the last one.
//
// Nodes keep their order. Modes (`modal`) go through two tables: mode k is factors[k] times the
// cell at byte slots[k].
import { CELL, collect, high, im, low, mul, pair, put, re, splat, spread, word } from './simd';

@inline
function cellOf(tile: usize, k: usize, slots: usize, modal: bool): usize {
  return tile + (modal ? word(slots, k) : k * CELL);
}

@inline
function weighted(value: v128, factor: v128, modal: bool): v128 {
  return modal ? mul(value, factor) : value;
}

@inline
export function gather(
  tile: usize,
  a: usize,
  step: usize,
  lines: usize,
  stride: usize,
  first: usize,
  last: usize,
  slots: usize,
  factors: usize,
  modal: bool,
): void {
  const b = a + min(1, lines - 1) * step;
  const c = a + min(2, lines - 1) * step;
  const d = a + (lines - 1) * step;
  let k = first;
  if (stride == 8) {
    for (let i = k * 8; k < last; k += 2, i += 16) {
      const f = modal ? pair(factors + i) : f64x2.splat(1);
      const p = weighted(pair(a + i), f, modal);
      const q = weighted(pair(b + i), f, modal);
      const r = weighted(pair(c + i), f, modal);
      const s = weighted(pair(d + i), f, modal);
      put(cellOf(tile, k, slots, modal), low(p, q), low(r, s));
      put(cellOf(tile, k + 1, slots, modal), high(p, q), high(r, s));
    }
  } else if (step == 8 && lines == 4) {
    for (let at = a + k * stride; k <= last; k++, at += stride) {
      const f = modal ? splat(factors + 8 * k) : f64x2.splat(1);
      put(cellOf(tile, k, slots, modal), weighted(re(at), f, modal), weighted(im(at), f, modal));
    }
  }
  for (let i = k * stride; k <= last; k++, i += stride) {
    const f = modal ? splat(factors + 8 * k) : f64x2.splat(1);
    const r = collect(a + i, b + i);
    const s = collect(c + i, d + i);
    put(cellOf(tile, k, slots, modal), weighted(r, f, modal), weighted(s, f, modal));
  }
}

@inline
export function scatter(
  tile: usize,
  a: usize,
  step: usize,
  lines: usize,
  stride: usize,
  first: usize,
  last: usize,
  slots: usize,
  factors: usize,
  modal: bool,
): void {
  const b = a + min(1, lines - 1) * step;
  const c = a + min(2, lines - 1) * step;
  const d = a + (lines - 1) * step;
  let k = first;
  if (stride == 8) {
    for (let i = k * 8; k < last; k += 2, i += 16) {
      const f = modal ? pair(factors + i) : f64x2.splat(1);
      const one = cellOf(tile, k, slots, modal);
      const other = cellOf(tile, k + 1, slots, modal);
      const p = re(one);
      const q = re(other);
      const r = im(one);
      const s = im(other);
      v128.store(a + i, weighted(low(p, q), f, modal));
      v128.store(b + i, weighted(high(p, q), f, modal));
      v128.store(c + i, weighted(low(r, s), f, modal));
      v128.store(d + i, weighted(high(r, s), f, modal));
    }
  } else if (step == 8 && lines == 4) {
    for (let at = a + k * stride; k <= last; k++, at += stride) {
      const f = modal ? splat(factors + 8 * k) : f64x2.splat(1);
      const cell = cellOf(tile, k, slots, modal);
      put(at, weighted(re(cell), f, modal), weighted(im(cell), f, modal));
    }
  }
  for (let i = k * stride; k <= last; k++, i += stride) {
    const f = modal ? splat(factors + 8 * k) : f64x2.splat(1);
    const cell = cellOf(tile, k, slots, modal);
    spread(a + i, b + i, weighted(re(cell), f, modal));
    spread(c + i, d + i, weighted(im(cell), f, modal));
  }
}

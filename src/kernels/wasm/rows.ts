// One tridiagonal matrix, solved along x on four rows at a time:
//   y_j = gain_j f_j + link_j y_(j-1),   u_j = y_j + link_j u_(j+1).
// The sweeps are bound by latency, so each link of the dependency chain spans two nodes.
import { Axis } from './axis';
import { CELL, add, both, collect, high, im, low, mul, pair, put, re, spread } from './simd';

/** `factors` holds (gain, link) for each unknown. There are up to four rows, `step` bytes apart. */
export function solveRows(x: Axis, factors: usize, row: usize, step: usize, rows: usize, tile: usize): void {
  sweep(x, factors, row, step, rows, tile, both(0), false);
}

/** Solves four rows, 2 `gap` bytes apart, adding `coupling` times the rows between to their right sides. */
export function recoverRows(
  x: Axis,
  factors: usize,
  row: usize,
  gap: usize,
  coupling: f64,
  tile: usize,
): void {
  sweep(x, factors, row, 2 * gap, 4, tile, both(coupling), true);
}

@inline
function plus(f: v128, coupling: v128, below: v128, above: v128): v128 {
  return add(f, mul(coupling, add(below, above)));
}

@inline
function sweep(
  x: Axis,
  factors: usize,
  row: usize,
  step: usize,
  rows: usize,
  tile: usize,
  coupling: v128,
  between: bool,
): void {
  const gap = step / 2;
  const a = row + 8 * x.first;
  const count = x.last - x.first + 1;
  const paired = (count & ~1) * 8;
  const b = a + min(1, rows - 1) * step;
  const c = a + min(2, rows - 1) * step;
  const d = a + (rows - 1) * step;
  let yr = both(0);
  let yi = yr;
  let w = factors;
  let t = tile;
  let i: usize = 0;
  for (; i < paired; i += 16, w += 32, t += 2 * CELL) {
    let p = pair(a + i);
    let q = pair(b + i);
    let r = pair(c + i);
    let s = pair(d + i);
    if (between) {
      const ab = pair(a + i + gap);
      const bc = pair(b + i + gap);
      const cd = pair(c + i + gap);
      p = plus(p, coupling, pair(a + i - gap), ab);
      q = plus(q, coupling, ab, bc);
      r = plus(r, coupling, bc, cd);
      s = plus(s, coupling, cd, pair(d + i + gap));
    }
    const gain0 = v128.load64_splat(w);
    const link0 = v128.load64_splat(w, 8);
    const gain1 = v128.load64_splat(w, 16);
    const link1 = v128.load64_splat(w, 24);
    const span = mul(link0, link1);
    const gr = mul(gain0, low(p, q));
    const gi = mul(gain0, low(r, s));
    put(t, add(gr, mul(link0, yr)), add(gi, mul(link0, yi)));
    yr = add(add(mul(gain1, high(p, q)), mul(link1, gr)), mul(span, yr));
    yi = add(add(mul(gain1, high(r, s)), mul(link1, gi)), mul(span, yi));
    v128.store(t, yr, 32);
    v128.store(t, yi, 48);
  }
  if (count & 1) {
    const gain = v128.load64_splat(w);
    const link = v128.load64_splat(w, 8);
    let fr = collect(a + i, b + i);
    let fi = collect(c + i, d + i);
    if (between) {
      fr = plus(fr, coupling, collect(a + i - gap, b + i - gap), collect(a + i + gap, b + i + gap));
      fi = plus(fi, coupling, collect(c + i - gap, d + i - gap), collect(c + i + gap, d + i + gap));
    }
    yr = add(mul(gain, fr), mul(link, yr));
    yi = add(mul(gain, fi), mul(link, yi));
    spread(a + i, b + i, yr);
    spread(c + i, d + i, yi);
  } else yr = yi = both(0);
  while (i > 0) {
    i -= 16;
    w -= 32;
    t -= 2 * CELL;
    const link0 = v128.load64_splat(w, 8);
    const link1 = v128.load64_splat(w, 24);
    const span = mul(link0, link1);
    const nr = v128.load(t, 32);
    const ni = v128.load(t, 48);
    const zr = add(nr, mul(link1, yr));
    const zi = add(ni, mul(link1, yi));
    yr = add(add(re(t), mul(link0, nr)), mul(span, yr));
    yi = add(add(im(t), mul(link0, ni)), mul(span, yi));
    v128.store(a + i, low(yr, zr));
    v128.store(b + i, high(yr, zr));
    v128.store(c + i, low(yi, zi));
    v128.store(d + i, high(yi, zi));
  }
}

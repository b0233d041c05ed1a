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
    // Evenly spaced rows are reached in steps from the first, which spares registers.
    const first = a + i;
    const second = between ? first + step : b + i;
    const third = between ? second + step : c + i;
    const fourth = between ? third + step : d + i;
    let p = pair(first);
    let q = pair(second);
    let r = pair(third);
    let s = pair(fourth);
    if (between) {
      const pq = pair(first + gap);
      const qr = pair(second + gap);
      const rs = pair(third + gap);
      p = plus(p, coupling, pair(first - gap), pq);
      q = plus(q, coupling, pq, qr);
      r = plus(r, coupling, qr, rs);
      s = plus(s, coupling, rs, pair(fourth + gap));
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
    let fr = collect(a + paired, b + paired);
    let fi = collect(c + paired, d + paired);
    if (between) {
      fr = plus(
        fr,
        coupling,
        collect(a + paired - gap, b + paired - gap),
        collect(a + paired + gap, b + paired + gap),
      );
      fi = plus(
        fi,
        coupling,
        collect(c + paired - gap, d + paired - gap),
        collect(c + paired + gap, d + paired + gap),
      );
    }
    yr = add(mul(gain, fr), mul(link, yr));
    yi = add(mul(gain, fi), mul(link, yi));
    spread(a + paired, b + paired, yr);
    spread(c + paired, d + paired, yi);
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

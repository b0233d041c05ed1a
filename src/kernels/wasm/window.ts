// One point's window on a patch. A row of it is up to eight vectors of two nodes. Rows are taken in
// strips of up to four vectors, which fit the registers, and each length of strip has its own code.
// The hot loops test at their foot: V8 hoists nothing out of a loop that may not run.
import { add, both, mul, pair } from './simd';

@unmanaged
export class Window {
  /** For each vector of a row, and each power from the highest: two values and two slopes. */
  table: usize;
  degree: usize;
  vectors: usize;
  dimension: usize;
  /** Rows in a plane, and planes: the width, or 1 past the dimension. */
  rows: usize;
  planes: usize;
  /** Of the patch. */
  rowBytes: usize;
  planeBytes: usize;
}

// The weights: values and slopes along x, along y and along z. The results of a gather follow them.
const SLOPES: usize = 128;
const Y: usize = 2 * SLOPES;
const Z: usize = 2 * Y;
export const RESULTS: usize = 3 * Y;
export const WEIGHTS: usize = RESULTS + 64;

/** Two polynomials at the three arguments. Six of Horner's chains side by side hide their latency. */
@inline
function horner(at: usize, apart: usize, degree: usize, point: usize, to: usize, second: usize): void {
  const u = v128.load64_splat(point);
  const v = v128.load64_splat(point, 8);
  const w = v128.load64_splat(point, 16);
  let x0 = pair(at);
  let x1 = pair(at + apart);
  let y0 = x0;
  let y1 = x1;
  let z0 = x0;
  let z1 = x1;
  do {
    at += 32;
    const c0 = pair(at);
    const c1 = pair(at + apart);
    x0 = add(mul(x0, u), c0);
    x1 = add(mul(x1, u), c1);
    y0 = add(mul(y0, v), c0);
    y1 = add(mul(y1, v), c1);
    z0 = add(mul(z0, w), c0);
    z1 = add(mul(z1, w), c1);
  } while (--degree);
  v128.store(to, x0);
  v128.store(to, y0, Y);
  v128.store(to, z0, Z);
  v128.store(second, x1);
  v128.store(second, y1, Y);
  v128.store(second, z1, Z);
}

/** The weights at the three arguments that `point` starts with. */
function weigh(window: Window, point: usize, weights: usize, slopes: bool): void {
  const degree = window.degree;
  const column: usize = 32 * (degree + 1);
  const step: usize = slopes ? 1 : 2;
  let k: usize = 0;
  do {
    const to = weights + 16 * k;
    horner(window.table + column * k, slopes ? 16 : column, degree, point, to, to + (slopes ? SLOPES : 16));
    k += step;
  } while (k < window.vectors);
  for (let axis = window.dimension; axis < 3; axis++) {
    store<f64>(weights + Y * axis, 1);
    store<f64>(weights + Y * axis, 0, SLOPES);
  }
}

/** Adds charge W to a strip of n vectors, whose weights along x are at `strip`. */
@inline
function spreadCharge(window: Window, corner: usize, weights: usize, strip: usize, q: v128, n: i32): void {
  const rowBytes = window.rowBytes;
  const planeBytes = window.planeBytes;
  const yEnd = weights + 8 * window.rows;
  const zEnd = weights + 8 * window.planes;
  let z = weights;
  do {
    const c = mul(q, v128.load64_splat(z, Z));
    const x0 = mul(c, v128.load(strip));
    const x1 = n > 1 ? mul(c, v128.load(strip, 16)) : c;
    const x2 = n > 2 ? mul(c, v128.load(strip, 32)) : c;
    const x3 = n > 3 ? mul(c, v128.load(strip, 48)) : c;
    let row = corner;
    let y = weights;
    do {
      const a = v128.load64_splat(y, Y);
      addToRow(row, mul(a, x0), mul(a, x1), mul(a, x2), mul(a, x3), n);
      row += rowBytes;
      y += 8;
    } while (y < yEnd);
    corner += planeBytes;
    z += 8;
  } while (z < zEnd);
}

@inline
function addToRow(row: usize, a0: v128, a1: v128, a2: v128, a3: v128, n: i32): void {
  v128.store(row, add(v128.load(row), a0));
  if (n > 1) v128.store(row, add(v128.load(row, 16), a1), 16);
  if (n > 2) v128.store(row, add(v128.load(row, 32), a2), 32);
  if (n > 3) v128.store(row, add(v128.load(row, 48), a3), 48);
}

@inline
function blend(a: v128, x: v128, b: v128, y: v128): v128 {
  return add(mul(a, x), mul(b, y));
}

/** Adds (charge + dipole . grad) W. */
@inline
function spreadDipole(
  window: Window,
  corner: usize,
  weights: usize,
  strip: usize,
  strength: usize,
  n: i32,
): void {
  const rowBytes = window.rowBytes;
  const yEnd = weights + 8 * window.rows;
  for (let z = weights, zEnd = z + 8 * window.planes; z < zEnd; z += 8, corner += window.planeBytes) {
    const wz = load<f64>(z, Z);
    const c = both(load<f64>(strength, 24) * wz + load<f64>(strength, 16) * load<f64>(z, Z + SLOPES));
    const cx = both(load<f64>(strength) * wz);
    const cy = both(load<f64>(strength, 8) * wz);
    const w0 = v128.load(strip);
    const w1 = v128.load(strip, 16);
    const w2 = v128.load(strip, 32);
    const w3 = v128.load(strip, 48);
    const x0 = blend(c, w0, cx, v128.load(strip, SLOPES));
    const x1 = blend(c, w1, cx, v128.load(strip, SLOPES + 16));
    const x2 = blend(c, w2, cx, v128.load(strip, SLOPES + 32));
    const x3 = blend(c, w3, cx, v128.load(strip, SLOPES + 48));
    let row = corner;
    let y = weights;
    do {
      const a = v128.load64_splat(y, Y);
      const b = mul(cy, v128.load64_splat(y, Y + SLOPES));
      addToRow(row, blend(a, x0, b, w0), blend(a, x1, b, w1), blend(a, x2, b, w2), blend(a, x3, b, w3), n);
      row += rowBytes;
      y += 8;
    } while (y < yEnd);
  }
}

@inline
function along(strip: usize, a0: v128, a1: v128, a2: v128, a3: v128, n: i32): v128 {
  let sum = mul(a0, v128.load(strip));
  if (n > 1) sum = add(sum, mul(a1, v128.load(strip, 16)));
  if (n > 2) sum = add(sum, mul(a2, v128.load(strip, 32)));
  if (n > 3) sum = add(sum, mul(a3, v128.load(strip, 48)));
  return sum;
}

/** Adds a strip's share to the value and the gradient. */
@inline
function gatherStrip(window: Window, corner: usize, weights: usize, strip: usize, n: i32): void {
  const rowBytes = window.rowBytes;
  const planeBytes = window.planeBytes;
  const yEnd = weights + 8 * window.rows;
  const zEnd = weights + 8 * window.planes;
  const stripSlopes = strip + SLOPES;
  const results = weights + RESULTS;
  let z = weights;
  do {
    // The plane's columns, summed along y with the values (a) and with the slopes (b).
    let a0 = both(0);
    let a1 = a0;
    let a2 = a0;
    let a3 = a0;
    let b0 = a0;
    let b1 = a0;
    let b2 = a0;
    let b3 = a0;
    let row = corner;
    let y = weights;
    do {
      const value = v128.load64_splat(y, Y);
      const slope = v128.load64_splat(y, Y + SLOPES);
      const f0 = v128.load(row);
      const f1 = n > 1 ? v128.load(row, 16) : f0;
      const f2 = n > 2 ? v128.load(row, 32) : f0;
      const f3 = n > 3 ? v128.load(row, 48) : f0;
      a0 = add(a0, mul(value, f0));
      b0 = add(b0, mul(slope, f0));
      a1 = add(a1, mul(value, f1));
      b1 = add(b1, mul(slope, f1));
      a2 = add(a2, mul(value, f2));
      b2 = add(b2, mul(slope, f2));
      a3 = add(a3, mul(value, f3));
      b3 = add(b3, mul(slope, f3));
      row += rowBytes;
      y += 8;
    } while (y < yEnd);
    const sum = along(strip, a0, a1, a2, a3, n);
    const dx = along(stripSlopes, a0, a1, a2, a3, n);
    const dy = along(strip, b0, b1, b2, b3, n);
    const wz = v128.load64_splat(z, Z);
    addToRow(results, mul(wz, sum), mul(wz, dx), mul(wz, dy), mul(v128.load64_splat(z, Z + SLOPES), sum), 4);
    corner += planeBytes;
    z += 8;
  } while (z < zEnd);
}

/** With no strength it gathers. */
@inline
function strip(
  window: Window,
  corner: usize,
  weights: usize,
  x: usize,
  strength: usize,
  dipolar: bool,
  n: i32,
): void {
  if (!strength) gatherStrip(window, corner, weights, x, n);
  else if (dipolar) spreadDipole(window, corner, weights, x, strength, n);
  else spreadCharge(window, corner, weights, x, v128.load64_splat(strength, 24), n);
}

// Functions of their own, or the optimiser folds the four into one that tests n.
function strip1(
  window: Window,
  corner: usize,
  weights: usize,
  x: usize,
  strength: usize,
  dipolar: bool,
): void {
  strip(window, corner, weights, x, strength, dipolar, 1);
}
function strip2(
  window: Window,
  corner: usize,
  weights: usize,
  x: usize,
  strength: usize,
  dipolar: bool,
): void {
  strip(window, corner, weights, x, strength, dipolar, 2);
}
function strip3(
  window: Window,
  corner: usize,
  weights: usize,
  x: usize,
  strength: usize,
  dipolar: bool,
): void {
  strip(window, corner, weights, x, strength, dipolar, 3);
}
function strip4(
  window: Window,
  corner: usize,
  weights: usize,
  x: usize,
  strength: usize,
  dipolar: bool,
): void {
  strip(window, corner, weights, x, strength, dipolar, 4);
}

/**
 * Spreads a strength, which is a dipole's three entries and then a charge. With none, it adds the value
 * and the gradient to RESULTS, each as two lanes.
 */
export function applyWindow(
  window: Window,
  point: usize,
  corner: usize,
  weights: usize,
  strength: usize,
  dipolar: bool,
): void {
  weigh(window, point, weights, dipolar || !strength);
  for (let x = weights, n = <i32>window.vectors; n > 0; n -= 4, x += 64, corner += 64) {
    if (n == 1) strip1(window, corner, weights, x, strength, dipolar);
    else if (n == 2) strip2(window, corner, weights, x, strength, dipolar);
    else if (n == 3) strip3(window, corner, weights, x, strength, dipolar);
    else strip4(window, corner, weights, x, strength, dipolar);
  }
}

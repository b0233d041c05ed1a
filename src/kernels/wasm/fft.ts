// The FFT as polynomial evaluation. A block of a tile is a polynomial modulo z^n - e^(i angle), and a
// pass splits it into `radix` shorter ones, in place, until each is a value at one root. The twiddles
// are constant through a block, and nothing is reordered: the plan knows where each root ends up.
import { inIm, inRe, output, radix2, radix3, radix4, radix5, radixOdd } from './butterflies';
import { CELL, add, im, mul, put, putProduct, re, splat, sub, zero } from './simd';

/** The DFT of a large prime, as a cyclic convolution of a smooth length (Bluestein). */
@unmanaged
export class Chirp {
  length: usize;
  passes: Pass;
  /** (cos, sin) of pi s^2 / radix. */
  chirp: usize;
  /** The values of the conjugate chirp, over `length`, as a tile. */
  spectrum: usize;
}

/** Splits the blocks in bytes start..end of a tile into parts of `gap` bytes. */
@unmanaged
export class Pass {
  radix: usize;
  start: usize;
  end: usize;
  gap: usize;
  /** For each block, (cos, sin) of s angle / radix for s = 1..radix - 1. */
  twiddles: usize;
  /** A radix above 5 has one of these two. */
  roots: usize;
  chirp: Chirp | null;
  next: Pass | null;
}

function bluestein(a: usize, gap: usize, w: usize, back: bool, radix: usize, plan: Chirp, work: usize): void {
  const bytes = plan.length * CELL;
  const chirp = plan.chirp;
  const spectrum = plan.spectrum;
  put(work, re(a), im(a));
  for (let s: usize = 1; s < radix; s++) {
    const r = re(a + s * gap);
    const i = im(a + s * gap);
    const c = chirp + 16 * s;
    putProduct(work + s * CELL, inRe(r, i, w, s, back), inIm(r, i, w, s, back), splat(c), splat(c + 8));
  }
  zero(work + radix * CELL, bytes - radix * CELL);
  evaluate(plan.passes, work, 0);
  for (let k: usize = 0; k < bytes; k += CELL)
    putProduct(work + k, re(work + k), im(work + k), re(spectrum + k), im(spectrum + k));
  // The transpose stands in for the inverse, and leaves the result backwards.
  evaluateTransposed(plan.passes, work, 0);
  put(a, re(work), im(work));
  for (let q: usize = 1; q < radix; q++) {
    const at = work + bytes - q * CELL;
    const r = re(at);
    const i = im(at);
    const cos = splat(chirp + 16 * q);
    const sin = splat(chirp + 16 * q + 8);
    output(a + q * gap, sub(mul(r, cos), mul(i, sin)), add(mul(i, cos), mul(r, sin)), w, q, back);
  }
}

function splitByChirp(pass: Pass, tile: usize, work: usize, back: bool): void {
  const radix = pass.radix;
  const gap = pass.gap;
  const end = tile + pass.end;
  for (let a = tile + pass.start, w = pass.twiddles; a < end; a += (radix - 1) * gap, w += 16 * (radix - 1))
    for (const stop = a + gap; a < stop; a += CELL) bluestein(a, gap, w, back, radix, pass.chirp!, work);
}

@inline
function split4(pass: Pass, tile: usize, back: bool): void {
  const gap = pass.gap;
  const end = tile + pass.end;
  for (let a = tile + pass.start, w = pass.twiddles; a < end; a += 3 * gap, w += 48) {
    const c1 = v128.load64_splat(w);
    const s1 = v128.load64_splat(w, 8);
    const c2 = v128.load64_splat(w, 16);
    const s2 = v128.load64_splat(w, 24);
    const c3 = v128.load64_splat(w, 32);
    const s3 = v128.load64_splat(w, 40);
    const stop = a + gap;
    do {
      radix4(a, gap, c1, s1, c2, s2, c3, s3, back);
      a += CELL;
    } while (a < stop);
  }
}

/** The `unrolled` radix is a constant, or 0 for the general butterfly. */
@inline
function splitBy(unrolled: usize, pass: Pass, tile: usize, work: usize, back: bool): void {
  const radix = pass.radix;
  const gap = pass.gap;
  const end = tile + pass.end;
  for (let a = tile + pass.start, w = pass.twiddles; a < end; a += (radix - 1) * gap, w += 16 * (radix - 1)) {
    for (const stop = a + gap; a < stop; a += CELL) {
      if (unrolled == 2) radix2(a, gap, w, back);
      else if (unrolled == 3) radix3(a, gap, w, back);
      else if (unrolled == 5) radix5(a, gap, w, back);
      else radixOdd(a, gap, w, back, radix, pass.roots, work);
    }
  }
}

/** Each constant radix compiles to a loop of its own. */
@inline
function split(pass: Pass, tile: usize, work: usize, back: bool): void {
  if (pass.radix == 4) split4(pass, tile, back);
  else if (pass.radix == 2) splitBy(2, pass, tile, work, back);
  else if (pass.radix == 3) splitBy(3, pass, tile, work, back);
  else if (pass.radix == 5) splitBy(5, pass, tile, work, back);
  else splitBy(0, pass, tile, work, back);
}

/** Coefficients to values. */
export function evaluate(pass: Pass | null, tile: usize, work: usize): void {
  if (!pass) return;
  if (pass.chirp) splitByChirp(pass, tile, work, false);
  else split(pass, tile, work, false);
  evaluate(pass.next, tile, work);
}

export function evaluateTransposed(pass: Pass | null, tile: usize, work: usize): void {
  if (!pass) return;
  evaluateTransposed(pass.next, tile, work);
  if (pass.chirp) splitByChirp(pass, tile, work, true);
  else split(pass, tile, work, true);
}

/** Finishes the plan of a chirp, whose `spectrum` comes holding coefficients. */
export function prepareChirp(plan: Chirp): void {
  evaluate(plan.passes, plan.spectrum, 0);
}

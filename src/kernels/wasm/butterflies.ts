// A butterfly multiplies input s by twiddle s, and takes the DFT: out_q = sum_s in_s e^(2 pi i q s / radix).
// The DFT is symmetric, so the transposed butterfly (`back`) only moves the twiddles to the outputs.
import { add, both, im, mul, put, putProduct, re, splat, sub } from './simd';

// Input s, whose twiddle (cos, sin) is at w + 16 (s - 1).

@inline
export function inRe(r: v128, i: v128, w: usize, s: usize, back: bool): v128 {
  return back ? r : sub(mul(r, splat(w + 16 * s - 16)), mul(i, splat(w + 16 * s - 8)));
}

@inline
export function inIm(r: v128, i: v128, w: usize, s: usize, back: bool): v128 {
  return back ? i : add(mul(i, splat(w + 16 * s - 16)), mul(r, splat(w + 16 * s - 8)));
}

@inline
export function output(cell: usize, r: v128, i: v128, w: usize, s: usize, back: bool): void {
  if (back) putProduct(cell, r, i, splat(w + 16 * s - 16), splat(w + 16 * s - 8));
  else put(cell, r, i);
}

@inline
export function radix2(a: usize, gap: usize, w: usize, back: bool): void {
  const b = a + gap;
  const ar = re(a);
  const ai = im(a);
  const r1 = re(b);
  const i1 = im(b);
  const br = inRe(r1, i1, w, 1, back);
  const bi = inIm(r1, i1, w, 1, back);
  put(a, add(ar, br), add(ai, bi));
  output(b, sub(ar, br), sub(ai, bi), w, 1, back);
}

@inline
export function radix3(a: usize, gap: usize, w: usize, back: bool): void {
  const b = a + gap;
  const c = b + gap;
  const half = both(0.5);
  const sine = both(0.8660254037844386);
  const r1 = re(b);
  const i1 = im(b);
  const br = inRe(r1, i1, w, 1, back);
  const bi = inIm(r1, i1, w, 1, back);
  const r2 = re(c);
  const i2 = im(c);
  const cr = inRe(r2, i2, w, 2, back);
  const ci = inIm(r2, i2, w, 2, back);
  const sr = add(br, cr);
  const si = add(bi, ci);
  const dr = mul(sine, sub(br, cr));
  const di = mul(sine, sub(bi, ci));
  const ar = re(a);
  const ai = im(a);
  const mr = sub(ar, mul(half, sr));
  const mi = sub(ai, mul(half, si));
  put(a, add(ar, sr), add(ai, si));
  output(b, sub(mr, di), add(mi, dr), w, 1, back);
  output(c, add(mr, di), sub(mi, dr), w, 2, back);
}

/** The six parts of the twiddles are arguments, so that they stay in registers through a block. */
@inline
export function radix4(
  a: usize,
  gap: usize,
  c1: v128,
  s1: v128,
  c2: v128,
  s2: v128,
  c3: v128,
  s3: v128,
  back: bool,
): void {
  const b = a + gap;
  const c = b + gap;
  const d = c + gap;
  const r1 = re(b);
  const i1 = im(b);
  const br = back ? r1 : sub(mul(r1, c1), mul(i1, s1));
  const bi = back ? i1 : add(mul(i1, c1), mul(r1, s1));
  const r3 = re(d);
  const i3 = im(d);
  const dr = back ? r3 : sub(mul(r3, c3), mul(i3, s3));
  const di = back ? i3 : add(mul(i3, c3), mul(r3, s3));
  const sr = add(br, dr);
  const si = add(bi, di);
  const tr = sub(br, dr);
  const ti = sub(bi, di);
  const r2 = re(c);
  const i2 = im(c);
  const cr = back ? r2 : sub(mul(r2, c2), mul(i2, s2));
  const ci = back ? i2 : add(mul(i2, c2), mul(r2, s2));
  const ar = re(a);
  const ai = im(a);
  const er = add(ar, cr);
  const ei = add(ai, ci);
  const or = sub(ar, cr);
  const oi = sub(ai, ci);
  put(a, add(er, sr), add(ei, si));
  if (back) {
    putProduct(c, sub(er, sr), sub(ei, si), c2, s2);
    putProduct(b, sub(or, ti), add(oi, tr), c1, s1);
    putProduct(d, add(or, ti), sub(oi, tr), c3, s3);
  } else {
    put(c, sub(er, sr), sub(ei, si));
    put(b, sub(or, ti), add(oi, tr));
    put(d, add(or, ti), sub(oi, tr));
  }
}

@inline
export function radix5(a: usize, gap: usize, w: usize, back: bool): void {
  const b = a + gap;
  const c = b + gap;
  const d = c + gap;
  const e = d + gap;
  const cos1 = both(0.30901699437494745);
  const sin1 = both(0.9510565162951535);
  const cos2 = both(-0.8090169943749475);
  const sin2 = both(0.5877852522924731);
  const r1 = re(b);
  const i1 = im(b);
  const br = inRe(r1, i1, w, 1, back);
  const bi = inIm(r1, i1, w, 1, back);
  const r4 = re(e);
  const i4 = im(e);
  const er = inRe(r4, i4, w, 4, back);
  const ei = inIm(r4, i4, w, 4, back);
  const pr = add(br, er);
  const pi = add(bi, ei);
  const ur = sub(br, er);
  const ui = sub(bi, ei);
  const r2 = re(c);
  const i2 = im(c);
  const cr = inRe(r2, i2, w, 2, back);
  const ci = inIm(r2, i2, w, 2, back);
  const r3 = re(d);
  const i3 = im(d);
  const dr = inRe(r3, i3, w, 3, back);
  const di = inIm(r3, i3, w, 3, back);
  const qr = add(cr, dr);
  const qi = add(ci, di);
  const vr = sub(cr, dr);
  const vi = sub(ci, di);
  const ar = re(a);
  const ai = im(a);
  put(a, add(ar, add(pr, qr)), add(ai, add(pi, qi)));
  const mr = add(ar, add(mul(cos1, pr), mul(cos2, qr)));
  const mi = add(ai, add(mul(cos1, pi), mul(cos2, qi)));
  const sr = add(mul(sin1, ur), mul(sin2, vr));
  const si = add(mul(sin1, ui), mul(sin2, vi));
  output(b, sub(mr, si), add(mi, sr), w, 1, back);
  output(e, add(mr, si), sub(mi, sr), w, 4, back);
  const nr = add(ar, add(mul(cos2, pr), mul(cos1, qr)));
  const ni = add(ai, add(mul(cos2, pi), mul(cos1, qi)));
  const tr = sub(mul(sin2, ur), mul(sin1, vr));
  const ti = sub(mul(sin2, ui), mul(sin1, vi));
  output(c, sub(nr, ti), add(ni, tr), w, 2, back);
  output(d, add(nr, ti), sub(ni, tr), w, 3, back);
}

/** Any odd radix, in radix^2 / 4 steps. `roots` holds (cos, sin) of 2 pi s / radix. */
export function radixOdd(
  a: usize,
  gap: usize,
  w: usize,
  back: bool,
  radix: usize,
  roots: usize,
  work: usize,
): void {
  const ar = re(a);
  const ai = im(a);
  const half = radix / 2;
  let sumRe = ar;
  let sumIm = ai;
  for (let s: usize = 1, at = work; s <= half; s++, at += 64) {
    const t = radix - s;
    const r1 = re(a + s * gap);
    const i1 = im(a + s * gap);
    const r2 = re(a + t * gap);
    const i2 = im(a + t * gap);
    const br = inRe(r1, i1, w, s, back);
    const bi = inIm(r1, i1, w, s, back);
    const cr = inRe(r2, i2, w, t, back);
    const ci = inIm(r2, i2, w, t, back);
    put(at, add(br, cr), add(bi, ci));
    put(at + 32, sub(br, cr), sub(bi, ci));
    sumRe = add(sumRe, add(br, cr));
    sumIm = add(sumIm, add(bi, ci));
  }
  put(a, sumRe, sumIm);
  for (let q: usize = 1; q <= half; q++) {
    let mr = ar;
    let mi = ai;
    let sr = both(0);
    let si = sr;
    for (let at = work, end = work + 64 * half, k = q; at < end; at += 64) {
      const cos = splat(roots + 16 * k);
      const sin = splat(roots + 16 * k + 8);
      mr = add(mr, mul(cos, re(at)));
      mi = add(mi, mul(cos, im(at)));
      sr = add(sr, mul(sin, re(at + 32)));
      si = add(si, mul(sin, im(at + 32)));
      k = min(k + q, k + q - radix); // modulo radix: the wrong one wraps to a huge number
    }
    output(a + q * gap, sub(mr, si), add(mi, sr), w, q, back);
    output(a + (radix - q) * gap, add(mr, si), sub(mi, sr), w, radix - q, back);
  }
}

// Sums of sines and cosines as polynomials. Where z = e^(i theta) and z^m = i,
//   2 sin(j theta) = z^(m-j) - i z^j   and   2 cos(j theta) = z^j - i z^(m-j).
// Each map from nodes to modes is real, so the real and imaginary parts of a tile never mix: they
// carry separate lines, and need no unpacking.
import { CELL, add, both, im, mul, put, re, scaleCell, sub, twice } from './simd';

/**
 * Folds nodes 0..2m about the middle. The part that holds the even modes is the same problem on
 * 0..m; the rest becomes a polynomial modulo z^m - i in m..2m - 1. Here m counts bytes.
 */
@inline
export function fold(tile: usize, m: usize, sines: bool): void {
  for (let a = tile + CELL, b = tile + m - CELL; a <= b; a += CELL, b -= CELL) {
    const c = a + m;
    const d = b + m;
    const ar = re(a);
    const ai = im(a);
    const br = re(b);
    const bi = im(b);
    const cr = re(c);
    const ci = im(c);
    const dr = re(d);
    const di = im(d);
    if (sines) {
      put(a, sub(ar, dr), sub(ai, di));
      put(b, sub(br, cr), sub(bi, ci));
    } else {
      put(a, add(ar, dr), add(ai, di));
      put(b, add(br, cr), add(bi, ci));
    }
    const pr = sines ? add(br, cr) : sub(ar, dr);
    const pi = sines ? add(bi, ci) : sub(ai, di);
    const qr = sines ? add(ar, dr) : sub(br, cr);
    const qi = sines ? add(ai, di) : sub(bi, ci);
    put(c, add(pr, qi), sub(pi, qr));
    put(d, add(qr, pi), sub(qi, pr));
  }
}

@inline
export function foldTransposed(tile: usize, m: usize, sines: bool): void {
  for (let a = tile + CELL, b = tile + m - CELL; a <= b; a += CELL, b -= CELL) {
    const c = a + m;
    const d = b + m;
    const ar = re(a);
    const ai = im(a);
    const br = re(b);
    const bi = im(b);
    const cr = re(c);
    const ci = im(c);
    const dr = re(d);
    const di = im(d);
    const pr = add(cr, di);
    const pi = sub(ci, dr);
    const qr = add(dr, ci);
    const qi = sub(di, cr);
    if (sines) {
      put(a, add(qr, ar), add(qi, ai));
      put(d, sub(qr, ar), sub(qi, ai));
      put(b, add(pr, br), add(pi, bi));
      put(c, sub(pr, br), sub(pi, bi));
    } else {
      put(a, add(ar, pr), add(ai, pi));
      put(d, sub(ar, pr), sub(ai, pi));
      put(b, add(br, qr), add(bi, qi));
      put(c, sub(br, qr), sub(bi, qi));
    }
  }
}

/** The rest of a fold of cosines: its ends and middle. The last node stays in one place, `end`. */
@inline
export function foldEnds(first: usize, middle: usize, end: usize): void {
  const ar = re(first);
  const ai = im(first);
  const br = re(end);
  const bi = im(end);
  put(end, re(middle), im(middle));
  put(first, add(ar, br), add(ai, bi));
  put(middle, twice(sub(ar, br)), twice(sub(ai, bi)));
}

@inline
export function foldEndsTransposed(first: usize, middle: usize, end: usize): void {
  const ar = re(first);
  const ai = im(first);
  const br = twice(re(middle));
  const bi = twice(im(middle));
  put(middle, re(end), im(end));
  put(first, add(ar, br), add(ai, bi));
  put(end, sub(ar, br), sub(ai, bi));
}

/**
 * Makes a polynomial of what folding leaves, in the first `bytes` of a tile:
 * c_j = alpha x_j + beta x_(n-j), and c_0 is twice the node at `constant`.
 */
@unmanaged
export class Twist {
  alphaRe: f64;
  alphaIm: f64;
  betaRe: f64;
  betaIm: f64;
  bytes: usize;
  constant: usize;
}

export function twist(t: Twist, tile: usize, transposed: bool): void {
  if (transposed) scaleCell(tile + t.constant, tile, 2);
  else scaleCell(tile, tile + t.constant, 2);
  const pr = both(t.alphaRe);
  const pi = both(t.alphaIm);
  const qr = both(t.betaRe);
  const qi = both(t.betaIm);
  for (let a = tile + CELL, b = tile + t.bytes - CELL; a <= b; a += CELL, b -= CELL) {
    const ar = re(a);
    const ai = im(a);
    const br = re(b);
    const bi = im(b);
    put(
      a,
      add(sub(mul(pr, ar), mul(pi, ai)), sub(mul(qr, br), mul(qi, bi))),
      add(add(mul(pr, ai), mul(pi, ar)), add(mul(qr, bi), mul(qi, br))),
    );
    put(
      b,
      add(sub(mul(pr, br), mul(pi, bi)), sub(mul(qr, ar), mul(qi, ai))),
      add(add(mul(pr, bi), mul(pi, br)), add(mul(qr, ai), mul(qi, ar))),
    );
  }
}

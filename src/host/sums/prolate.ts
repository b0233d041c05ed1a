// The prolate spheroidal wave function psi of order zero. Of all functions on [-1, 1], its transform is
// the most concentrated in [-c, c], and there that transform is psi itself, stretched.
import { Chebyshev } from '../linear/chebyshev.js';

export class Prolate {
  /** psi on [-1, 1], scaled to integrate to 1. It is about e^-c times its peak at the ends. */
  readonly shape: Chebyshev;
  /** psi / psi(0) as a series in 2 x^2 - 1. */
  private readonly even: Chebyshev;

  constructor(readonly c: number) {
    const legendre = legendreCoefficients(c);
    const sum = (x: number): number => {
      let [before, here, total] = [0, 1, 0];
      for (let n = 0; n < 2 * legendre.length; n++) {
        if (n % 2 === 0) total += legendre[n / 2] * Math.sqrt(n + 0.5) * here;
        [before, here] = [here, ((2 * n + 1) * x * here - n * before) / (n + 1)];
      }
      return total / (legendre[0] * Math.SQRT2);
    };
    this.shape = Chebyshev.fit(sum, 2 * legendre.length).trimmed(1e-16);
    const peak = this.shape.at(0);
    this.even = new Chebyshev(this.shape.coefficients.filter((_, k) => k % 2 === 0).map((a) => a / peak));
  }

  /** The integral of psi(x) cos(omega x), for |omega| <= c. Beyond, it is as small as psi's ends. */
  transform(omega: number): number {
    return this.even.at(2 * (omega / this.c) ** 2 - 1);
  }

  /** (1 - transform) / omega^2 as a series in 2 (omega / c)^2 - 1, with no cancellation at 0. */
  deficit(): Chebyshev {
    // Synthetic division by 1 + y, which is a factor since the transform is 1 at 0.
    const a = this.even.coefficients;
    const quotient = new Float64Array(a.length + 1);
    for (let k = a.length - 1; k > 0; k--) quotient[k - 1] = -2 * a[k] - 2 * quotient[k] - quotient[k + 1];
    quotient[0] /= 2;
    return new Chebyshev(quotient.map((value) => (2 * value) / this.c ** 2));
  }
}

/** The lowest eigenvector of the prolate operator in the even normalised Legendre polynomials. */
function legendreCoefficients(c: number): Float64Array {
  const count = Math.ceil(0.75 * c) + 14;
  const degrees = new Float64Array(count).map((_, i) => 2 * i);
  const diagonal = degrees.map(
    (n) => n * (n + 1) + (c * c * (2 * n * (n + 1) - 1)) / ((2 * n + 3) * (2 * n - 1)),
  );
  const beside = degrees.map(
    (n) => (c * c * (n + 2) * (n + 1)) / ((2 * n + 3) * Math.sqrt((2 * n + 1) * (2 * n + 5))),
  );

  // Inverse iteration. The eigenvalue lies between c - 1 and c, and the next is about five times that.
  const pivots = diagonal.map((entry) => entry - (c - 1.5));
  for (let i = 1; i < count; i++) pivots[i] -= beside[i - 1] ** 2 / pivots[i - 1];
  const v = new Float64Array(count);
  v[0] = 1;
  for (let sweep = 0; sweep < 30; sweep++) {
    for (let i = 1; i < count; i++) v[i] -= (beside[i - 1] / pivots[i - 1]) * v[i - 1];
    for (let i = count - 1; i >= 0; i--)
      v[i] = (v[i] - (i + 1 < count ? beside[i] * v[i + 1] : 0)) / pivots[i];
    for (let i = count - 1; i >= 0; i--) v[i] /= v[0];
  }
  return v;
}

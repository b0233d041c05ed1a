// Polynomial approximation on [-1, 1].

/** The zeros of T_count, falling. */
export function chebyshevNodes(count: number): Float64Array {
  return new Float64Array(count).map((_, j) => Math.cos((Math.PI * (j + 0.5)) / count));
}

/** A series in the Chebyshev polynomials. */
export class Chebyshev {
  constructor(readonly coefficients: Float64Array) {}

  /** Interpolates at `count` nodes. */
  static fit(f: (x: number) => number, count: number): Chebyshev {
    const values = chebyshevNodes(count).map(f);
    const cosines = new Float64Array(4 * count).map((_, m) => Math.cos((Math.PI * m) / (2 * count)));
    return new Chebyshev(
      values.map((_, k) => {
        let sum = 0;
        for (let j = 0; j < count; j++) sum += values[j] * cosines[(k * (2 * j + 1)) % (4 * count)];
        return ((k ? 2 : 1) * sum) / count;
      }),
    );
  }

  /** Clenshaw's recurrence. */
  at(x: number): number {
    const { coefficients } = this;
    let next = 0;
    let after = 0;
    for (let k = coefficients.length - 1; k > 0; k--) {
      const here = coefficients[k] + 2 * x * next - after;
      after = next;
      next = here;
    }
    return coefficients[0] + x * next - after;
  }

  derivative(): Chebyshev {
    const { coefficients } = this;
    const out = new Float64Array(coefficients.length + 1);
    for (let k = coefficients.length - 1; k > 0; k--) out[k - 1] = out[k + 1] + 2 * k * coefficients[k];
    out[0] /= 2;
    return new Chebyshev(out.slice(0, Math.max(1, coefficients.length - 1)));
  }

  /** The integral from -1. */
  integral(): Chebyshev {
    const c = (k: number): number => (this.coefficients[k] ?? 0) * (k ? 1 : 2);
    const out = new Float64Array(this.coefficients.length + 1).map(
      (_, k) => k && (c(k - 1) - c(k + 1)) / (2 * k),
    );
    out[0] = -new Chebyshev(out).at(-1);
    return new Chebyshev(out);
  }

  /** Without the last terms that are below a share of the largest. */
  trimmed(share: number): Chebyshev {
    const least = share * Math.max(...this.coefficients.map(Math.abs));
    return new Chebyshev(
      this.coefficients.slice(
        0,
        1 +
          Math.max(
            0,
            this.coefficients.findLastIndex((c) => Math.abs(c) > least),
          ),
      ),
    );
  }
}

/** The coefficients of 1, x, x^2, ... in the polynomial through the values at the nodes. Bjorck and Pereyra. */
export function powerCoefficients(nodes: Float64Array, values: Float64Array): Float64Array {
  const c = values.slice();
  const n = c.length;
  for (let k = 1; k < n; k++)
    for (let j = n - 1; j >= k; j--) c[j] = (c[j] - c[j - 1]) / (nodes[j] - nodes[j - k]);
  for (let k = n - 2; k >= 0; k--) for (let j = k; j < n - 1; j++) c[j] -= nodes[k] * c[j + 1];
  return c;
}

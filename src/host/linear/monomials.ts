const key = ([i, j, k]: readonly number[]): number => i + 64 * (j + 64 * k);

/** The monomials up to a degree, sorted by degree, so that a lower degree is a prefix. */
export class Monomials {
  readonly exponents: number[][] = [];
  readonly count: number;
  /** Monomial m is monomial tree[2 m] times coordinate tree[2 m + 1]. */
  readonly tree: Int32Array;
  private readonly indices = new Map<number, number>();

  constructor(
    readonly dimension: number,
    readonly degree: number,
  ) {
    for (let total = 0; total <= degree; total++)
      for (let i = 0; i <= total; i++)
        for (let k = 0; k <= (dimension === 3 ? total - i : 0); k++)
          this.exponents.push([i, total - i - k, k]);
    this.count = this.exponents.length;
    this.exponents.forEach((exponent, m) => this.indices.set(key(exponent), m));
    this.tree = new Int32Array(2 * this.count);
    for (let m = 1; m < this.count; m++) {
      const axis = this.exponents[m].findIndex((power) => power > 0);
      this.tree.set([this.lowered(m, axis, 1), axis], 2 * m);
    }
  }

  indexOf(exponents: readonly number[]): number {
    return this.indices.get(key(exponents)) as number;
  }

  /** The index of monomial m with one power lowered. */
  lowered(m: number, axis: number, by: number): number {
    return this.indices.get(key(this.exponents[m]) - by * 64 ** axis) as number;
  }

  /** The polynomial with these coefficients, at a point. */
  evaluate(coefficients: Float64Array, point: readonly number[]): number {
    // Horner's rule on the tree: each monomial hands its share to its parent.
    const sums = coefficients.slice(0, this.count);
    for (let m = this.count - 1; m > 0; m--) sums[this.tree[2 * m]] += sums[m] * point[this.tree[2 * m + 1]];
    return sums[0];
  }

  /** The Laplacian of a polynomial, from coefficients to coefficients. */
  laplacian(coefficients: Float64Array): Float64Array {
    const out = new Float64Array(this.count);
    coefficients.forEach((coefficient, m) => {
      if (coefficient === 0) return;
      this.exponents[m].forEach((power, axis) => {
        if (power > 1) out[this.lowered(m, axis, 2)] += power * (power - 1) * coefficient;
      });
    });
    return out;
  }
}

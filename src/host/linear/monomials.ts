/** The monomials up to a degree, sorted by degree, so that a lower degree is a prefix. */
export class Monomials {
  readonly exponents: number[][] = [];
  readonly count: number;
  /** Filled by `evaluate` and `differentiate`. */
  readonly values: Float64Array;
  readonly slopes: Float64Array;
  /** Each monomial is an earlier one times a coordinate. */
  private readonly parents: Int32Array;
  private readonly axes: Int32Array;
  private readonly point = new Float64Array(3);

  constructor(
    readonly dimension: number,
    readonly degree: number,
  ) {
    for (let total = 0; total <= degree; total++)
      for (let i = 0; i <= total; i++)
        for (let k = 0; k <= (dimension === 3 ? total - i : 0); k++)
          this.exponents.push([i, total - i - k, k]);
    this.count = this.exponents.length;
    this.values = new Float64Array(this.count);
    this.slopes = new Float64Array(this.count);
    this.axes = Int32Array.from(this.exponents, (exponent) => exponent.findIndex((power) => power > 0));
    this.parents = this.axes.map((axis, m) => this.lowered(m, axis, 1));
  }

  /** The index of monomial m with one power lowered, or -1. */
  lowered(m: number, axis: number, by: number): number {
    const wanted = this.exponents[m].map((power, a) => (a === axis ? power - by : power));
    return this.exponents.findIndex((exponent) => exponent.every((power, a) => power === wanted[a]));
  }

  evaluate(x: number, y: number, z: number): Float64Array {
    const { values, parents, axes, point } = this;
    point[0] = x;
    point[1] = y;
    point[2] = z;
    values[0] = 1;
    for (let m = 1; m < values.length; m++) values[m] = values[parents[m]] * point[axes[m]];
    return values;
  }

  /** The derivatives along 3-vector i of `directions`, at the point last evaluated. */
  differentiate(directions: Float64Array, i: number): Float64Array {
    const { values, slopes, parents, axes, point } = this;
    for (let m = 1; m < slopes.length; m++)
      slopes[m] = slopes[parents[m]] * point[axes[m]] + values[parents[m]] * directions[3 * i + axes[m]];
    return slopes;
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

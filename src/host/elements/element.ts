// The element [0, 1], with the Lagrange polynomials of its Gauss-Lobatto nodes.
import { DenseMatrix, dot } from './matrix.js';

export interface Rule {
  readonly nodes: Float64Array;
  readonly weights: Float64Array;
}

/** The rule with `degree + 1` rising nodes, ends included. It is exact to degree `2 degree - 1`. */
export function lobatto(degree: number): Rule {
  const nodes = new Float64Array(degree + 1);
  const weights = new Float64Array(degree + 1);
  for (let i = 0; i <= degree; i++) {
    // Newton's method on x P_n - P_(n-1), which is a multiple of (1 - x^2) P_n'.
    let x = -Math.cos((Math.PI * i) / degree);
    for (let sweep = 0; sweep < 8; sweep++) {
      let [before, legendre] = [1, x];
      for (let n = 1; n < degree; n++)
        [before, legendre] = [legendre, ((2 * n + 1) * x * legendre - n * before) / (n + 1)];
      x -= (x * legendre - before) / ((degree + 1) * legendre);
      weights[i] = 1 / (degree * (degree + 1) * legendre ** 2);
    }
    nodes[i] = (1 + x) / 2;
  }
  return { nodes, weights };
}

export class LineElement implements Rule {
  readonly nodes: Float64Array;
  /** The integrals of the shape functions. */
  readonly weights: Float64Array;
  private readonly scales: Float64Array;

  constructor(readonly degree: number) {
    const { nodes, weights } = lobatto(degree);
    this.nodes = nodes;
    this.weights = weights;
    this.scales = nodes.map((x, i) => nodes.reduce((scale, y, j) => (j === i ? scale : scale / (x - y)), 1));
  }

  /** The shape functions at t, and their derivatives if there is room for them. */
  shapes(
    t: number,
    values: Float64Array = new Float64Array(this.degree + 1),
    slopes?: Float64Array,
  ): Float64Array {
    const { nodes, scales } = this;
    for (let i = 0; i < nodes.length; i++) {
      let value = scales[i];
      let slope = 0;
      for (let j = 0; j < nodes.length; j++) {
        if (j === i) continue;
        slope = slope * (t - nodes[j]) + value;
        value *= t - nodes[j];
      }
      values[i] = value;
      if (slopes) slopes[i] = slope;
    }
    return values;
  }

  /** The integrals of this element's shape functions times the other's. */
  mass(other: LineElement = this): DenseMatrix {
    return integrals(this, other, (element, t) => element.shapes(t));
  }

  /** The integrals of the products of the derivatives. */
  stiffness(): DenseMatrix {
    return integrals(this, this, (element, t) => {
      const slopes = new Float64Array(element.degree + 1);
      element.shapes(t, undefined, slopes);
      return slopes;
    });
  }
}

function integrals(
  left: LineElement,
  right: LineElement,
  sample: (element: LineElement, t: number) => Float64Array,
): DenseMatrix {
  const { nodes, weights } = lobatto(Math.max(left.degree, right.degree) + 1);
  const [a, b] = [left, right].map((element) => Array.from(nodes, (t) => sample(element, t)));
  return DenseMatrix.of(left.degree + 1, right.degree + 1, (i, j) =>
    dot(
      weights,
      nodes.map((_, k) => a[k][i] * b[k][j]),
    ),
  );
}

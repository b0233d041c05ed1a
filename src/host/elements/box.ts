// Galerkin's method for kappa - Lap on a box of tensor-product elements, in any dimension:
//
//     A = kappa (M_x M_y M_z) + (K_x M_y M_z) + (M_x K_y M_z) + (M_x M_y K_z).
//
// The modes V of the axes make it diagonal, so A^-1 = V (kappa + lambda_x + lambda_y + lambda_z)^-1 V^T.
// Lynch, Rice and Thomas call this fast diagonalisation. A field holds every node, x fastest.
import { sequence, type Step, type Vector } from '../../kernels/backend.js';
import { gemm, strided } from '../../kernels/gemm.js';
import { clear, update } from '../../kernels/vectors.js';
import { axisModes, massMatrix, nodeCount, original, stiffnessMatrix, type ElementAxis } from './axis.js';
import type { Eigensystem } from './eigen.js';
import { DenseMatrix } from './matrix.js';
import type { TensorProducts } from './tensor.js';

/** Matrices, one for each axis, that a solve takes into its modes at no cost. */
export interface SolveMaps {
  /** From the right side to the loads at the nodes. Mass matrices, say, for nodal values of f. */
  readonly before?: readonly DenseMatrix[];
  /** From the nodal values of the solution to the result. */
  readonly after?: readonly DenseMatrix[];
}

export class ElementBox {
  /** The number of nodes. */
  readonly size: number;
  private readonly modes: Eigensystem[] = [];

  /** Each axis has at least one unknown. */
  constructor(
    readonly axes: readonly ElementAxis[],
    readonly kappa = 0,
  ) {
    this.size = axes.reduce((product, axis) => product * nodeCount(axis), 1);
    for (const axis of axes) {
      const twin = axes.findIndex((other) => alike(axis, other));
      this.modes.push(this.modes[twin] ?? axisModes(axis));
    }
  }

  /**
   * field <- A^-1 load; the two may be one vector. Only the loads of the unknowns count. Dirichlet nodes
   * get zero, and periodic copies are filled. Where A is singular, a uniform source balances the load,
   * and the integral of the result is zero.
   */
  solve(products: TensorProducts, load: Vector, field: Vector, { before, after }: SolveMaps = {}): Step {
    const { workspace } = products;
    const forward = this.modes.map(({ vectors }, a) => {
      const once = DenseMatrix.of(vectors.rows, vectors.columns, (node, k) =>
        original(this.axes[a], node) === node ? vectors.at(node, k) : 0,
      );
      return { matrix: (before?.[a].transposed().times(once) ?? once).transposed() };
    });
    const backward = this.modes.map(({ vectors }, a) => ({ matrix: after?.[a].times(vectors) ?? vectors }));

    const inverses = this.eigenvalues().map((value) => value && 1 / value);
    const [factors, spectrum, divided] = [0, 1, 2].map(() => workspace.vector(inverses.length));
    workspace.write(factors, inverses);
    const [a, b, c] = [factors, spectrum, divided].map((vector) => strided(vector, [1, 0, 0]));
    return sequence(
      products.product(forward, load, 0, spectrum),
      gemm(workspace, [inverses.length, 1, 1, 1], a, b, 0, c),
      products.product(backward, divided, 0, field),
    );
  }

  /** y <- A x, with the rows and columns of Dirichlet nodes. Periodic copies count for nothing, and get zero. */
  apply(products: TensorProducts, x: Vector, y: Vector): Step {
    const masses = this.axes.map(massMatrix);
    const terms = this.axes.map((axis, a) => {
      const own = stiffnessMatrix(axis);
      if (a === 0) masses[0].values.forEach((mass, i) => (own.values[i] += this.kappa * mass));
      const factors = masses.with(a, own).map((matrix) => ({ matrix }));
      return products.product(factors, x, 1, y);
    });
    return sequence(clear(products.workspace, y), ...terms);
  }

  /** Keeps the values of `field` on Dirichlet walls, and sets the others so that A field = 0 there. */
  extend(products: TensorProducts, field: Vector): Step {
    const residual = products.workspace.vector(this.size);
    return sequence(
      this.apply(products, field, residual),
      this.solve(products, residual, residual),
      update(products.workspace, -1, residual, 1, field),
    );
  }

  private eigenvalues(): Float64Array {
    return this.modes.reduce((sums, { values }) => {
      const next = new Float64Array(sums.length * values.length);
      for (let k = 0, at = 0; k < values.length; k++)
        for (let i = 0; i < sums.length; i++) next[at++] = sums[i] + values[k];
      return next;
    }, Float64Array.of(this.kappa));
  }
}

function alike(a: ElementAxis, b: ElementAxis): boolean {
  return (['cells', 'lower', 'upper', 'element', 'spacing'] as const).every((key) => a[key] === b[key]);
}

// Products of a field with one matrix along each axis.
import { sequence, type Step, type Vector, type Workspace } from '../../kernels/backend.js';
import { gemm, strided } from '../../kernels/gemm.js';
import type { DenseMatrix } from './matrix.js';

/**
 * A matrix, or `count` copies of it down a band: each copy fills the rows after those of the last, and
 * starts `shift` columns further on.
 */
export interface Factor {
  readonly matrix: DenseMatrix;
  readonly count?: number;
  readonly shift?: number;
}

const rowsOf = ({ matrix, count = 1 }: Factor): number => count * matrix.rows;
const columnsOf = ({ matrix, count = 1, shift = 0 }: Factor): number => (count - 1) * shift + matrix.columns;

/** Plans products that share two vectors of scratch. */
export class TensorProducts {
  private readonly scratch: Vector[] = [];

  /** No field, before, between or after the axes, is longer than `capacity`. */
  constructor(
    readonly workspace: Workspace,
    private readonly capacity: number,
  ) {}

  /** y <- (factors[0] along x) (factors[1] along y) ... x + keep y. Fields run x fastest; x and y differ. */
  product(factors: readonly Factor[], x: Vector, keep: 0 | 1, y: Vector): Step {
    const { workspace } = this;
    let from = x;
    let size = factors.reduce((product, factor) => product * columnsOf(factor), 1);
    // Each pass sums over the fastest axis and writes it as the slowest, so the last restores the order.
    const passes = factors.map((factor, axis) => {
      const { matrix, count = 1, shift = 0 } = factor;
      const last = axis === factors.length - 1;
      const to = last ? y : (this.scratch[axis % 2] ??= workspace.vector(this.capacity));
      const lines = size / columnsOf(factor);
      const entries = workspace.vector(matrix.values.length);
      workspace.write(entries, matrix.values);
      const pass = gemm(
        workspace,
        [count, matrix.rows, lines, matrix.columns],
        strided(entries, [0, matrix.columns, 1]),
        strided(from, [shift, 1, columnsOf(factor)]),
        last ? keep : 0,
        strided(to, [matrix.rows * lines, lines, 1]),
      );
      from = to;
      size = lines * rowsOf(factor);
      return pass;
    });
    return sequence(...passes);
  }
}

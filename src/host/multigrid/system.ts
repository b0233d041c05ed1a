// A linear system on a grid: one regular stencil, plus sparse rows where the stencil does not hold.
import type { Tap } from '../../kernels/differences.js';
import type { SparseData } from '../../kernels/products.js';
import type { Grid } from '../grid.js';

export type { Tap };

/** Row i is `diagonal[i] x[i]` plus its taps. Arrays have one finite entry per node. */
export interface Stencil {
  /** 1 at the nodes whose row this is. Their taps stay within the grid, and do not wrap. */
  readonly regular: Uint8Array;
  readonly coefficients: readonly Float64Array[];
  readonly diagonal?: Float64Array;
  readonly taps: readonly Tap[];
  /** A narrower stencil of lower order for the same operator, from which to precondition. */
  readonly guide?: readonly Tap[];
}

/**
 * A vector has an entry for each node, and then further ones at other places. An entry that has a row
 * is an unknown. The rest are known: they hold data such as Dirichlet values, or zero if unused.
 * The matrix of the unknowns is not singular, and need not be symmetric. Rows come in any scale.
 */
export interface GridSystem {
  readonly grid: Grid;
  /** By axis. The last node of a periodic axis is unused, since the first stands for it. */
  readonly periodic: readonly boolean[];
  /** The length of a vector. */
  readonly size: number;
  /** Three coordinates, in cells, for each entry past the nodes. */
  readonly places: Float64Array;
  readonly stencil: Stencil;
  /** The rows of all other unknowns. Targets ascend; a row names a column once, in any order. */
  readonly rows: Required<SparseData>;
  /** At each unknown, the size of beta; summed over the sides that share the unknown. */
  readonly beta: Float32Array;
}

export interface SystemSolver {
  /**
   * Sets the unknowns of x, which holds the known entries and a first guess, by default to the tolerance
   * of the context. b is read at the unknowns only. Returns the number of iterations.
   */
  solve(
    b: Float64Array,
    x: Float64Array,
    report: (iterations: number, error: number) => void,
    tolerance?: number,
  ): Promise<number>;
}

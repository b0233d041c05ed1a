import { kernel, type Step, type Vector } from './backend.js';
import { cpuBlocks, cpuSparse } from './cpu/products.js';
import { gpuBlocks, gpuSparse } from './gpu/products.js';

/** A matrix on a backend. It is stored once, however many products use it, and keeps no host array. */
export interface Matrix {
  /** y <- this x + keep y on the matrix's rows; the rest of y stays. x and y differ. */
  product(x: Vector, keep: 0 | 1, y: Vector): Step;
}

/** Compressed rows. Row r holds entries starts[r]..starts[r + 1]; it may be empty, or very long. */
export interface SparseData {
  readonly starts: Int32Array;
  readonly columns: Int32Array;
  readonly values: Float64Array;
  /** Distinct places of the rows in y. Without it, row r is y[r]. */
  readonly targets?: Int32Array;
}

/**
 * Small dense blocks of equal width, one under another. Block b fills rows starts[b]..starts[b + 1]
 * (perhaps none) from the entries columns[b * width..(b + 1) * width] of x.
 */
export interface BlockData {
  readonly width: number;
  readonly starts: Int32Array;
  readonly columns: Int32Array;
  /** Row by row, `width` to a row. A vector of the same workspace, used in place: these are large. */
  readonly values: Vector;
}

export const sparse = kernel<[data: SparseData], Matrix>(cpuSparse, gpuSparse);
export const blocks = kernel<[data: BlockData], Matrix>(cpuBlocks, gpuBlocks);

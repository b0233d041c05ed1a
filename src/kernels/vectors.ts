import { kernel, type Step, type Vector } from './backend.js';
import { cpuClear, cpuKrylovSpace, cpuUpdate } from './cpu/vectors.js';
import { gpuClear, gpuKrylovSpace, gpuUpdate } from './gpu/vectors.js';

/** x <- 0 */
export const clear = kernel<[x: Vector], Step>(cpuClear, gpuClear);

/** y <- scale x + keep y; with `keep` 0, y is not read. x and y differ. */
export const update = kernel<[scale: number, x: Vector, keep: 0 | 1, y: Vector], Step>(cpuUpdate, gpuUpdate);

/**
 * The vector work of a minimal-residual iteration for S x = r. It stores pairs (u_j, c_j = S u_j)
 * with orthonormal c_j. Every scalar stays on the backend, so steps can be queued without a read.
 */
export interface KrylovSpace {
  readonly residual: Vector;
  readonly solution: Vector;
  readonly direction: Vector;
  readonly image: Vector;
  /** Row j, for j = 0..capacity, is (|residual|, |solution|, |u_(j-1)|) with j pairs in use. */
  readonly log: Vector;
  /**
   * Starts on a new residual with the first `count` pairs: for a_j = c_j . residual, sets
   * solution = sum a_j u_j, residual -= sum a_j c_j, direction = residual, and the two norms of
   * log row `count`.
   */
  project(count: number): void;
  /**
   * Given image = S direction, makes pair `count`: image is orthogonalised against the earlier
   * c_j (twice if need be) and normalised, and direction follows it. If nothing is left, the pair is zero.
   * Then, for a = c . residual: solution += a u, residual -= a c, and log row `count + 1` is set.
   * The next direction is the residual, or c if |a| was under 0.3 |residual|: in a stall the
   * residual brings nothing new.
   */
  extend(count: number): void;
}

export const krylovSpace = kernel<[size: number, capacity: number], KrylovSpace>(
  cpuKrylovSpace,
  gpuKrylovSpace,
);

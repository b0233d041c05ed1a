import { kernel, type Step, type Vector } from './backend.js';
import { cpuGemm } from './cpu/gemm.js';
import { gpuGemm } from './gpu/gemm.js';

/** A batch of matrices inside a vector. A stride of 0 repeats an entry. */
export interface Strided {
  readonly vector: Vector;
  readonly offset: number;
  readonly strides: readonly [batch: number, row: number, column: number];
}

/** The counts of n, i, j and k below; each is at least 1. */
export type GemmShape = readonly [batch: number, rows: number, columns: number, terms: number];

/**
 * c[n, i, j] <- sum_k a[n, i, k] b[n, k, j] + keep c[n, i, j]; with `keep` 0, c is not read. The
 * entries of c are distinct, and the rest of its vector stays. That vector is neither a's nor b's.
 */
export const gemm = kernel<[shape: GemmShape, a: Strided, b: Strided, keep: 0 | 1, c: Strided], Step>(
  cpuGemm,
  gpuGemm,
);

export function strided(vector: Vector, strides: Strided['strides'], offset = 0): Strided {
  return { vector, offset, strides };
}

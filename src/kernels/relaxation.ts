// Gauss-Seidel sweeps for a sparse system whose pattern changes from one solve to the next.
import { kernel, type Vector } from './backend.js';
import { cpuRelaxation } from './cpu/relaxation.js';
import { gpuRelaxation } from './gpu/relaxation.js';

/**
 * A row has `width` columns and `width + 1` weights. With i its first column, it is the assignment
 * x[i] <- sum_k weights[k] x[columns[k]] + weights[width] b[i].
 */
export interface Relaxation {
  /** Replaces the rows, and allocates nothing. */
  load(columns: Int32Array, weights: Float64Array): void;
  /** Plans on b and x, which differ. The result queues some rows, none of which reads what another sets. */
  on(b: Vector, x: Vector): (first: number, count: number) => void;
}

export const relaxation = kernel<[mostRows: number, width: number], Relaxation>(cpuRelaxation, gpuRelaxation);

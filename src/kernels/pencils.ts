import { kernel, type Step, type Vector } from './backend.js';
import type { Axis } from './box.js';
import { cpuPencils } from './cpu/pencils.js';
import { gpuPencils } from './gpu/pencils.js';

/**
 * Two coupled fields along the lines of arrays [axis.cells + 1][count]. Line i has the equations
 * (M_i + N_i K) u = f with symmetric 2 x 2 matrices, given by their eigenvectors: the columns of a
 * matrix P with P' N P = I and P' M P = diag(shifts).
 */
export interface Pencils {
  readonly axis: Axis;
  /** Two runs of `count`. None is negative, and the lesser of a line is in the second run. */
  readonly shifts: Float64Array;
  /** Four runs of `count`: P, row by row. */
  readonly vectors: Float64Array;
}

/**
 * fields <- P (shifts + K)^-1 P' fields, which must be zero on Dirichlet ends. Only line 0 may be singular
 * and have data; it is treated as in `boxSolve`.
 */
export const solvePencils = kernel<[pencils: Pencils, fields: readonly Vector[]], Step>(
  cpuPencils,
  gpuPencils,
);

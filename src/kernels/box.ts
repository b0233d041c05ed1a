import { kernel, type Step, type Vector } from './backend.js';
import { cpuBoxSolve, cpuStencil } from './cpu/box.js';
import { gpuBoxSolve, gpuStencil } from './gpu/box.js';

export type End = 'dirichlet' | 'neumann' | 'periodic';

/**
 * Nodes 0..cells, with K = tridiag(-1, 2, -1) on them. A Neumann end mirrors: u[-1] = u[1]. A
 * periodic axis is periodic at both ends, and its last node is a copy of its first.
 */
export interface Axis {
  readonly cells: number;
  readonly lower: End;
  readonly upper: End;
}

/**
 * A = shift (M_x M_y M_z) + weights[0] (K_x M_y M_z) + weights[1] (M_x K_y M_z) + ..., M = I - mass K.
 *
 * With weights beta / h^2 and shift kappa, mass 0 is the 5- or 7-point scheme, and mass 1/12 is
 * Numerov's fourth-order scheme on each axis. A field holds every node, x fastest, with no padding.
 * The unknowns are the nodes that are neither on a Dirichlet end nor periodic copies.
 */
export interface BoxOperator {
  readonly axes: readonly Axis[];
  readonly weights: readonly number[];
  readonly shift: number;
  readonly mass: number;
}

/**
 * field <- A^-1 field, in O(n log n) for any counts >= 2. Reads only the unknowns, zeroes the
 * Dirichlet nodes and fills the periodic copies. Where A is singular (no shift, no Dirichlet end),
 * the trapezoidal mean is removed from the right side, and that of the result is zero.
 */
export const boxSolve = kernel<[operator: BoxOperator, field: Vector], Step>(cpuBoxSolve, gpuBoxSolve);

/**
 * y <- scale A x + keep y at the unknowns, and 0 at the other nodes; with `keep` 0, y is not read.
 * Dirichlet nodes of x count as they stand; its periodic copies are not read. x and y differ.
 */
export const stencil = kernel<
  [operator: BoxOperator, scale: number, x: Vector, keep: 0 | 1, y: Vector],
  Step
>(cpuStencil, gpuStencil);

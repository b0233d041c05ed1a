// Between points and a grid. Each backend first splits the positions into cells and offsets in f64,
// and sorts the points by cell. Equal input gives equal bits, on any number of threads.
import { kernel, type Step, type Vector } from './backend.js';
import type { Axis } from './box.js';
import { cpuMeshTransfer, cpuMultiply, cpuMultiplyEven } from './cpu/mesh.js';
import { gpuMeshTransfer, gpuMultiply, gpuMultiplyEven } from './gpu/mesh.js';

/**
 * A point at x touches `width` nodes, from first = ceil(x - width / 2). With t = first - x + width / 2,
 * in [0, 1), node first + i has the weight sum_j values[j * width + i] (2 t - 1)^j, for j up to
 * `degree`. `slopes` gives that weight's derivative in x. The width is from 2 to 16.
 */
export interface Window {
  readonly width: number;
  readonly degree: number;
  readonly values: Float64Array;
  readonly slopes: Float64Array;
}

/**
 * Lengths are in cells, and W is the product of the window over the axes. An axis is periodic, and
 * positions on it wrap; or it is Dirichlet at both ends, positions lie on it, and the field continues
 * as an odd function past each end. It has at least `width` cells. Fields are laid out as for `transform`.
 * Host arrays are read before a call returns.
 */
export interface MeshTransfer {
  /** Takes up to `capacity` points, interleaved, for the calls that follow. */
  place(axes: readonly Axis[], positions: Float64Array): void;
  /** field <- sum of (charge + dipole . grad) W, at the unknowns; other nodes are left undefined. */
  spread(charges: Float64Array, dipoles: Float64Array | undefined, field: Vector): void;
  /** For each point, sum of field W and then its gradient: dimension + 1 numbers. Reads only the unknowns. */
  interpolate(field: Vector, out: Float64Array): Promise<void>;
}

export const meshTransfer = kernel<[dimension: number, window: Window, capacity: number], MeshTransfer>(
  cpuMeshTransfer,
  gpuMeshTransfer,
);

/** field <- factors field, entry by entry. */
export const multiply = kernel<[factors: Vector, field: Vector], Step>(cpuMultiply, gpuMultiply);

/**
 * The same for a grid's modes, with factors that are even in each frequency. They are given for the first
 * `kept` modes of each axis, and are zero for higher ones. On a periodic axis, mode k past cells / 2 takes
 * that of cells - k. The field may be longer than the grid.
 */
export const multiplyEven = kernel<
  [axes: readonly Axis[], kept: readonly number[], factors: Vector, field: Vector],
  Step
>(cpuMultiplyEven, gpuMultiplyEven);

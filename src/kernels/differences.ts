// A stencil whose coefficients vary. It is summed as differences, so a smooth field loses no digits.
import { kernel, type Step, type Vector } from './backend.js';
import { cpuDifferences } from './cpu/differences.js';
import { gpuDifferences } from './gpu/differences.js';

/** In row i, the term `scale c[i + shift] (x[i] - x[i + offset])`. Without `coefficients`, c is 1. */
export interface Tap {
  readonly offset: number;
  readonly scale: number;
  /** An index into the stencil's coefficients. */
  readonly coefficients?: number;
  readonly shift: number;
}

/** Arrays have one finite entry per node. They may come in any units, if the rows are of moderate size. */
export interface DifferenceData {
  /** The factor of each row; 0 at a node that has none. The taps of a row stay among the nodes. */
  readonly weights: Float64Array;
  readonly coefficients: readonly Float64Array[];
  readonly diagonal?: Float64Array;
}

/** The arrays on a backend. They are stored once, however many sets of taps use them. */
export interface Differences {
  /** y[i] <- weights[i] (diagonal[i] x[i] + the taps) on the rows; the rest of y stays. x and y differ. */
  product(taps: readonly Tap[], x: Vector, y: Vector): Step;
}

export const differences = kernel<[data: DifferenceData], Differences>(cpuDifferences, gpuDifferences);

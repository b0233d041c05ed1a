// Sums over the pairs of points that are less than 1 apart. Each backend splits the positions into
// cells and offsets in f64, and sorts the points by cell. Equal input gives equal bits, on any number
// of threads.
import { kernel } from './backend.js';
import { cpuPairSum } from './cpu/pairs.js';
import { gpuPairSum } from './gpu/pairs.js';

/**
 * A kernel F(s) of the squared distance s, for 2^-binades <= s < 1, as polynomials on pieces that a
 * float's own bits index. With s = 2^e (1 + (m + t) / 2^bits), integer m and t in [0, 1), the piece is
 * (e + binades) 2^bits + m. Then F, 2 F' and 4 F'' are, for q = 0, 1 and 2,
 * sum_j coefficients[3 (piece (degree + 1) + j) + q] t^j. Backends keep a copy for each table object.
 */
export interface RadialTable {
  readonly binades: number;
  readonly bits: number;
  readonly degree: number;
  readonly coefficients: Float64Array;
}

/** Positions and dipoles are interleaved. */
export interface Sources {
  readonly positions: Float64Array;
  readonly charges: Float64Array;
  readonly dipoles?: Float64Array;
}

export interface PairSum {
  /**
   * For each target, `out` gets dimension + 2 numbers: the sum of (charge + dipole . grad_source) F,
   * its gradient, and the number of sources that were left out as too close for the table.
   * `targets` are positions; or a count n, for the first n sources, each of which leaves out itself
   * without counting it. Host arrays are read before the call returns. The work is about the number
   * of pairs, wherever the points lie, if their bounding box has no more unit cells than a few times
   * `capacity`.
   */
  sum(table: RadialTable, sources: Sources, targets: Float64Array | number, out: Float64Array): Promise<void>;
}

/** `capacity` bounds the sources, and the targets. */
export const pairSum = kernel<[dimension: number, capacity: number], PairSum>(cpuPairSum, gpuPairSum);

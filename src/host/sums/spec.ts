// A sum after checking, and what a method of summation gives back.
import type { Backend, HostWorkspace } from '../../kernels/backend.js';
import type { Sources } from '../../kernels/pairs.js';

export interface SumSpec {
  readonly dimension: number;
  /** Lower and upper end of each axis. Open space needs none, and pays it no heed. */
  readonly box: readonly (readonly [number, number])[];
  readonly walls: 'periodic' | 'open' | 'grounded';
  /** The kernel is the Green function of kappa - Lap. */
  readonly kappa: number;
  readonly tolerance: number;
}

/** All finite, and with grounded walls in the box. A dipole p adds p . grad_source of the kernel. */
export interface SumInput extends Sources {
  readonly targets?: Float64Array;
  /** Distinct pairs of distinct sources, whose free-space term at the nearest image is left out. */
  readonly excluded?: Int32Array;
}

/** What the tolerance and the points led to. */
export interface SumParameters {
  /** Names the split of the kernel, and the window that spreads charges. */
  readonly split: string;
  /** The nodes that a charge touches along each axis. */
  readonly width: number;
  /** The range of the near field on the coarsest level, and that level's cells along each axis. */
  readonly cutoff: number;
  readonly grid: readonly number[];
  /** The depth of the splitting, and the number of grids on all levels. */
  readonly levels: number;
  readonly grids: number;
}

export interface SumOutcome {
  readonly potential: Float64Array;
  readonly gradient: Float64Array;
  readonly parameters: SumParameters;
  readonly warnings?: readonly string[];
}

export interface SumPlan {
  /**
   * Calls do not overlap. A target that lies on a source leaves out that source's free-space term.
   * Two sources at one point are an `input` error, unless they are an excluded pair or there are targets.
   */
  evaluate(input: SumInput): Promise<SumOutcome>;
  dispose(): void;
}

/** On the CPU, `device` is `host`. A tolerance that the device cannot reach is a `convergence` error. */
export type SumMethod = (spec: SumSpec, device: Backend, host: Backend<HostWorkspace>) => SumPlan;

// What a scheme on a cut grid gets, and what it gives back. The geometry and the solver are shared.
import type { CutGrid } from '../cut/cut-grid.js';
import type { Feature } from '../features.js';
import type { GridSystem } from '../multigrid/system.js';
import type { Spec } from '../problem/spec.js';

/** One-sided limits at the crossings, for the points of the cut grid that follow the nodes. */
export interface Limits {
  readonly values: Float64Array;
  /** Three components each. Without them, they are fitted to the values. */
  readonly gradients?: Float64Array;
}

export interface Discretisation {
  /** Its first entries are the values at the nodes. */
  readonly system: GridSystem;
  /** Sets the right side b and the known entries of x, which arrive as zeros, from a problem's data. */
  load(spec: Spec, b: Float64Array, x: Float64Array): void;
  /** Without it, the limits are extrapolated from the nodes. */
  limits?(spec: Spec, x: Float64Array): Limits;
  /** Where constants are free: for each entry, its free set or -1. The system pins each set at one entry. */
  readonly free?: {
    readonly sets: Int32Array;
    readonly pins: readonly number[];
    readonly source: Float64Array;
  };
  readonly warnings?: readonly string[];
}

export interface Scheme {
  /** Problems that ask for anything else are refused before they get here. */
  readonly features: readonly Feature[];
  /** Whether it can use more than one crossing on an edge. If not, pairs of them are dropped. */
  readonly seesThinParts: boolean;
  discretise(cut: CutGrid, spec: Spec, order: 2 | 4): Discretisation;
}

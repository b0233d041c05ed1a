// What a method of solution gets, and what it gives back.
import type { HostWorkspace, Workspace } from '../kernels/backend.js';
import type { SideName, Spec } from './problem/spec.js';

export interface Progress {
  readonly stage: 'plan' | 'solve';
  readonly iterations: number;
  /** The estimated algebraic error, relative to the solution; 1 before the first iteration. */
  readonly error: number;
}

export interface Context {
  /** Where the solves run. On the CPU backend it is `host` itself. */
  readonly device: Workspace;
  /** Where f64 residuals are formed. The caller disposes of both. */
  readonly host: HostWorkspace;
  readonly order: 2 | 4;
  readonly tolerance: number;
}

export interface Sample {
  readonly value: number;
  readonly gradient: number[];
}

/** One side's limits at the surface points. */
export interface SurfaceSide {
  readonly values: Float64Array;
  /** beta du/dn, with n pointing out of this side. */
  readonly fluxes: Float64Array;
  /** The integral of `fluxes` over the surface. */
  readonly totalFlux: number;
}

export interface Surface {
  /** Interleaved coordinates. */
  readonly points: Float64Array;
  /** Interleaved unit normals, pointing to the outside. */
  readonly normals: Float64Array;
  /** Quadrature weights: the integral of g is the sum of weight times g. */
  readonly weights: Float64Array;
  readonly inside?: SurfaceSide;
  readonly outside?: SurfaceSide;
}

export interface Outcome {
  readonly iterations: number;
  readonly warnings: string[];
  /** The net source that was removed from data that must balance; otherwise 0. */
  readonly imbalance: number;
  /** 1 at the nodes that are inside. Without it, all are. */
  readonly inside?: Uint8Array;
  /** Where a constant is free: the same shift of `field` at the solved nodes as `values` had. */
  readonly normalise?: (field: Float64Array) => void;
  /** NaN where no side is solved. `side` picks the limit at a point on the surface. */
  sample(point: readonly number[], side?: SideName): Sample;
  /** Costs a little, so it is computed when asked for. Both outlive the plan. */
  surface?(): Surface;
}

export interface MethodPlan {
  /** `spec` differs from the planned one in its data only. Calls do not overlap. Fills `values`. */
  solve(spec: Spec, values: Float64Array, report: (progress: Progress) => void): Promise<Outcome>;
}

/** Throws an `unsupported` error, naming the field, for a problem that it cannot do. */
export type Method = (spec: Spec, context: Context) => MethodPlan;

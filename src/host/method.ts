// What a method of solution gets, and what it gives back.
import type { HostWorkspace, Workspace } from '../kernels/backend.js';
import type { SparseData } from '../kernels/products.js';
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
  /** The plan will be asked to assemble, and never to solve. */
  readonly assemblesOnly?: boolean;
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
  /** Interleaved. Every method but `kfbi` gives them; `sample` has them at any point. */
  readonly gradients?: Float64Array;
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
  /** Each node's region: 0 outside, and k inside body k. Without it, all are 1. */
  readonly inside?: Uint8Array;
  /** Where a constant is free: the same shift of `field` at the solved nodes as `values` had. */
  readonly normalise?: (field: Float64Array) => void;
  /** NaN where no side is solved. `side` picks the limit at a point on the surface. */
  sample(point: readonly number[], side?: SideName): Sample;
  /** Of one body, counted from 1. It is computed when asked for. Both outlive the plan. */
  surface?(body?: number): Surface;
}

/** A problem as one square linear system, for another program to solve. */
export interface Assembled {
  /** The columns of each row ascend, and include its diagonal. Its largest entry is 1 in size. */
  readonly matrix: SparseData;
  readonly rightSide: Float64Array;
  /** Fills `values` from a solution of the system. */
  finish(solution: Float64Array, values: Float64Array): Outcome;
}

export interface MethodPlan {
  /** `spec` differs from the planned one in its data only. Calls do not overlap. Fills `values`. */
  solve(spec: Spec, values: Float64Array, report: (progress: Progress) => void): Promise<Outcome>;
  /** Only methods that form a matrix have it. */
  assemble?(spec: Spec): Assembled;
}

/** Throws an `unsupported` error, naming the field, for a problem that it cannot do. */
export type Method = (spec: Spec, context: Context) => MethodPlan;

// What users write to sum charges, and what they get.
import type { Engine, EngineOptions } from '../../engine.js';
import type { SumParameters } from '../spec.js';

/** Where the charges lie. The kernel is the Green function of kappa - Lap. */
export interface SumProblem {
  /** [lower, upper] for each of 2 or 3 axes. In open space it only gives the dimension. */
  readonly box?: readonly (readonly number[])[];
  /** Stands for the box in open space. */
  readonly dimension?: number;
  /** Grounded walls have zero potential. Only `fe-p3m` holds them at other values. */
  readonly walls:
    | 'periodic'
    | 'open'
    | 'grounded'
    | { readonly dirichlet: number | string | ((x: number, y: number, z: number) => number) };
  /** The square of the inverse screening length. Default: 0. */
  readonly kappa?: number;
}

export type SumMethodName = 'ewald' | 'fe-p3m';

export interface SumOptions extends EngineOptions {
  /** Without it, the sum makes an engine of its own, from `backend`, `threads` and `device`. */
  readonly engine?: Engine;
  /** The relative 2-norm error of potential and gradient. Default: 1e-6 on the CPU, 1e-5 on the GPU. */
  readonly tolerance?: number;
  readonly method?: 'auto' | SumMethodName;
  /** For `fe-p3m`: the degree of the elements, 1 to 4. */
  readonly degree?: number;
  /** For `fe-p3m`: the elements along every axis, or along each. */
  readonly elements?: number | readonly number[];
}

/** Rows of equal length, one after another in a flat array, or each in its own. */
export type Rows = ArrayLike<number> | readonly ArrayLike<number>[];

export interface SumData {
  readonly positions: Rows;
  /** May be left out if there are dipoles. */
  readonly charges?: ArrayLike<number>;
  /** A dipole p at y adds p . grad_y of the kernel. */
  readonly dipoles?: Rows;
  /** Where to evaluate, instead of at the sources. */
  readonly targets?: Rows;
  /** Pairs of indices of sources, whose free-space term at the nearest image is left out. */
  readonly excluded?: Rows;
}

export interface SumResult<Energy = number | undefined> {
  readonly potential: Float64Array;
  /** Interleaved. The force on a charge q is -q times this. */
  readonly gradient: Float64Array;
  /** Half the sum of charge times potential and dipole . gradient. Undefined with targets. */
  readonly energy: Energy;
  readonly parameters: SumParameters;
  readonly tolerance: number;
  readonly backend: 'gpu' | 'cpu';
  readonly method: SumMethodName;
  readonly seconds: number;
  readonly warnings: readonly string[];
}

/** A plan for sums over any number of charges. */
export interface Sum {
  /** Calls that overlap run in turn. Float64Arrays are not copied: leave them alone until it is done. */
  evaluate(data: SumData & { readonly targets?: undefined }): Promise<SumResult<number>>;
  evaluate(data: SumData): Promise<SumResult>;
  /** Frees the plan. Results stay valid; unfinished sums reject. */
  dispose(): void;
}

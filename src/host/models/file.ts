// What all model files share, as users write it.
import type { Shape } from '../problem/problem.js';

/** A number, or an expression in the parameters. */
export type Constant = number | string;

/** As a problem's `Value`; but an expression may use `t` and the parameters, and a function gets the time. */
export type TimedValue =
  | number
  | string
  | ((x: number, y: number, z: number, nx: number, ny: number, nz: number, t: number) => number)
  | ArrayLike<number>;

/** As a problem's `BoundaryCondition`. Only `alpha` cannot depend on time. */
export type TimedCondition =
  | { readonly dirichlet: TimedValue }
  | { readonly neumann: TimedValue }
  | { readonly robin: { readonly alpha: TimedValue; readonly g: TimedValue } };

export interface SimulationSettings {
  /** Each model has one method, which bears its name. */
  readonly method?: string;
  /** The order in space to aim for. Default: the highest that the model has for the case. */
  readonly order?: 2 | 4;
  /** The algebraic error of a step, relative to the state. Default: 1e-7, and 1e-5 on the GPU. */
  readonly tolerance?: number;
}

export interface SharedFields extends SimulationSettings {
  readonly version?: 1;
  /** `[lower, upper]` for each of 2 or 3 axes. */
  readonly box: readonly (readonly number[])[];
  /** The number of cells along each axis, or one number for all. */
  readonly cells: number | readonly number[];
  readonly geometry?: Shape;
  /** Time starts at 0. The step is shortened if whole steps would miss the end. */
  readonly time: { readonly end: Constant; readonly step: Constant };
  /** Named numbers, which any expression may use. */
  readonly parameters?: Readonly<Record<string, number>>;
  /** Points at which each step is traced. */
  readonly probes?: readonly (readonly number[])[];
}

// What a model of a simulation gets, and what it gives back. Time, output and checkpoints are not its concern.
import type { Grid } from '../grid.js';
import type { Context } from '../method.js';
import type { Fields } from '../problem/check.js';
import type { Geometry } from '../problem/spec.js';

/** A model file, with the fields that all models share already read. */
export interface Setup {
  /** The whole file. A model checks its own fields. */
  readonly fields: Fields;
  readonly grid: Grid;
  readonly geometry?: Geometry;
  /** Named numbers, which any expression may use. */
  readonly parameters: ReadonlyMap<string, number>;
  /** The length of every step; Infinity for a steady state. */
  readonly step: number;
  /** Points in the box, at which each step reports. */
  readonly probes: readonly (readonly number[])[];
}

/** An array on the host. Its last index runs fastest, as in NumPy. */
export interface Snapshot {
  readonly values: Float64Array;
  readonly shape: readonly number[];
}

export interface StepReport {
  readonly iterations: number;
  /** One value for each of the run's `traces`. */
  readonly traces: Float64Array;
  /** Set if the state cannot go on, though nothing is wrong: the surface has vanished, say. */
  readonly ended?: { readonly status: string; readonly message: string };
}

/** A model under way. Its state is on the device. Calls do not overlap. */
export interface Run {
  /** What can be read; the first is the main result. */
  readonly names: readonly string[];
  /** The names of the numbers that each step reports: values at the probes, and totals. */
  readonly traces: readonly string[];
  /** The order of convergence in space. */
  readonly order: number;
  /** May grow as the run goes on. */
  readonly warnings: readonly string[];
  /** The iterations that `start` took. */
  readonly startIterations?: number;
  /** Sets the initial state. */
  start(): Promise<void>;
  /** From `time` to one step later. A blow-up or a failure to converge throws, and leaves the state as it was. */
  advance(time: number): Promise<StepReport>;
  /** The traces of the present state. */
  measure(): Promise<Float64Array>;
  /** Fields on the grid are NaN where nothing is solved. */
  read(name: string): Promise<Snapshot>;
  /** Takes values as `read` gives them. Throws an `input` error for what cannot be set. */
  write(name: string, values: Float64Array): Promise<void>;
  /** Takes new parameters, if that needs no new plan, and says whether it did. */
  retune?(parameters: ReadonlyMap<string, number>): boolean;
  /** All that later steps depend on. With the same setup and backend, `restore` gives the same bits. */
  save(): Promise<Saved>;
  /** In place of `start`. The `memory` is left out if the step, the parameters or the backend differ. */
  restore(saved: Saved): Promise<void>;
}

export interface Saved {
  /** The state proper. */
  readonly state: Readonly<Record<string, Float64Array>>;
  /** What a run can start without: earlier time levels, and guesses. */
  readonly memory?: Readonly<Record<string, Float64Array>>;
}

export interface Model {
  /** The fields of a model file that are its own. */
  readonly fields: readonly string[];
  /** A file may then leave out `time`. `start` and `restore` solve for the steady state, and no step follows. */
  readonly hasSteadyState?: boolean;
  /** Checks those fields before it allocates anything, and plans. */
  plan(setup: Setup, context: Context): Run;
}

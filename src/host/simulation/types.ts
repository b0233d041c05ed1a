// Simulations as the library's users see them.
import type { Engine, EngineOptions } from '../engine.js';
import type { Grid } from '../grid.js';
import type { SimulationSettings } from '../models/file.js';
import type { ModelFile } from '../models/index.js';
import type { Snapshot } from '../models/model.js';

export interface SimulationOptions extends SimulationSettings, EngineOptions {
  /** Without it, the simulation makes an engine of its own, from `backend`, `threads` and `device`. */
  readonly engine?: Engine;
}

export interface ResumeOptions extends SimulationOptions {
  /**
   * In place of the checkpoint's own, which cannot hold functions. It may differ from that in `time`,
   * `parameters`, `order` and `tolerance`.
   */
  readonly model?: ModelFile;
}

export interface SimulationProgress {
  readonly time: number;
  readonly steps: number;
  /** The model's end, or the call's if that is later. */
  readonly end: number;
  /** Until `end`, at the pace of the latest steps. */
  readonly secondsLeft: number;
}

export interface StepOptions {
  /** Called after each step. */
  readonly onProgress?: (progress: SimulationProgress) => void;
  /** Checked between steps; the promise then rejects with the signal's reason, and the state stays usable. */
  readonly signal?: AbortSignal;
}

export interface RunOptions extends StepOptions {
  /** The run stops at the first step that reaches this time. Default: the model's end. */
  readonly until?: number;
}

/** What is left out stays as it is. */
export interface SimulationChanges {
  readonly parameters?: Readonly<Record<string, number>>;
  readonly step?: number;
  readonly end?: number;
}

/** Columns of equal length: a row for the start, and one for each step. */
export interface Traces {
  readonly time: Float64Array;
  readonly [name: string]: Float64Array;
}

export interface SimulationStatus {
  readonly time: number;
  readonly steps: number;
  /** `running`, `done` from the end time on, or a model's word for a state that cannot go on. */
  readonly status: string;
  /** Why the state cannot go on, if it cannot. */
  readonly message?: string;
  /** Of all steps together. */
  readonly iterations: number;
  readonly backend: 'gpu' | 'cpu';
  readonly method: string;
  /** The order of convergence in space. */
  readonly order: number;
  readonly grid: Grid;
  readonly warnings: readonly string[];
}

/** A model under way. Calls that overlap run in turn. */
export interface Simulation extends SimulationStatus {
  /** The fields that can be read; the first is the main result. */
  readonly names: readonly string[];
  /** Takes `count` steps, by default one, even past the end time. A blow-up rejects, and keeps the last good state. */
  step(count?: number, options?: StepOptions): Promise<void>;
  run(options?: RunOptions): Promise<void>;
  /** A copy of a field, by default the first. */
  read(name?: string): Promise<Snapshot>;
  /** Takes values as `read` gives them. */
  write(name: string, values: ArrayLike<number>): Promise<void>;
  /** Holds from the present time on. If it is refused, nothing changes. */
  change(changes: SimulationChanges): Promise<void>;
  traces(): Traces;
  /** All that `resumeSimulation` needs. */
  checkpoint(): Promise<Uint8Array>;
  /** Frees the plan. What was read stays valid; unfinished calls reject. */
  dispose(): void;
}

/** `values` and `shape` are those of the first field. */
export interface SimulationResult extends SimulationStatus, Snapshot {
  readonly fields: Readonly<Record<string, Snapshot>>;
  readonly traces: Traces;
  /** Set-up and steps together. */
  readonly seconds: number;
}

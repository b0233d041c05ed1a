// The options of `plan` and `solve`, and their checks.
import { Backends, ENGINE_OPTIONS, type Engine, type EngineOptions } from './engine.js';
import type { Progress } from './method.js';
import { expected, isObject, readObject, refuse } from './problem/check.js';
import type { Settings } from './problem/problem.js';
import { SETTING_NAMES } from './problem/settings.js';
import type { Spec } from './problem/spec.js';

interface Monitoring {
  /** Called as the call proceeds. */
  readonly onProgress?: (progress: Progress) => void;
  /** Checked between iterations; the promise then rejects with the signal's reason. */
  readonly signal?: AbortSignal;
}

export interface PlanOptions extends Settings, EngineOptions, Monitoring {
  /** Without it, the solver makes an engine of its own, from `backend`, `threads` and `device`. */
  readonly engine?: Engine;
}

export interface SolveOptions extends Monitoring {
  /** Receives the values, instead of a new array. */
  readonly out?: Float64Array;
}

export const PLAN_OPTIONS = ['engine', ...ENGINE_OPTIONS, ...SETTING_NAMES, 'onProgress', 'signal'];
export const SOLVE_OPTIONS = ['out', 'onProgress', 'signal'];

/** The checks that need no problem. */
export function checkOptions(options: unknown, known: readonly string[]): void {
  const fields = readObject(options, 'options', known);
  const { engine, onProgress, signal } = fields;
  if (onProgress !== undefined && typeof onProgress !== 'function')
    expected('onProgress', 'a function', onProgress);
  if (signal !== undefined && !(isObject(signal) && 'throwIfAborted' in signal))
    expected('signal', 'an AbortSignal', signal);
  if (engine === undefined) return;
  if (!(engine instanceof Backends)) expected('engine', 'the awaited result of createEngine', engine);
  for (const name of ENGINE_OPTIONS)
    if (fields[name] !== undefined) refuse(name, 'cannot be given with an engine; give it to createEngine');
}

function overlap(a: Float64Array, b: Float64Array): boolean {
  const end = (array: Float64Array): number => array.byteOffset + array.byteLength;
  return a.buffer === b.buffer && a.byteOffset < end(b) && b.byteOffset < end(a);
}

export function checkOut(out: unknown, { grid, sides }: Spec): void {
  if (out === undefined) return;
  if (!(out instanceof Float64Array) || out.length !== grid.size)
    expected('out', `a Float64Array of length ${grid.size}`, out);
  for (const field of sides.flatMap(({ f, exact }) => [f, exact]))
    if (field?.nodal && overlap(field.nodal, out))
      refuse('out', `shares memory with ${field.path}, which is read while out is written`);
}

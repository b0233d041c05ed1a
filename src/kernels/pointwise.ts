// Compiled arithmetic on the entries of vectors. Only our own tokens and numbers reach the generated code.
import type { Operator } from './arithmetic/operators.js';
import { kernel, type Step, type Vector } from './backend.js';
import { cpuLargest, cpuPointwise } from './cpu/pointwise.js';
import { gpuLargest, gpuPointwise } from './gpu/pointwise.js';

/** A run of entries that starts at `offset`, which is 0 by default. */
export interface Slot {
  readonly vector: Vector;
  readonly offset?: number;
}

/** At item i: entry i of a slot; the first entry of a slot; or the index of i along an axis. */
export type Input =
  ({ readonly kind: 'entry' | 'scalar' } & Slot) | { readonly kind: 'index'; readonly axis: number };

/** An operand is the place of an earlier operation. */
export type Operation =
  | Input
  | { readonly kind: 'number'; readonly value: number }
  | { readonly kind: 'apply'; readonly operator: Operator; readonly operands: readonly number[] };

/** An item does all its operations, then its stores. It may store where it reads, but not where others do. */
export interface Routine {
  /** The number of items along each of up to three axes, the first fastest. */
  readonly shape: readonly number[];
  readonly operations: readonly Operation[];
  readonly stores: readonly (readonly [to: Slot, operation: number])[];
}

/** A routine may use up to 8 vectors, and any number of slots in them. */
export const pointwise = kernel<[routine: Routine], Step>(cpuPointwise, gpuPointwise);

/** Entry k of `into` <- the largest magnitude in run k of `length` entries from x; infinite if one is NaN. */
export const largest = kernel<[x: Slot, length: number, into: Vector], Step>(cpuLargest, gpuLargest);

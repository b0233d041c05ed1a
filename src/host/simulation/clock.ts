// Which time belongs to which step. Times are multiplied out, not added up, so no round-off gathers.
import { formatTime } from '../models/blow-up.js';
import { refuse } from '../problem/check.js';

/** Equal steps, from step `first` at time `start` to step `last` at time `end`, and on. */
export interface Clock {
  readonly first: number;
  readonly start: number;
  readonly step: number;
  readonly last: number;
  readonly end: number;
}

const MAX_STEPS = 1e9;

/** The share of a step by which a time may be off through round-off, the user's included. */
const slack = (time: number, step: number): number => 1e-9 + 1e-14 * Math.abs(time / step);

export function timeAt({ first, start, step }: Clock, steps: number): number {
  return start + (steps - first) * step;
}

/** The first step that reaches `time`. */
export function stepAt({ first, start, step }: Clock, time: number): number {
  return first + Math.ceil((time - start) / step - slack(time, step));
}

/** The longest steps, up to `wanted`, that end at `end`. A step that fits keeps its bits. */
export function fitClock(first: number, start: number, end: number, wanted: number): Clock {
  const count = Math.max(0, (end - start) / wanted);
  if (count > MAX_STEPS)
    refuse('time.step', `${wanted} takes ${count.toPrecision(2)} steps to the end; at most 1e9 are allowed`);
  // A span far shorter than a step still takes one.
  const isWhole = Math.abs(count - Math.round(count)) <= slack(end, wanted);
  const fits = isWhole && (count >= 0.5 || end - start <= 1e-12 * end);
  const whole = fits ? Math.round(count) : Math.ceil(count);
  return { first, start, step: fits ? wanted : (end - start) / whole, last: first + whole, end };
}

/** The same steps up to another end, if one of them falls on it. */
export function extendClock(clock: Clock, end: number): Clock | undefined {
  const fitted = fitClock(clock.first, clock.start, end, clock.step);
  return fitted.step === clock.step ? fitted : undefined;
}

export function shortening({ start, step, end }: Clock, wanted: number): string[] {
  if (step === wanted) return [];
  const [from, to] = [start, end].map(formatTime);
  return [
    `time.step: shortened from ${wanted} to ${formatTime(step)}, for whole steps from t = ${from} to ${to}`,
  ];
}

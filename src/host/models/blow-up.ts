// The one error for a state that is no longer finite.
import { GreenfieldError } from '../../kernels/errors.js';

/** A time as messages show it, without the round-off of many steps. */
export function formatTime(time: number): string {
  return String(Number(time.toPrecision(10)));
}

/** `name` is the species or field, and `time` the end of the step that failed. */
export function blowUp(
  name: string,
  time: number,
  cause = 'its values are no longer finite',
): GreenfieldError {
  const advice = 'if the true solution stays bounded, shorten time.step';
  return new GreenfieldError('blow-up', `${name} blew up at t = ${formatTime(time)}: ${cause}; ${advice}`);
}

/**
 * Throws if the size of a field is not finite after the step that ends at `time`. A reaction carries a NaN to the
 * other fields within the step, so the one that was largest before is named.
 */
export function checkSizes(
  names: readonly string[],
  before: Float64Array,
  after: Float64Array,
  time: number,
): void {
  const [culprit] = [...names.keys()]
    .filter((k) => !(after[k] < Infinity))
    .sort((p, q) => before[q] - before[p]);
  if (culprit !== undefined) throw blowUp(names[culprit], time);
}

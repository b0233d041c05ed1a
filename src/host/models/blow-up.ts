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

// The applied field, and its train of square pulses.
import { AXIS_NAMES } from '../../grid.js';
import { expected, isList, readObject, refuse } from '../../problem/check.js';
import type { Field, Walls } from '../../problem/spec.js';
import type { Term } from '../../problem/value.js';
import { formatTime } from '../blow-up.js';
import type { Setup } from '../model.js';
import { uses, type Reader } from '../read.js';

/** An edge this near to the end of a span, relative to its length, is at that end. */
const SLACK = 1e-7;

export interface AppliedField {
  /** A unit vector. */
  readonly direction: readonly number[];
  strength(time: number): number;
  /** The part of a span of time for which the field is on. */
  duty(from: number, to: number): number;
}

/** Whether a value that a `Reader` gave may depend on time. */
export const isTimed = (field: Field): boolean => !field.nodal && uses((field as Term).expression, 't');

/** A function is let through, and gets t = 0. */
export function refuseTime(field: Field): void {
  if (typeof (field as Term).source === 'string' && isTimed(field))
    refuse(field.path, 'depends on t, but a problem without time is static');
}

function readDirection(read: Reader, value: unknown, walls: Walls): number[] {
  const path = 'field.direction';
  if (!isList(value) || value.length !== walls.length)
    expected(path, `a vector of ${walls.length} components`, value);
  const vector = Array.from(value, (entry, axis) => read.constant(entry, `${path}[${axis}]`));
  const length = Math.hypot(...vector);
  if (length === 0) refuse(path, 'must not be zero');
  walls.forEach((pair, axis) => {
    const name = AXIS_NAMES[axis];
    if (Math.abs(vector[axis]) > 1e-12 * length && pair.some(({ kind }) => kind !== 'dirichlet'))
      refuse(path, `has a part along ${name}, so both ${name} walls must be electrodes (dirichlet)`);
  });
  return vector.map((component) => component / length);
}

function readPulses(read: Reader, value: unknown): AppliedField['duty'] {
  const path = 'field.pulses';
  const fields = readObject(value, path, ['duration', 'start', 'count', 'period']);
  const duration = read.constant(fields.duration, `${path}.duration`, 'positive');
  const start = read.constant(fields.start ?? 0, `${path}.start`, 'zero or more');
  const count = read.constant(fields.count ?? 1, `${path}.count`, 'positive');
  if (!Number.isInteger(count)) refuse(`${path}.count`, `must be a whole number, not ${count}`);
  if (fields.period !== undefined && fields.count === undefined)
    refuse(`${path}.count`, 'missing; with a period, give the number of pulses');
  const given = fields.period ?? (count === 1 ? duration : undefined);
  const period = read.constant(given, `${path}.period`, 'positive');
  if (period < duration) refuse(`${path}.period`, `must be at least the duration, ${duration}`);

  const timeOn = (time: number): number => {
    const past = Math.min(Math.floor((time - start) / period), count - 1);
    return past < 0 ? 0 : past * duration + Math.min(time - start - past * period, duration);
  };
  return (from, to) => {
    const duty = (timeOn(to) - timeOn(from)) / (to - from);
    return duty < SLACK && duty * (to - from) < SLACK * duration ? 0 : duty > 1 - SLACK ? 1 : duty;
  };
}

export function readField(read: Reader, { fields, step }: Setup, walls: Walls): AppliedField {
  const alongX = walls.map((_, axis) => Number(axis === 0));
  const known = ['strength', 'direction', 'pulses'];
  const { strength, direction = alongX, pulses } = readObject(fields.field, 'field', known);
  const path = 'field.strength';
  if (typeof strength !== 'number' && typeof strength !== 'string')
    expected(path, 'a number, or an expression in t', strength);
  const term = read.value(strength, path);
  if (AXIS_NAMES.some((name) => uses(term.expression, name)))
    refuse(path, 'cannot depend on place; give such data in walls');
  if (step === Infinity) {
    refuseTime(term);
    if (pulses !== undefined) refuse('field.pulses', 'a problem without time is static; give time');
  }
  return {
    direction: readDirection(read, direction, walls),
    duty: pulses === undefined ? () => 1 : readPulses(read, pulses),
    strength(time) {
      const value = term.at(0, 0, 0, 0, 0, 0, time);
      return Number.isFinite(value) ? value : refuse(path, `is ${value} at t = ${formatTime(time)}`);
    },
  };
}

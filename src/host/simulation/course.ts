// What a simulation is set to do, and how that may change on the way.
import { formatTime } from '../models/blow-up.js';
import { namesIn, readObject, refuse, type Fields } from '../problem/check.js';
import { extendClock, fitClock, shortening, timeAt, type Clock } from './clock.js';
import { parseScenario, type Scenario } from './parse.js';

export interface Course {
  readonly scenario: Scenario;
  readonly clock: Clock;
  readonly warnings: readonly string[];
}

/** A steady state is done at the start, so any step will do for its clock. */
const NO_TIME = { end: 0, step: 1 };

export function refuseSteady(): never {
  refuse('time', 'this model is a steady state, which takes no steps; start one that has a time');
}

export function courseFrom(scenario: Scenario, steps = 0, time = 0): Course {
  const { end, step } = scenario.time ?? NO_TIME;
  const clock = fitClock(steps, time, end, step);
  return { scenario, clock, warnings: shortening(clock, step) };
}

/** The scenario with a caller's changes. */
export function amend({ fields, parameters }: Scenario, changes: unknown): Promise<Scenario> {
  const { parameters: values = {}, ...time } = readObject(changes, 'changes', ['parameters', 'step', 'end']);
  const given = (all: Fields): Fields =>
    Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined));
  if (!fields.time && namesIn(time).length > 0) refuseSteady();
  if (parameters.size === 0 && Object.keys(values ?? {}).length > 0)
    refuse('parameters', 'this model has none');
  return parseScenario({
    ...fields,
    parameters: {
      ...Object.fromEntries(parameters),
      ...given(readObject(values, 'parameters', [...parameters.keys()])),
    },
    time: fields.time && { ...(fields.time as Fields), ...given(time) },
  });
}

/** The course for a new scenario, after `steps` steps on the old one. The steps stay the same if they can. */
export function redirect(
  { scenario: old, clock }: Omit<Course, 'warnings'>,
  scenario: Scenario,
  steps: number,
): Course {
  if (!old.shapeReader.holdsFor(scenario.parameters))
    refuse('parameters', 'those that the geometry uses cannot change during a simulation');
  if (!old.time) return scenario.time ? refuseSteady() : courseFrom(scenario);
  const { end, step } = scenario.time ?? refuse('time', 'missing, though the simulation so far had it');
  const now = timeAt(clock, steps);
  if (end !== old.time.end && end < now * (1 - 1e-12))
    refuse('time.end', `${end} is before the present time, ${formatTime(now)}`);
  const kept = step !== old.time.step ? undefined : end === old.time.end ? clock : extendClock(clock, end);
  return kept ? { scenario, clock: kept, warnings: [] } : courseFrom(scenario, steps, now);
}

export function changedParameters(old: Scenario, next: Scenario): string[] {
  const names = new Set([...old.parameters.keys(), ...next.parameters.keys()]);
  return [...names].filter((name) => old.parameters.get(name) !== next.parameters.get(name));
}

/** Whether a step on one course is a step on the other. */
export function hasSameSteps(old: Omit<Course, 'warnings'>, next: Course): boolean {
  const [a, b] = [old.scenario, next.scenario];
  const isAlike = a.order === b.order && a.tolerance === b.tolerance;
  return isAlike && old.clock.step === next.clock.step && changedParameters(a, b).length === 0;
}

// What a checkpoint holds, and whether a model file fits it.
import { decodeArchive, LOST } from '../formats/archive.js';
import type { Saved, StepReport } from '../models/model.js';
import { expected, isList, isObject, refuse, type Fields } from '../problem/check.js';
import { timeAt, type Clock } from './clock.js';

export interface Checkpoint extends Saved {
  /** The model file, with the parameters and the time span that now hold. */
  readonly model: Fields;
  readonly backend: 'gpu' | 'cpu';
  readonly time: number;
  readonly steps: number;
  readonly iterations: number;
  readonly clock: Clock;
  readonly ended?: StepReport['ended'];
  readonly warnings: readonly string[];
  readonly names: readonly string[];
  readonly traces: { readonly names: readonly string[]; readonly rows: Float64Array };
}

type Test = (value: unknown) => boolean;

const isCount: Test = (value) => Number.isSafeInteger(value) && (value as number) >= 0;
const isTime: Test = (value) => Number.isFinite(value) && (value as number) >= 0;
const isText: Test = (value) => typeof value === 'string';
const isTexts: Test = (value) => Array.isArray(value) && value.every(isText);
const isArray: Test = (value) => value instanceof Float64Array;
const isArrays: Test = (value) => isObject(value) && Object.values(value).every(isArray);
const optional =
  (test: Test): Test =>
  (value) =>
    value === undefined || test(value);
const having =
  (tests: Record<string, Test>): Test =>
  (value) =>
    isObject(value) && Object.entries(tests).every(([name, test]) => test(value[name]));

const TESTS: Record<keyof Checkpoint, Test> = {
  model: isObject,
  backend: (value) => value === 'gpu' || value === 'cpu',
  time: isTime,
  steps: isCount,
  iterations: isTime,
  clock: having({
    first: isCount,
    start: isTime,
    step: (step) => isTime(step) && step !== 0,
    last: isCount,
    end: isTime,
  }),
  ended: optional(having({ status: isText, message: isText })),
  warnings: isTexts,
  names: isTexts,
  traces: having({ names: isTexts, rows: isArray }),
  state: isArrays,
  memory: optional(isArrays),
};

/** `name` is for messages. */
export function readCheckpoint(bytes: unknown, name = 'checkpoint'): Checkpoint {
  if (!(bytes instanceof Uint8Array)) expected(name, 'a Uint8Array', bytes);
  const content = decodeArchive(bytes, name);
  for (const [field, test] of Object.entries(TESTS))
    if (!isObject(content) || !test(content[field])) refuse(name, `is damaged: its "${field}" is not valid`);
  const checkpoint = content as Checkpoint;
  const { traces, steps, clock, time } = checkpoint;
  if (Math.abs(timeAt(clock, steps) - time) > clock.step / 2)
    refuse(name, 'is damaged: its time does not match its steps');
  if (traces.rows.length !== (steps + 1) * (traces.names.length + 1))
    refuse(name, 'is damaged: its traces do not match its steps');
  return checkpoint;
}

/** The path of the first difference. A function passes only for one that was left out. */
function difference(kept: unknown, given: unknown, path: string): string | undefined {
  if (kept === LOST) return typeof given === 'function' ? undefined : path;
  if (isList(kept) && isList(given) && kept.length === given.length) {
    for (let i = 0; i < kept.length; i++)
      if (difference(kept[i], given[i], path)) return difference(kept[i], given[i], `${path}[${i}]`);
    return undefined;
  }
  if (!isObject(kept) || !isObject(given)) return kept === given || Object.is(kept, given) ? undefined : path;
  return Object.keys({ ...kept, ...given })
    .map((name) => difference(kept[name], given[name], `${path}.${name}`))
    .find(Boolean);
}

/** Neither the state nor the traces depend on these for their meaning. */
const FREE = ['version', 'time', 'parameters', 'method', 'order', 'tolerance'];

/** The model file to go on with: the given one, which must fit the checkpoint, or else the checkpoint's own. */
export function fileToResume({ model }: Checkpoint, given?: unknown): Fields {
  const file = given ?? model;
  if (!isObject(file)) expected('model', 'an object', file);
  for (const name of Object.keys({ ...model, ...file })) {
    const path = FREE.includes(name) ? undefined : difference(model[name], file[name], name);
    if (path && !given)
      refuse(path, 'is a function, which a checkpoint cannot hold; resume with the option `model`');
    if (path) refuse(path, 'differs from the checkpoint; only time, parameters, order and tolerance may');
  }
  return { ...file, order: file.order ?? model.order, tolerance: file.tolerance ?? model.tolerance };
}

// Reads the fields that all model files share.
import { GreenfieldError } from '../../kernels/errors.js';
import { formatPoint, type Grid } from '../grid.js';
import type { SimulationSettings } from '../models/file.js';
import { MODELS } from '../models/index.js';
import type { Model, Setup } from '../models/model.js';
import { checkName, Reader } from '../models/read.js';
import { readBox, readGrid } from '../problem/box.js';
import {
  describe,
  expected,
  isList,
  isObject,
  namesIn,
  readChoice,
  readObject,
  refuse,
} from '../problem/check.js';
import type { Fields } from '../problem/check.js';
import { readTolerance, SETTING_NAMES } from '../problem/settings.js';
import { listOf } from '../suggest.js';

const SHARED = [
  'version',
  'model',
  'box',
  'cells',
  'geometry',
  'time',
  'parameters',
  'probes',
  ...SETTING_NAMES,
];

/** No valid file is deeper. */
const MAX_DEPTH = 8;

/** A model file, checked as far as that needs no plan. */
export interface Scenario extends Omit<Setup, 'step'>, Omit<SimulationSettings, 'method'> {
  readonly name: string;
  readonly model: Model;
  /** As asked for. A steady state has none. */
  readonly time?: { readonly end: number; readonly step: number };
  /** What has read the geometry. */
  readonly shapeReader: Reader;
}

export function readFinite(value: unknown, path: string): number {
  return typeof value === 'number' && Number.isFinite(value)
    ? value
    : expected(path, 'a finite number', value);
}

function readParameters(value: unknown = {}): Map<string, number> {
  if (!isObject(value)) expected('parameters', 'named numbers, such as {"rate": 0.1}', value);
  return new Map(
    namesIn(value).map((name) => {
      checkName(name, `parameters.${name}`);
      return [name, readFinite(value[name], `parameters.${name}`)];
    }),
  );
}

function readProbes(value: unknown, box: readonly (readonly number[])[]): number[][] {
  if (value === undefined) return [];
  if (!isList(value)) expected('probes', 'a list of points', value);
  return Array.from(value, (probe, k) => {
    const path = `probes[${k}]`;
    if (!isList(probe) || probe.length !== box.length)
      expected(path, `a point of ${box.length} coordinates`, probe);
    const point = Array.from(probe, (entry, axis) => readFinite(entry, `${path}[${axis}]`));
    if (box.some(([lower, upper], axis) => point[axis] < lower || point[axis] > upper))
      refuse(path, `${formatPoint(point)} is outside the box`);
    return point;
  });
}

function readTime(value: unknown, grid: Grid, parameters: ReadonlyMap<string, number>): Scenario['time'] {
  if (!isObject(value)) expected('time', '{"end": ..., "step": ...}', value);
  const { end, step } = readObject(value, 'time', ['end', 'step']);
  const read = new Reader({ grid, parameters });
  return {
    end: read.constant(end, 'time.end', 'zero or more'),
    step: read.constant(step, 'time.step', 'positive'),
  };
}

function readName({ model, inside, outside, bodies }: Fields): keyof typeof MODELS {
  const names = Object.keys(MODELS) as (keyof typeof MODELS)[];
  if (model !== undefined) return readChoice(model, 'model', names);
  if (inside ?? outside ?? bodies)
    refuse('model', 'missing; this is a problem with no time, so use solve, not simulate');
  expected('model', listOf(names), model);
}

/** New plans and checkpoints read the file again, when its owner may have edited it. Typed arrays are shared. */
function copyOf(value: unknown, depth = MAX_DEPTH): unknown {
  if (depth === 0) return value;
  if (Array.isArray(value)) return value.map((entry) => copyOf(entry, depth - 1));
  if (!isObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([name, entry]) => [name, copyOf(entry, depth - 1)]));
}

/** The options win over the file, and become part of the scenario's `fields`. */
export async function parseScenario(file: unknown, options: SimulationSettings = {}): Promise<Scenario> {
  if (!isObject(file)) expected('model', 'an object, {"model": ..., "box": ..., ...}', file);
  // The version comes first: a later one may have models and fields that this one lacks.
  if (file.version !== undefined && file.version !== 1)
    refuse('version', `${describe(file.version)} is not known; this release reads version 1`);
  const name = readName(file);
  const load: () => Promise<Model> = MODELS[name];
  const model = await load();
  readObject(file, 'model', [...SHARED, ...model.fields], '');

  const { method = file.method ?? 'auto', order = file.order, tolerance = file.tolerance } = options;
  if (typeof method !== 'string') expected('method', '"auto"', method);
  if (method !== 'auto' && method !== name)
    throw new GreenfieldError('unsupported', `${describe(method)} cannot do ${name}; auto can`, 'method');
  if (order !== undefined && order !== 2 && order !== 4) expected('order', '2 or 4', order);

  const grid = readGrid(file.box, file.cells);
  const parameters = readParameters(file.parameters);
  const shapeReader = new Reader({ grid, parameters });
  return {
    name,
    model,
    fields: { ...(copyOf(file) as Fields), order, tolerance, parameters: Object.fromEntries(parameters) },
    grid,
    parameters,
    geometry: file.geometry === undefined ? undefined : shapeReader.geometry(file.geometry, 'geometry'),
    shapeReader,
    time: file.time === undefined && model.hasSteadyState ? undefined : readTime(file.time, grid, parameters),
    probes: readProbes(file.probes, readBox(file.box)),
    order,
    tolerance: tolerance === undefined ? undefined : readTolerance(tolerance),
  };
}

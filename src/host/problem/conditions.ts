// Reads `surface` and `walls`. Given the planned conditions, it reads new data for them instead.
import { AXIS_NAMES, type Grid } from '../grid.js';
import { listOf } from '../suggest.js';
import { expected, isObject, namesIn, readChoice, readObject, refuse } from './check.js';
import { readDatum } from './statement.js';
import type { StatedCondition, StatedJumps, StatedWall, StatedWalls } from './statement.js';
import { readNonNegative, readValue, type Term } from './value.js';

const KINDS = ['dirichlet', 'neumann', 'robin'] as const;
const JUMP_FIELDS = ['jump', 'fluxJump', 'resistance'];
export const A_CONDITION = '{"dirichlet": g}, {"neumann": g} or {"robin": {"alpha": a, "g": g}}';

export function refuseChange(path: string, what = 'it'): never {
  refuse(path, `${what} is part of the plan, and cannot change between solves; make a new plan`);
}

/** A planned coefficient. New data may repeat it, but not change it. */
function unchanged(planned: Term, value: unknown, path: string): Term {
  return value === undefined || value === planned.source ? planned : refuseChange(path);
}

function readCondition(value: unknown, path: string, grid: Grid, planned?: StatedWall): StatedCondition {
  if (!isObject(value)) expected(path, A_CONDITION, value);
  const names = namesIn(readObject(value, path, KINDS));
  if (names.length === 0) refuse(path, `is empty; expected ${A_CONDITION}`);
  if (names.length > 1) refuse(path, `takes one condition, but has ${listOf(names, 'and')}`);
  const kind = readChoice(names[0], path, KINDS);
  const inner = `${path}.${kind}`;
  if (planned && planned.kind !== kind) refuseChange(inner, `the kind of condition (${planned.kind})`);
  if (kind !== 'robin') return { kind, g: readDatum(value[kind], inner, grid, 'boundary') };

  const { alpha, g } = readObject(value.robin, inner, ['alpha', 'g']);
  const datum = readDatum(g === undefined ? 'exact' : g, `${inner}.g`, grid, 'boundary');
  if (planned?.kind !== 'robin')
    return { kind, alpha: readValue(alpha, `${inner}.alpha`, grid, 'boundary'), g: datum };
  return {
    kind,
    alpha: unchanged(planned.alpha, alpha, `${inner}.alpha`),
    g: g === undefined ? planned.g : datum,
  };
}

function refuseFields(value: unknown, names: readonly string[], cause: string): void {
  const name = isObject(value) && namesIn(value).find((candidate) => names.includes(candidate));
  if (name) refuse(`surface.${name}`, cause);
}

/** The surface condition where one side is solved. */
export function readBoundary(value: unknown, grid: Grid, planned?: StatedCondition): StatedCondition {
  refuseFields(value, JUMP_FIELDS, `needs both inside and outside; one side takes ${A_CONDITION}`);
  return readCondition(value, 'surface', grid, planned);
}

/** The surface condition where both sides are solved. */
export function readJumps(value: unknown, grid: Grid, planned?: StatedJumps): StatedJumps {
  refuseFields(
    value,
    KINDS,
    `is for one side; inside and outside together take ${listOf(JUMP_FIELDS, 'and')}`,
  );
  const fields = readObject(value, 'surface', JUMP_FIELDS);
  const [jump, fluxJump] = (['jump', 'fluxJump'] as const).map((name) =>
    planned && fields[name] === undefined
      ? planned[name]
      : readDatum(fields[name], `surface.${name}`, grid, 'boundary'),
  );
  const { resistance: given = 0 } = fields;
  const resistance = planned
    ? unchanged(planned.resistance, fields.resistance, 'surface.resistance')
    : readNonNegative(given, 'surface.resistance', grid, 'boundary');
  return { kind: 'interface', jump, fluxJump, resistance };
}

function readWall(value: unknown, path: string, grid: Grid, planned?: StatedWall): StatedWall {
  if (value === undefined) return planned ?? { kind: 'dirichlet', g: { path, required: false } };
  if (isObject(value)) return readCondition(value, path, grid, planned);
  if (typeof value !== 'string' || KINDS.some((kind) => kind === value))
    expected(path, `"periodic", "open", ${A_CONDITION}`, value);
  const kind = readChoice(value, path, ['periodic', 'open']);
  if (planned && planned.kind !== kind) refuseChange(path, `the kind of condition (${planned.kind})`);
  return { kind };
}

const wallNames = (axes: readonly string[]): string[] =>
  axes.flatMap((axis) => [axis, `${axis}-`, `${axis}+`]);

/** Finds what `walls` says of one wall, and the path to it. `x-` wins over `x`. */
function wallFinder(walls: unknown, grid: Grid): (axis: string, end: string) => [unknown, string] {
  if (!isObject(walls)) return () => [walls, 'walls'];
  const keys = wallNames(AXIS_NAMES.slice(0, grid.dimension));
  const names = namesIn(walls);
  for (const name of wallNames(AXIS_NAMES.slice(grid.dimension)))
    if (names.includes(name)) refuse(`walls.${name}`, 'the box has 2 axes');
  readObject(walls, 'walls', [...KINDS, ...keys]);
  if (names.some((name) => !keys.includes(name))) {
    if (names.some((name) => keys.includes(name)))
      refuse(
        'walls',
        `takes one condition for all walls or conditions by wall, but has ${listOf(names, 'and')}`,
      );
    return () => [walls, 'walls'];
  }
  return (axis, end) => {
    const key = names.includes(axis + end) ? axis + end : axis;
    return [walls[key], `walls.${key}`];
  };
}

export function readWalls(value: unknown, grid: Grid, planned?: StatedWalls): StatedWalls {
  const find = wallFinder(value, grid);
  return AXIS_NAMES.slice(0, grid.dimension).map((name, axis) => {
    const [lower, upper] = ['-', '+'].map((end, i) => readWall(...find(name, end), grid, planned?.[axis][i]));
    if ((lower.kind === 'periodic') !== (upper.kind === 'periodic'))
      refuse(
        `walls.${name}${lower.kind === 'periodic' ? '-' : '+'}`,
        'is periodic, but the opposite wall is not',
      );
    return [lower, upper];
  });
}

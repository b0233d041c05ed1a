// Reads `surface` and `walls`. Given the planned conditions, it reads new data for them instead.
import { AXIS_NAMES, type Grid } from '../grid.js';
import { listOf } from '../suggest.js';
import { expected, isObject, namesIn, readChoice, readObject, refuse, type Fields } from './check.js';
import { readDatum } from './statement.js';
import type { StatedCondition, StatedJumps, StatedSurface, StatedWall, StatedWalls } from './statement.js';
import { readValue, type Term } from './value.js';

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

export function readCondition(
  value: unknown,
  path: string,
  grid: Grid,
  planned?: StatedWall,
): StatedCondition {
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

function readJumps(fields: Fields, path: string, grid: Grid, planned?: StatedJumps): StatedJumps {
  const [jump, fluxJump] = (['jump', 'fluxJump'] as const).map((name) =>
    planned && fields[name] === undefined
      ? planned[name]
      : readDatum(fields[name], `${path}.${name}`, grid, 'boundary'),
  );
  const { resistance: given = 0 } = fields;
  const resistance = planned
    ? unchanged(planned.resistance, fields.resistance, `${path}.resistance`)
    : readValue(given, `${path}.resistance`, grid, 'boundary');
  return { kind: 'interface', jump, fluxJump, resistance };
}

/** Whether a surface may have a solved region on one side only, and whether on both. */
export interface Roles {
  readonly bounds: boolean;
  readonly joins: boolean;
}

export function readSurface(
  value: unknown,
  path: string,
  grid: Grid,
  { bounds, joins }: Roles,
  planned?: StatedSurface,
): StatedSurface {
  if (value === undefined) return { jumps: joins ? readJumps({}, path, grid) : undefined };
  if (!joins && !isObject(value)) expected(path, A_CONDITION, value);
  for (const name of isObject(value) ? namesIn(value) : []) {
    if (!joins && JUMP_FIELDS.includes(name))
      refuse(`${path}.${name}`, `needs both inside and outside to be solved; one side takes ${A_CONDITION}`);
    if (!bounds && KINDS.some((kind) => kind === name))
      refuse(
        `${path}.${name}`,
        `is for one side; inside and outside together take ${listOf(JUMP_FIELDS, 'and')}`,
      );
  }
  const fields = readObject(value, path, [...(bounds ? KINDS : []), ...(joins ? JUMP_FIELDS : [])]);
  const { dirichlet, neumann, robin } = fields;
  const boundary = { dirichlet, neumann, robin };
  // A condition that was left out was planned as a Dirichlet one.
  const kept = planned && (planned.condition ?? leftOut(path));
  const isGiven = !joins || namesIn(boundary).length > 0;
  return {
    condition: isGiven ? readCondition(boundary, path, grid, kept) : planned?.condition,
    jumps: joins ? readJumps(fields, path, grid, planned?.jumps) : undefined,
  };
}

/** What holds on a surface that is given no condition: the values of `exact`. */
export function leftOut(path: string): StatedCondition {
  return { kind: 'dirichlet', g: { path: `${path}.dirichlet`, required: true } };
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
function wallFinder(
  walls: unknown,
  path: string,
  grid: Grid,
): (axis: string, end: string) => [unknown, string] {
  if (!isObject(walls)) return () => [walls, path];
  const keys = wallNames(AXIS_NAMES.slice(0, grid.dimension));
  const names = namesIn(walls);
  for (const name of wallNames(AXIS_NAMES.slice(grid.dimension)))
    if (names.includes(name)) refuse(`${path}.${name}`, 'the box has 2 axes');
  readObject(walls, path, [...KINDS, ...keys]);
  if (names.some((name) => !keys.includes(name))) {
    if (names.some((name) => keys.includes(name)))
      refuse(
        path,
        `takes one condition for all walls or conditions by wall, but has ${listOf(names, 'and')}`,
      );
    return () => [walls, path];
  }
  return (axis, end) => {
    const key = names.includes(axis + end) ? axis + end : axis;
    return [walls[key], `${path}.${key}`];
  };
}

export function readWalls(value: unknown, grid: Grid, planned?: StatedWalls, path = 'walls'): StatedWalls {
  const find = wallFinder(value, path, grid);
  return AXIS_NAMES.slice(0, grid.dimension).map((name, axis) => {
    const [lower, upper] = ['-', '+'].map((end, i) => readWall(...find(name, end), grid, planned?.[axis][i]));
    if ((lower.kind === 'periodic') !== (upper.kind === 'periodic'))
      refuse(
        `${path}.${name}${lower.kind === 'periodic' ? '-' : '+'}`,
        'is periodic, but the opposite wall is not',
      );
    return [lower, upper];
  });
}

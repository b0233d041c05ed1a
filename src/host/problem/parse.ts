// From a problem as the user wrote it to a spec for the methods.
import type { Grid } from '../grid.js';
import { readGrid } from './box.js';
import { describe, readObject, refuse } from './check.js';
import { complete } from './complete.js';
import { A_CONDITION, readBoundary, readJumps, readWalls } from './conditions.js';
import { SETTING_NAMES } from './settings.js';
import { readGeometry } from './shape.js';
import { readSide } from './side.js';
import type { Spec } from './spec.js';
import type { StatedSide, Statement } from './statement.js';

/** A spec that remembers which of its data were given, so that others can take their place. */
export interface ParsedSpec extends Spec {
  readonly statement: Statement;
}

export const SIDE_NAMES = ['inside', 'outside'] as const;
export const DATA_FIELDS = [...SIDE_NAMES, 'surface', 'walls'];
export const PROBLEM_FIELDS = ['version', 'box', 'cells', 'geometry', ...DATA_FIELDS, ...SETTING_NAMES];

function readSurface(value: unknown, sides: readonly StatedSide[], grid: Grid): Statement['surface'] {
  if (sides.length === 2) return readJumps(value === undefined ? {} : value, grid);
  if (value !== undefined) return readBoundary(value, grid);
  if (!sides[0].exact) refuse('surface', `missing; to solve only the ${sides[0].name}, give ${A_CONDITION}`);
  return readBoundary({ dirichlet: 'exact' }, grid);
}

function readStatement(problem: unknown): Statement {
  // The version comes first: a later one may have fields that this one lacks.
  const version = (problem as { version?: unknown } | null | undefined)?.version;
  if (version !== undefined && version !== 1)
    refuse('version', `${describe(version)} is not known; this release reads version 1`);
  const fields = readObject(problem, 'problem', PROBLEM_FIELDS, '');
  const grid = readGrid(fields.box, fields.cells);
  const walls = readWalls(fields.walls, grid);

  if (fields.geometry === undefined) {
    for (const name of ['outside', 'surface'])
      if (fields[name] !== undefined) refuse(name, 'needs a geometry; without one, the whole box is inside');
    const { inside = {} } = fields;
    return { grid, walls, sides: [readSide(inside, 'inside', grid)] };
  }

  const geometry = readGeometry(fields.geometry, grid);
  const names = SIDE_NAMES.filter((name) => fields[name] !== undefined);
  if (names.length === 0) refuse('inside', 'missing; name the sides to solve: inside, outside or both');
  const sides = names.map((name) => readSide(fields[name], name, grid));
  return { grid, walls, geometry, sides, surface: readSurface(fields.surface, sides, grid) };
}

/** Checks a problem, compiles its values and derives what `exact` supplies. Allocates nothing of the grid's size. */
export function parseProblem(problem: unknown): ParsedSpec {
  const statement = readStatement(problem);
  return { ...complete(statement), statement };
}

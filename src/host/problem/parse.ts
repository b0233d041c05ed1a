// From a problem as the user wrote it to a spec for the methods.
import { readBodies } from './bodies.js';
import { readGrid } from './box.js';
import { describe, isObject, readObject, refuse } from './check.js';
import { complete } from './complete.js';
import { readWalls } from './conditions.js';
import { SETTING_NAMES } from './settings.js';
import { readSide } from './side.js';
import type { Spec } from './spec.js';
import type { Statement } from './statement.js';

/** A spec that remembers which of its data were given, so that others can take their place. */
export interface ParsedSpec extends Spec {
  readonly statement: Statement;
}

export const SIDE_NAMES = ['inside', 'outside'] as const;
export const DATA_FIELDS = [...SIDE_NAMES, 'surface', 'bodies', 'walls'];
export const PROBLEM_FIELDS = ['version', 'box', 'cells', 'geometry', ...DATA_FIELDS, ...SETTING_NAMES];

function readStatement(problem: unknown): Statement {
  // The version comes first: a later one may have fields that this one lacks.
  const version = (problem as { version?: unknown } | null | undefined)?.version;
  if (version !== undefined && version !== 1)
    refuse('version', `${describe(version)} is not known; this release reads version 1`);
  if (isObject(problem) && problem.model !== undefined)
    refuse('model', 'this is a model that runs in time, so use simulate, not solve');
  const fields = readObject(problem, 'problem', PROBLEM_FIELDS, '');
  const grid = readGrid(fields.box, fields.cells);
  const walls = readWalls(fields.walls, grid);
  const bodies = readBodies(fields, grid);
  const outside = fields.outside === undefined ? undefined : readSide(fields.outside, 'outside', grid);
  return { grid, walls, bodies, outside };
}

/** Checks a problem, compiles its values and derives what `exact` supplies. Allocates nothing of the grid's size. */
export function parseProblem(problem: unknown): ParsedSpec {
  const statement = readStatement(problem);
  return { ...complete(statement), statement };
}

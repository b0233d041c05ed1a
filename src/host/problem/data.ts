// New data for a planned problem.
import type { Grid } from '../grid.js';
import { namesIn, readObject, refuse } from './check.js';
import { complete, completeSource } from './complete.js';
import { readBoundary, readJumps, readWalls, refuseChange } from './conditions.js';
import { DATA_FIELDS, PROBLEM_FIELDS, SIDE_NAMES, type ParsedSpec } from './parse.js';
import { SIDE_FIELDS } from './side.js';
import type { Spec } from './spec.js';
import { readDatum, type StatedSide, type Statement } from './statement.js';
import { readValue } from './value.js';

function sideWith(side: StatedSide, data: unknown, grid: Grid): StatedSide {
  if (data === undefined) return side;
  const { f, exact, ...coefficients } = readObject(data, side.name, SIDE_FIELDS);
  for (const name of namesIn(coefficients)) refuseChange(`${side.name}.${name}`);
  return {
    ...side,
    f: f === undefined ? side.f : readDatum(f, `${side.name}.f`, grid, 'volume'),
    exact: exact === undefined ? side.exact : readValue(exact, `${side.name}.exact`, grid, 'volume'),
  };
}

function surfaceWith({ grid, surface }: Statement, data: unknown): Statement['surface'] {
  if (data === undefined) return surface;
  if (!surface) refuse('surface', 'the planned problem has no geometry');
  return surface.kind === 'interface' ? readJumps(data, grid, surface) : readBoundary(data, grid, surface);
}

/** The spec with other sources, exact solutions or boundary data. What would change the plan is refused. */
export function withData(spec: ParsedSpec, data: unknown): Spec {
  const { grid, statement } = spec;
  const fields = readObject(data, 'data', PROBLEM_FIELDS, '');
  for (const name of namesIn(fields)) if (!DATA_FIELDS.includes(name)) refuseChange(name);
  for (const name of SIDE_NAMES)
    if (fields[name] !== undefined && !statement.sides.some((side) => side.name === name))
      refuse(name, 'the planned problem does not solve this side');

  const sides = statement.sides.map((side) => sideWith(side, fields[side.name], grid));
  const sameExact = sides.every((side, index) => side.exact === statement.sides[index].exact);
  if (!sameExact || fields.surface !== undefined || fields.walls !== undefined) {
    const surface = surfaceWith(statement, fields.surface);
    return complete({ ...statement, sides, surface, walls: readWalls(fields.walls, grid, statement.walls) });
  }

  // Only sources are new, so what was derived stands, and nothing else is compiled again.
  return {
    ...spec,
    sides: spec.sides.map((side, index) =>
      sides[index] === statement.sides[index] ? side : { ...side, f: completeSource(sides[index], grid) },
    ),
  };
}

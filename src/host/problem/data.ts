// New data for a planned problem.
import type { Grid } from '../grid.js';
import { BODY_FIELDS, rolesOf } from './bodies.js';
import { expected, isObject, namesIn, readObject, refuse, type Fields } from './check.js';
import { complete, completeSource } from './complete.js';
import { readSurface, readWalls, refuseChange } from './conditions.js';
import { DATA_FIELDS, PROBLEM_FIELDS, type ParsedSpec } from './parse.js';
import { SIDE_FIELDS } from './side.js';
import type { Spec } from './spec.js';
import { readDatum, regionsOf, type StatedBody, type StatedSide, type Statement } from './statement.js';
import { readValue } from './value.js';

function sideWith(side: StatedSide | undefined, data: unknown, path: string, grid: Grid): typeof side {
  if (data === undefined) return side;
  if (!side) refuse(path, 'the planned problem does not solve this side');
  const { f, exact, ...coefficients } = readObject(data, path, SIDE_FIELDS);
  for (const name of namesIn(coefficients)) refuseChange(`${path}.${name}`);
  return {
    ...side,
    f: f === undefined ? side.f : readDatum(f, `${path}.f`, grid, 'volume'),
    exact: exact === undefined ? side.exact : readValue(exact, `${path}.exact`, grid, 'volume'),
  };
}

/** The new data of each body. They come as a list in the planned order, or by name. */
function dataByBody(bodies: readonly StatedBody[], fields: Fields): Fields[] {
  const { bodies: data = {} } = fields;
  if (bodies[0].prefix === '')
    return fields.bodies === undefined ? [fields] : refuse('bodies', 'the planned problem has none');
  for (const name of ['inside', 'surface'])
    if (fields[name] !== undefined) refuse(name, 'the planned problem has bodies; give it to one of those');

  let entries: unknown[];
  if (Array.isArray(data) && data.length === bodies.length) entries = data;
  else if (isObject(data) && (namesIn(data).length === 0 || bodies.some(({ name }) => name))) {
    const names = bodies.flatMap(({ name }) => name ?? []);
    const named = new Map<unknown, unknown>(Object.entries(readObject(data, 'bodies', names)));
    entries = bodies.map(({ name }) => named.get(name));
  } else expected('bodies', `a list of ${bodies.length}, with {} for a body that keeps its data`, data);

  return bodies.map(({ name, prefix }, b) => {
    const entry = entries[b] === undefined ? {} : readObject(entries[b], `bodies[${b}]`, BODY_FIELDS);
    if (entry.geometry !== undefined) refuseChange(`${prefix}geometry`);
    if (entry.name !== undefined && entry.name !== name) refuseChange(`${prefix}name`);
    return entry;
  });
}

function bodyWith(statement: Statement, b: number, data: Fields): StatedBody {
  const { grid, bodies } = statement;
  const body = {
    ...bodies[b],
    inside: sideWith(bodies[b].inside, data.inside, `${bodies[b].prefix}inside`, grid),
  };
  if (data.surface === undefined) return body;
  if (!body.geometry) refuse('surface', 'the planned problem has no geometry');
  const roles = rolesOf(b + 1, regionsOf(statement).map(Boolean));
  return { ...body, ...readSurface(data.surface, `${body.prefix}surface`, grid, roles, body) };
}

/** The spec with other sources, exact solutions or boundary data. What would change the plan is refused. */
export function withData(spec: ParsedSpec, data: unknown): Spec {
  const { grid, statement } = spec;
  const fields = readObject(data, 'data', PROBLEM_FIELDS, '');
  for (const name of namesIn(fields)) if (!DATA_FIELDS.includes(name)) refuseChange(name);
  const entries = dataByBody(statement.bodies, fields);
  const next: Statement = {
    grid,
    bodies: entries.map((entry, b) => bodyWith(statement, b, entry)),
    outside: sideWith(statement.outside, fields.outside, 'outside', grid),
    walls: fields.walls === undefined ? statement.walls : readWalls(fields.walls, grid, statement.walls),
  };

  const [before, after] = [regionsOf(statement), regionsOf(next)];
  const sameExact = after.every((side, region) => side?.exact === before[region]?.exact);
  if (!sameExact || fields.walls !== undefined || entries.some(({ surface }) => surface !== undefined))
    return complete(next);

  // Only sources are new, so what was derived stands, and nothing else is compiled again.
  return {
    ...spec,
    sides: spec.sides.map((side) => {
      const stated = after[side.region] as StatedSide;
      return stated === before[side.region] ? side : { ...side, f: completeSource(stated, grid) };
    }),
  };
}

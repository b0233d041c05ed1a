// What a problem asks of a method, with the fields that ask it.
import type { Feature } from '../features.js';
import { AXIS_NAMES } from '../grid.js';
import { rolesOf } from './bodies.js';
import { regionsOf, type StatedBody, type StatedSide, type Statement } from './statement.js';

/** The last two go without saying for a scheme: it takes a geometry, and a contact of either sign. */
export type Ability = Feature | 'geometry' | 'negative contact';

/** A message reads "field: fact". */
export type Need = readonly [ability: Ability, field: string, fact: string];

const WALL_FACTS = { neumann: 'a Neumann wall', robin: 'a Robin wall', periodic: 'periodic', open: 'open' };
const SURFACE_FACTS = { dirichlet: 'Dirichlet', neumann: 'Neumann', robin: 'Robin' };

function* sideNeeds({ path, beta, kappa }: StatedSide): Generator<Need> {
  const entries = 'path' in beta ? [beta] : beta.flat();
  if (entries.length > 1)
    yield ['matrix beta', `${path}.beta`, 'is a matrix, not a piecewise constant scalar'];
  if (entries.some(({ constant }) => constant === undefined))
    yield ['variable beta', `${path}.beta`, 'is not piecewise constant'];
  if (kappa.constant !== 0) yield ['kappa', kappa.path, 'is not zero'];
  if (kappa.constant === undefined) yield ['variable kappa', kappa.path, 'is not piecewise constant'];
}

function* surfaceNeeds({ prefix, condition, jumps }: StatedBody, bounds: boolean): Generator<Need> {
  const path = `${prefix}surface`;
  const kind = condition?.kind ?? 'dirichlet';
  if (bounds) yield [`${kind} surface`, path, `has a ${SURFACE_FACTS[kind]} condition`];
  if (!jumps) return;
  yield ['interface', path, 'joins two solved sides'];
  const { resistance } = jumps;
  if (resistance.constant !== 0) yield ['contact', resistance.path, 'makes the contact imperfect'];
  if ((resistance.constant ?? 0) < 0) yield ['negative contact', resistance.path, 'is negative'];
}

export function* needsOf(statement: Statement): Generator<Need> {
  const { grid, bodies, walls } = statement;
  const regions = regionsOf(statement);
  yield [grid.dimension === 2 ? '2D' : '3D', 'box', `has ${grid.dimension} axes`];
  if (bodies.length > 1) yield ['several bodies', 'bodies', `has ${bodies.length} bodies`];
  if (bodies[0].geometry) yield ['geometry', 'method', 'the problem has a geometry'];
  else yield ['plain box', 'method', 'the problem has no geometry'];
  for (const side of regions) if (side) yield* sideNeeds(side);
  const solved = regions.map(Boolean);
  for (const [b, body] of bodies.entries())
    if (body.geometry) yield* surfaceNeeds(body, rolesOf(b + 1, solved).bounds);
  for (const [axis, pair] of walls.entries())
    for (const [end, { kind }] of pair.entries())
      if (kind !== 'dirichlet')
        yield [`${kind} walls`, 'walls', `${AXIS_NAMES[axis]}${'-+'[end]} is ${WALL_FACTS[kind]}`];
}

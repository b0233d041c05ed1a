// Reads `bodies`, or the one body that `geometry`, `inside` and `surface` describe.
import type { Grid } from '../grid.js';
import { expected, readObject, refuse, type Fields } from './check.js';
import { readSurface, type Roles } from './conditions.js';
import { readGeometry } from './shape.js';
import { readSide } from './side.js';
import type { StatedBody } from './statement.js';

/** A node's region is kept in a byte. */
const MAX_BODIES = 255;
const LONE_FIELDS = ['geometry', 'inside', 'surface'];
export const BODY_FIELDS = ['name', ...LONE_FIELDS];

/** `solved` is by region. */
export function rolesOf(body: number, solved: readonly boolean[]): Roles {
  return { bounds: !solved[body] || !solved[0], joins: solved[body] && solved.slice(0, body).includes(true) };
}

function readList(problem: Fields): Fields[] {
  const { bodies } = problem;
  for (const name of LONE_FIELDS)
    if (problem[name] !== undefined) refuse(name, 'cannot stand beside bodies; each body has its own');
  if (!Array.isArray(bodies) || bodies.length < 1 || bodies.length > MAX_BODIES)
    expected('bodies', `a list of 1 to ${MAX_BODIES} bodies`, bodies);
  const list = Array.from(bodies, (body, b) => readObject(body, `bodies[${b}]`, BODY_FIELDS));
  list.forEach(({ name }, b) => {
    if (name === undefined) return;
    if (typeof name !== 'string' || name === '') expected(`bodies[${b}].name`, 'a name', name);
    const first = list.findIndex((body) => body.name === name);
    if (first < b) refuse(`bodies[${b}].name`, `"${name}" is already the name of bodies[${first}]`);
  });
  return list;
}

export function readBodies(problem: Fields, grid: Grid): StatedBody[] {
  const isListed = problem.bodies !== undefined;
  if (!isListed && problem.geometry === undefined) {
    for (const name of ['outside', 'surface'])
      if (problem[name] !== undefined) refuse(name, 'needs a geometry; without one, the whole box is inside');
    const { inside = {} } = problem;
    return [{ prefix: '', inside: readSide(inside, 'inside', grid) }];
  }

  const list = isListed ? readList(problem) : [problem];
  const solved = [problem.outside, ...list.map(({ inside }) => inside)].map((side) => side !== undefined);
  if (!solved.includes(true)) {
    if (isListed) refuse('bodies', 'all are holes, so nothing is solved; give outside, or a body an inside');
    refuse('inside', 'missing; name the sides to solve: inside, outside or both');
  }
  return list.map(({ name, geometry, inside, surface }, b) => {
    const prefix = isListed ? `bodies[${b}].` : '';
    return {
      prefix,
      name: name as string | undefined,
      geometry: readGeometry(geometry, `${prefix}geometry`, grid),
      inside: inside === undefined ? undefined : readSide(inside, 'inside', grid, prefix),
      ...readSurface(surface, `${prefix}surface`, grid, rolesOf(b + 1, solved)),
    };
  });
}

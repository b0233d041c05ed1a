// Fills the gaps of a statement, by putting each side's `exact` into the equation and the conditions.
import { differentiate } from '../expression/differentiate.js';
import { add, multiply, number, subtract, sum, variable, ZERO, type Expression } from '../expression/tree.js';
import { AXIS_NAMES, type Grid } from '../grid.js';
import { refuse } from './check.js';
import { A_CONDITION, leftOut } from './conditions.js';
import type { Bodies, Condition, Field, Jumps, PointFunction, SideSpec, Spec, Wall } from './spec.js';
import { regionsOf } from './statement.js';
import type { Datum, StatedCondition, StatedJumps, StatedSide, Statement } from './statement.js';
import { NORMAL_NAMES, termOf } from './value.js';

/** The components of a vector. */
type Vector = readonly Expression[];

const dot = (a: Vector, b: Vector): Expression => sum(a.map((entry, axis) => multiply(entry, b[axis])));
const solutionOf = ({ exact }: StatedSide): Expression => exact?.expression ?? ZERO;

/** beta grad u */
function flux(side: StatedSide, dimension: number): Vector {
  const { beta } = side;
  const gradient = AXIS_NAMES.slice(0, dimension).map((axis) => differentiate(solutionOf(side), axis));
  if ('expression' in beta) return gradient.map((entry) => multiply(beta.expression, entry));
  const rows = beta.map((row) => row.map((entry) => entry.expression));
  return rows.map((row) => dot(row, gradient));
}

/** n . beta grad u */
const normalFlux = (side: StatedSide, normal: Vector): Expression => dot(normal, flux(side, normal.length));

/** The datum as given, or else the formula, if all of the sides that it involves have an `exact`. */
function fill(datum: Datum, sides: readonly StatedSide[], formula: () => Expression): Field {
  if ('expression' in datum) return datum;
  const lacking = sides.find((side) => !side.exact);
  if (!lacking) return termOf(formula(), `${datum.path} (derived from exact)`);
  if (datum.required)
    refuse(datum.path, `needs a value, since there is no ${lacking.path}.exact to derive it from`);
  return termOf(ZERO, datum.path);
}

/** How far off a point its limit is taken, in cells. */
const NUDGE = 2 ** -20;

/**
 * The Laplacian of r^3 is a multiple of r, but its formula gives 0/0 at r = 0, which is often a node.
 * Where u is finite and the formula does not grow towards such a point, this takes its limit.
 */
function withLimits(formula: PointFunction, u: PointFunction, { spacing }: Grid): PointFunction {
  const [dx, dy, dz = 0] = spacing.map((h) => NUDGE * h);
  return (x, y, z) => {
    const value = formula(x, y, z);
    if (!Number.isNaN(value) || !Number.isFinite(u(x, y, z))) return value;
    const near = formula(x + dx, y + dy, z + dz);
    const far = formula(x + 2 * dx, y + 2 * dy, z + 2 * dz);
    return Math.abs(near) <= 1.001 * Math.abs(far) ? 2 * near - far : NaN;
  };
}

/** f = -div(beta grad u) + kappa u */
export function completeSource(side: StatedSide, grid: Grid): Field {
  const f = fill(side.f, [side], () => {
    const terms = flux(side, grid.dimension).map((entry, axis) => differentiate(entry, AXIS_NAMES[axis]));
    return subtract(multiply(side.kappa.expression, solutionOf(side)), sum(terms));
  });
  return side.exact && f !== side.f ? { ...f, at: withLimits(f.at, side.exact.at, grid) } : f;
}

/** `normal` points out of the side. */
function completeCondition(condition: StatedCondition, side: StatedSide, normal: Vector): Condition {
  const g = fill(condition.g, [side], () => {
    const u = solutionOf(side);
    if (condition.kind === 'dirichlet') return u;
    const alpha = condition.kind === 'robin' ? condition.alpha.expression : ZERO;
    return add(normalFlux(side, normal), multiply(alpha, u));
  });
  return { ...condition, g };
}

/** `normal` points to the outside. */
function completeJumps(jumps: StatedJumps, sides: readonly StatedSide[], normal: Vector): Jumps {
  const [inside, outside] = sides;
  const { resistance } = jumps;
  const drop = (): Expression =>
    resistance.constant === 0 ? ZERO : multiply(resistance.expression, normalFlux(inside, normal));
  return {
    ...jumps,
    jump: fill(jumps.jump, sides, () => subtract(subtract(solutionOf(outside), solutionOf(inside)), drop())),
    fluxJump: fill(jumps.fluxJump, sides, () =>
      subtract(normalFlux(outside, normal), normalFlux(inside, normal)),
    ),
  };
}

function completeSide(side: StatedSide, region: number, { grid, walls }: Statement): SideSpec {
  const wallAt = (axis: number, end: 0 | 1): Wall => {
    const wall = walls[axis][end];
    const normal = grid.cells.map((_, other) => number(other === axis ? 2 * end - 1 : 0));
    return 'g' in wall ? completeCondition(wall, side, normal) : wall;
  };
  return {
    ...side,
    region,
    f: completeSource(side, grid),
    walls: walls.map((_, axis) => [wallAt(axis, 0), wallAt(axis, 1)]),
  };
}

/** What holds where a body's surface lies on a lower region. */
function completeBorder(statement: Statement, body: number, below: number): Condition | Jumps {
  const { grid, bodies } = statement;
  const normal = NORMAL_NAMES.slice(0, grid.dimension).map(variable);
  const regions = regionsOf(statement);
  const [upper, lower] = [regions[body], regions[below]];
  if (upper && lower) return completeJumps(bodies[body - 1].jumps as StatedJumps, [upper, lower], normal);

  const side = upper ?? lower;
  if (!side) throw new RangeError('Neither region is solved.');
  // A hole's condition holds even where a solved body lies on top of it.
  const { condition, prefix } = bodies[(upper && below > 0 ? below : body) - 1];
  const path = `${prefix}surface`;
  if (!condition && !side.exact)
    refuse(path, `missing a condition, where only ${side.path} is solved; give ${A_CONDITION}`);
  return completeCondition(condition ?? leftOut(path), side, normal);
}

export function complete(statement: Statement): Spec {
  const { grid, bodies, outside } = statement;
  const sides = bodies.flatMap(({ inside }, b) => (inside ? [completeSide(inside, b + 1, statement)] : []));
  if (outside) sides.push(completeSide(outside, 0, statement));
  const geometries = bodies.flatMap(({ geometry }) => geometry ?? []);
  if (geometries.length === 0) return { grid, sides };
  const names = bodies.map(({ name }) => name);
  if (geometries.length === 1)
    return { grid, sides, names, geometry: geometries[0], surface: completeBorder(statement, 1, 0) };

  // Only the grid can tell which regions meet, and the others need no data.
  const borders = bodies.map((): (Condition | Jumps)[] => []);
  const border: Bodies['border'] = (body, below) =>
    (borders[body - 1][below] ??= completeBorder(statement, body, below));
  return { grid, sides, names, bodies: { geometries, border } };
}

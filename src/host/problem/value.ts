// Reads a value (a number, an expression, a function or nodal values) into a field.
import { compile, type Compiled } from '../expression/compile.js';
import { differentiate } from '../expression/differentiate.js';
import { parseExpression, type Scope } from '../expression/parse.js';
import { constantOf, fold, number, type Expression } from '../expression/tree.js';
import { AXIS_NAMES, type Grid } from '../grid.js';
import { sampleGrid } from '../linear/lagrange.js';
import { expected, isList, refuse } from './check.js';
import { differenced } from './differences.js';
import type { Field, PointFunction } from './spec.js';

/** A field with its tree, from which other fields can be derived. */
export interface Term extends Field {
  readonly expression: Expression;
  /** What the user wrote. */
  readonly source?: unknown;
}

/** There is a normal on a boundary: the surface or a wall. */
export type Place = 'volume' | 'boundary';

/** The grid that values are read for. A simulation brings a parser that knows more names. */
export interface Ambit extends Grid {
  readonly parse?: (source: string, scope: Scope, path: string) => Expression;
}

export const NORMAL_NAMES = ['nx', 'ny', 'nz'] as const;
const ARGUMENTS = [...AXIS_NAMES, ...NORMAL_NAMES, 't'];

/** Functions are differenced over at most this share of the box, which balances truncation and round-off. */
const MAX_STEP = 1 / 512;

export function scopeOf({ dimension }: Grid, place: Place): Scope {
  const normals = place === 'boundary' ? NORMAL_NAMES.slice(0, dimension) : [];
  const noNormal = 'there is a normal only in the conditions of the surface and the walls';
  const flat = 'the box has 2 axes';
  return {
    variables: [...AXIS_NAMES.slice(0, dimension), ...normals],
    absent: new Map([
      ['nx', noNormal],
      ['ny', noNormal],
      ['nz', dimension === 2 ? flat : noNormal],
      ['z', flat],
      ['t', 'this problem has no time'],
    ]),
  };
}

export function termOf(expression: Expression, path: string): Term {
  const constant = constantOf(expression);
  const at = constant === undefined ? (compile(expression, ARGUMENTS) as PointFunction) : () => constant;
  const opaque = fold<boolean>(expression, (node, inner) => node.kind === 'external' || inner.includes(true));
  const derivatives: Term[] = [];
  const derivative = (axis: number): Term =>
    (derivatives[axis] ??= termOf(differentiate(expression, AXIS_NAMES[axis]), path));
  return { path, expression, at, constant, derivative: opaque ? undefined : derivative };
}

function functionTerm(at: Compiled, path: string, { cells, spacing }: Grid): Term {
  const steps = new Map(
    spacing.map((h, axis) => [AXIS_NAMES[axis], h * Math.min(1, cells[axis] * MAX_STEP)]),
  );
  return { path, at: at as PointFunction, expression: differenced(at, steps) };
}

export function toFloat64(values: ArrayLike<unknown>, path: string): Float64Array {
  if (values instanceof Float64Array) return values;
  const copy = new Float64Array(values.length);
  for (let i = 0; i < copy.length; i++) {
    const value = values[i];
    copy[i] = typeof value === 'number' ? value : expected(`${path}[${i}]`, 'a number', value);
  }
  return copy;
}

function nodalTerm(values: ArrayLike<unknown>, path: string, grid: Grid): Term {
  if (values.length !== grid.size) {
    const nodes = grid.cells.map((count) => count + 1).join(' x ');
    expected(path, `one value per node, ${nodes} = ${grid.size} in a flat array`, values);
  }
  const nodal = toFloat64(values, path);
  const at = (x: number, y: number, z: number): number =>
    sampleGrid(grid, nodal, grid.dimension === 2 ? [x, y] : [x, y, z]).value;
  const derivative = (): never =>
    refuse(path, 'the data that are left out need its derivatives, which nodal values lack; give those data');
  return { path, at, nodal, expression: { kind: 'external', at, derivative } };
}

function readTerm(value: unknown, path: string, grid: Ambit, place: Place): Term {
  const { parse = parseExpression } = grid;
  if (typeof value === 'number') return termOf(number(value), path);
  if (typeof value === 'string') return termOf(parse(value, scopeOf(grid, place), path), path);
  if (typeof value === 'function') return functionTerm(value as Compiled, path, grid);
  if (isList(value)) return nodalTerm(value, path, grid);
  expected(path, 'a number, an expression, a function or an array of nodal values', value);
}

export function readValue(value: unknown, path: string, grid: Ambit, place: Place): Term {
  const term = readTerm(value, path, grid, place);
  if (!Number.isFinite(term.constant ?? 0)) refuse(path, `must be finite, not ${term.constant}`);
  return { ...term, source: value };
}

export function readNonNegative(value: unknown, path: string, grid: Grid, place: Place): Term {
  const term = readValue(value, path, grid, place);
  if ((term.constant ?? 0) < 0) refuse(path, `must not be negative, but is ${term.constant}`);
  return term;
}

// Reads the problem of a sum.
import { formatPoint, makeGrid } from '../../grid.js';
import { readBox } from '../../problem/box.js';
import { expected, isObject, readChoice, readObject, refuse } from '../../problem/check.js';
import { readValue } from '../../problem/value.js';
import type { SumSpec } from '../spec.js';

export type WallValues = (x: number, y: number, z: number) => number;

export interface ParsedSum extends Omit<SumSpec, 'tolerance'> {
  /** The potential of grounded walls, unless it is zero. */
  readonly dirichlet?: WallValues;
}

function readWalls(value: unknown): SumSpec['walls'] {
  if (isObject(value)) return 'grounded';
  if (typeof value !== 'string')
    expected('walls', '"periodic", "open", "grounded" or {"dirichlet": g}', value);
  return readChoice(value, 'walls', ['periodic', 'open', 'grounded']);
}

function readSpace(box: unknown, dimension: unknown, walls: SumSpec['walls']): SumSpec['box'] {
  if (dimension !== undefined && dimension !== 2 && dimension !== 3)
    expected('dimension', '2 or 3', dimension);
  if (box === undefined && walls === 'open') {
    if (dimension === undefined) refuse('dimension', 'missing; open space needs a dimension, or a box');
    return Array.from({ length: dimension }, () => [0, 1]);
  }
  const intervals = readBox(box);
  if (dimension !== undefined && dimension !== intervals.length)
    refuse('dimension', `is ${dimension}, but the box has ${intervals.length} axes`);
  return intervals;
}

function readDirichlet(walls: unknown, box: SumSpec['box']): WallValues | undefined {
  const path = 'walls.dirichlet';
  const { dirichlet } = readObject(walls, 'walls', ['dirichlet']);
  if (!['number', 'string', 'function'].includes(typeof dirichlet))
    expected(path, 'a number, an expression or a function', dirichlet);
  const oneCell = makeGrid(
    box.map(() => 1),
    box.map(([lower]) => lower),
    box.map(([lower, upper]) => upper - lower),
  );
  const { at, constant } = readValue(dirichlet, path, oneCell, 'volume');
  if (constant === 0) return undefined;
  return (x, y, z) => {
    const value = at(x, y, z);
    if (Number.isFinite(value)) return value;
    refuse(path, `is ${value} at ${formatPoint([x, y, z].slice(0, box.length))}`);
  };
}

export function parseSum(problem: unknown): ParsedSum {
  const fields = readObject(problem, 'problem', ['box', 'dimension', 'walls', 'kappa'], '');
  const walls = readWalls(fields.walls);
  const box = readSpace(fields.box, fields.dimension, walls);
  const { kappa = 0 } = fields;
  if (typeof kappa !== 'number' || !(kappa >= 0 && kappa < Infinity))
    expected('kappa', 'a finite number that is not negative', kappa);
  const dirichlet = isObject(fields.walls) ? readDirichlet(fields.walls, box) : undefined;
  return { dimension: box.length, box, walls, kappa, dirichlet };
}

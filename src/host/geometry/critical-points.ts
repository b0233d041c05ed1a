// Two faults that crossings cannot show sit at a stationary point of the level set: a surface that
// crosses itself, and a body so small that every grid line misses it.
import { nodePosition, type Grid } from '../grid.js';
import { factorNormal, solveNormal } from '../linear/least-squares.js';
import type { Levels } from './levels.js';
import { tooCoarse } from './shape.js';

/** Half of the directions to a node's neighbours. */
const DIRECTIONS = Array.from({ length: 13 }, (_, m) => [
  m % 3,
  Math.floor(m / 3) % 3,
  Math.floor(m / 9),
]).map((digits) => digits.map((digit) => digit - 1));

/** Throws a `resolution` error if either fault lies within a cell of the node, which is off the walls. */
export function checkCriticalPoint(grid: Grid, { nodal, at }: Levels, node: number): void {
  const found = stationaryPoint(grid, nodal, node);
  if (!found) return;
  const centre = nodePosition(grid, node);
  const point = centre.map((value, a) => value + found.offset[a] * grid.spacing[a]);
  const levelAt = (from: number[], direction: number[], cells: number): number => {
    const [x, y, z = 0] = from.map((value, a) => value + cells * direction[a] * grid.spacing[a]);
    return at(x, y, z);
  };
  const directions = DIRECTIONS.filter((direction) => grid.dimension === 3 || direction[2] === 0);
  const bothEnds = (direction: number[], cells: number, sign: number): boolean =>
    sign * levelAt(point, direction, cells) > 0 && sign * levelAt(point, direction, -cells) > 0;

  const value = levelAt(point, DIRECTIONS[0], 0);
  const surrounds = (sign: number): boolean =>
    directions.some((direction) => bothEnds(direction, 0.01, sign));
  if (Math.abs(value) < 1e-5 * found.curvature && surrounds(1) && surrounds(-1))
    throw tooCoarse(grid, point, 'the surface crosses itself there, and no grid can tell its sheets apart');
  if (value * nodal[node] < 0 && directions.every((direction) => bothEnds(direction, 1, -Math.sign(value))))
    throw tooCoarse(grid, point, 'a part there is smaller than a cell. Use more cells');
}

/** One Newton step from the node on central differences, in cells, if it stays within a cell. */
function stationaryPoint(
  { strides, dimension }: Grid,
  values: Float64Array,
  node: number,
): { offset: Float64Array; curvature: number } | undefined {
  const first = (a: number, at = node): number => (values[at + strides[a]] - values[at - strides[a]]) / 2;
  const second = (a: number, b: number): number =>
    a === b
      ? values[node + strides[a]] - 2 * values[node] + values[node - strides[a]]
      : (first(a, node + strides[b]) - first(a, node - strides[b])) / 2;

  let curvature = 0;
  let steepest = 0;
  for (let a = 0; a < dimension; a++) {
    steepest = Math.max(steepest, Math.abs(first(a)));
    for (let b = 0; b <= a; b++) curvature = Math.max(curvature, Math.abs(second(a, b)));
  }
  if (!(steepest < curvature && curvature < Infinity)) return undefined;

  // Least squares, since the Hessian is singular where sheets cross along a line.
  const hessian = Float64Array.from({ length: dimension ** 2 }, (_, m) => {
    return second(m % dimension, Math.floor(m / dimension)) / curvature;
  });
  const factor = new Float64Array(dimension ** 2);
  factorNormal(hessian, dimension, dimension, factor);
  const offset = new Float64Array(dimension);
  for (let a = 0; a < dimension; a++)
    for (let b = 0; b < dimension; b++) offset[a] -= (hessian[a * dimension + b] * first(b)) / curvature;
  solveNormal(factor, dimension, offset, 1);
  return offset.every((cells) => Math.abs(cells) <= 1) ? { offset, curvature } : undefined;
}

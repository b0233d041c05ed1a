// Two faults that crossings cannot show sit at a stationary point of the level set: a surface that
// crosses itself, and a body so small that every grid line misses it.
import { invert } from '../../kernels/dense.js';
import { nodePosition, type Grid } from '../grid.js';
import type { Levels } from './levels.js';
import { tooCoarse } from './shape.js';

/** Half of the directions to a node's neighbours. */
const DIRECTIONS = Array.from({ length: 13 }, (_, m) => [
  m % 3,
  Math.floor(m / 3) % 3,
  Math.floor(m / 9),
]).map((digits) => digits.map((digit) => digit - 1));

/** Refuses a surface that crosses itself within a cell of the node, which is off the walls. */
export function checkSaddle(grid: Grid, levels: Levels, node: number): void {
  const found = stationaryPoint(grid, levels.nodal, node);
  if (!found) return;
  const point = shifted(grid, nodePosition(grid, node), found.offset, 1);
  const rises = levelsRound(grid, levels, point, 0.01).map((pair) =>
    pair.map((level) => level / found.curvature),
  );
  // At the edge or the corner of a sound shape, the level set has a slope.
  const flat = rises.flat().every((rise) => Math.abs(rise) < 1e-3);
  const curves = (sign: number): boolean => rises.some((pair) => pair.every((rise) => sign * rise > 1e-6));
  if (flat && curves(1) && curves(-1))
    throw tooCoarse(grid, point, 'the surface crosses itself there, and no grid can tell its sheets apart');
}

/** Refuses a part that hides in a cell beside the node, which is off the walls. */
export function checkSpeck(grid: Grid, levels: Levels, node: number): void {
  const sign = Math.sign(levels.nodal[node]);
  const here = sign * levels.nodal[node];
  if (grid.strides.some((step) => [-step, step].some((by) => sign * levels.nodal[node + by] < here))) return;
  const point = descend(grid, levels, node, sign);
  if (point && levelsRound(grid, levels, point, 1).every((pair) => pair.every((level) => sign * level > 0)))
    throw tooCoarse(grid, point, 'a part there is smaller than a cell. Use more cells');
}

/** A point near the node at which `sign` times the level is negative. A compass search minds no kinks. */
export function descend(grid: Grid, levels: Levels, node: number, sign: number): number[] | undefined {
  let point = nodePosition(grid, node);
  let lowest = sign * levels.nodal[node];
  for (let cells = 0.5; cells > 1e-4 && lowest >= 0; cells /= 1.5)
    for (const direction of directionsOf(grid))
      for (const trial of [shifted(grid, point, direction, cells), shifted(grid, point, direction, -cells)])
        if (lowest >= 0 && sign * levelAt(levels, trial) < lowest)
          [point, lowest] = [trial, sign * levelAt(levels, trial)];
  return lowest < 0 ? point : undefined;
}

const directionsOf = (grid: Grid): number[][] =>
  DIRECTIONS.filter(([, , z]) => grid.dimension === 3 || z === 0);

const levelAt = ({ at }: Levels, [x, y, z = 0]: readonly number[]): number => at(x, y, z);

function shifted(
  grid: Grid,
  point: readonly number[],
  direction: ArrayLike<number>,
  cells: number,
): number[] {
  return point.map((value, a) => value + cells * direction[a] * grid.spacing[a]);
}

/** For each direction, the level set some cells fore and aft of the point. */
function levelsRound(grid: Grid, levels: Levels, point: readonly number[], cells: number): number[][] {
  return directionsOf(grid).map((direction) =>
    [cells, -cells].map((by) => levelAt(levels, shifted(grid, point, direction, by))),
  );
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
  if (!(steepest < 1.5 * curvature && curvature < Infinity)) return undefined;

  // The small shift keeps the step finite where sheets cross along a line.
  const hessian = Float64Array.from({ length: dimension ** 2 }, (_, m) => {
    const [a, b] = [m % dimension, Math.floor(m / dimension)];
    return second(a, b) + (a === b ? 1e-7 * curvature : 0);
  });
  const inverse = invert(hessian, dimension);
  if (!inverse) return undefined;
  const offset = new Float64Array(dimension);
  for (let a = 0; a < dimension; a++)
    for (let b = 0; b < dimension; b++) offset[a] -= inverse[a * dimension + b] * first(b);
  return offset.every((cells) => Math.abs(cells) < 1.1) ? { offset, curvature } : undefined;
}

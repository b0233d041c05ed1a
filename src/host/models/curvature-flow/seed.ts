// The first net: where a geometry crosses the edges of a lattice of square cells.
import { GreenfieldError } from '../../../kernels/errors.js';
import { traceOutline } from '../../cut/edges.js';
import { checkNothingHides } from '../../cut/hidden.js';
import { outlineOf } from '../../geometry/outline.js';
import { tooCoarse } from '../../geometry/shape.js';
import { formatPoint, indexAlong, makeGrid, position3, type Grid } from '../../grid.js';
import { refuse } from '../../problem/check.js';
import type { Geometry } from '../../problem/spec.js';
import { edgeOf, MARGIN } from './net.js';
import { isAlone } from './topology.js';

/** An edge's number must fit an Int32. */
const MOST_NODES = 2 ** 29;
/** The product of the normals on the two sides of a wedge of 14 degrees. Anything flatter is a sheet. */
const SHEET = -0.97;

export interface Seed {
  /** The grid of square cells, with its margins. */
  readonly lattice: Grid;
  readonly edges: Int32Array;
  readonly heights: Float64Array;
  readonly warnings: readonly string[];
}

export function seedOf(box: Grid, geometry: Geometry): Seed {
  const h = Math.min(...box.spacing);
  const cells = box.cells.map((count, a) => Math.ceil((count * box.spacing[a]) / h - 1e-9));
  const squared = (margin: number): Grid =>
    makeGrid(
      cells.map((count) => count + 2 * margin),
      box.origin.map((origin) => origin - margin * h),
      cells.map(() => h),
    );
  const [grid, lattice] = [squared(0), squared(MARGIN)];
  if (lattice.size > MOST_NODES)
    throw new GreenfieldError('limit', `${cells.join(' x ')} square cells are too many`, 'cells');
  if (geometry.kind === 'level-set' && grid.size !== box.size)
    geometry = { ...geometry, level: { ...geometry.level, nodal: undefined } };

  const outline = outlineOf(grid, geometry);
  const trace = traceOutline(grid, outline, [], [true, false]);
  checkNothingHides(grid, outline, trace);

  const found: [edge: number, height: number][] = [];
  for (const [key, fractions] of trace.edges) {
    const [node, axis] = [key % grid.size, Math.floor(key / grid.size)];
    const points = fractions.map((t) => position3(grid, node).map((x, a) => (a === axis ? x + t * h : x)));
    for (const point of points) checkClearOfWalls(box, point);
    // Of a pair of points on one edge, the net keeps none. That may trim a corner, but no more.
    for (let k = 1; k < points.length; k++) {
      const [m, n] = [outline.normal(points[k - 1], axis), outline.normal(points[k], axis)];
      const isSheet = m && n && m[0] * n[0] + m[1] * n[1] + m[2] * n[2] < SHEET;
      if ((isSheet && fractions[k] - fractions[k - 1] > 1e-3) || isAlone(grid, trace.inside, node, 0))
        throw tooCoarse(grid, points[k], 'a part or a gap there is thinner than a cell. Use more cells');
    }
    if (fractions.length % 2 === 0) continue;
    const indices = cells.map((_, a) => indexAlong(grid, node, a) + MARGIN);
    const padded = indices.reduce((sum, index, a) => sum + index * lattice.strides[a], 0);
    found.push([edgeOf(padded, axis), indices[axis] + fractions[fractions.length >> 1]]);
  }
  if (found.length === 0) refuse('geometry', 'has no surface in the box');
  found.sort(([a], [b]) => a - b);
  return {
    lattice,
    edges: Int32Array.from(found, ([edge]) => edge),
    heights: Float64Array.from(found, ([, height]) => height),
    warnings: outline.warnings,
  };
}

/** The flow never leaves the convex hull, so a surface that starts clear of the walls stays so. */
function checkClearOfWalls({ origin, spacing, cells }: Grid, point: readonly number[]): void {
  const isClear = cells.every(
    (count, a) => Math.abs((point[a] - origin[a]) / spacing[a] - count / 2) < count / 2 - 1e-6,
  );
  if (isClear) return;
  const place = formatPoint(point.slice(0, cells.length));
  refuse('geometry', `meets the walls near ${place}, and only a closed surface can flow. Enlarge the box`);
}

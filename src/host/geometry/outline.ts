// Any geometry as a function that changes sign on its surface, which is all that a cut grid asks.
import type { Grid } from '../grid.js';
import type { Geometry, PointFunction } from '../problem/spec.js';
import { curveOutline } from './curve-outline.js';
import { normalAt } from './level-set.js';
import { readLevels } from './levels.js';

export interface Outline {
  /** Negative inside. Within two cells of the surface it must vary smoothly enough to show thin parts. */
  readonly at: PointFunction;
  /** Its values at the nodes; not to be changed. */
  readonly nodal: Float64Array;
  /** The unit normal, to the outside, where a line along `axis` meets the surface. Three components. */
  normal(point: readonly number[], axis: number): number[] | undefined;
  readonly warnings: readonly string[];
}

export function outlineOf(grid: Grid, geometry: Geometry): Outline {
  if (geometry.kind === 'curve') return curveOutline(grid, geometry);
  const levels = readLevels(grid, geometry.level);
  return { ...levels, normal: (point, axis) => normalAt(grid, levels, point, axis) };
}

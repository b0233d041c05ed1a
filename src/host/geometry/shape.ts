import { GreenfieldError } from '../../kernels/errors.js';
import { formatPoint, type Grid } from '../grid.js';

/** A geometry as a grid sees it. Points and normals have three coordinates in any dimension. */
export interface Shape {
  /** 1 at the nodes inside. */
  readonly inside: Uint8Array;
  /** The lowest corner of each cell that the surface passes through; cells may repeat. */
  readonly cutCells: readonly number[];
  /** Points on the surface, about one largest spacing apart. */
  readonly points: Float64Array;
  /** Unit normals at the points, to the outside. */
  readonly normals: Float64Array;
  readonly warnings: readonly string[];
  contains(x: number, y: number, z: number): boolean;
}

/** The dot product of 3-vectors i of a and j of b. */
export function dot3(a: Float64Array, i: number, b: Float64Array, j: number): number {
  return a[3 * i] * b[3 * j] + a[3 * i + 1] * b[3 * j + 1] + a[3 * i + 2] * b[3 * j + 2];
}

export function tooCoarse(grid: Grid, point: ArrayLike<number>, cause: string): GreenfieldError {
  const place = formatPoint(Array.from(point).slice(0, grid.dimension));
  return new GreenfieldError('resolution', `the grid is too coarse near ${place}: ${cause}`, 'geometry');
}

import { GreenfieldError } from '../../kernels/errors.js';
import { formatPoint, type Grid } from '../grid.js';

/** A geometry as a grid sees it. Points and normals have three coordinates in any dimension. */
export interface Shape {
  /** 1 at the nodes inside. */
  readonly inside: Uint8Array;
  /** The lowest corner of each cell that the surface passes through; cells may repeat. */
  readonly cutCells: readonly number[];
  /** A node on a wall, beside which a part passes through it unseen by the nodes. */
  readonly throughWall?: number;
  /** Points on the surface, about one largest spacing apart. */
  readonly points: Float64Array;
  /** Unit normals at the points, to the outside. */
  readonly normals: Float64Array;
  /** Roughly, the area or length that each point stands for. */
  readonly areas: Float64Array;
  readonly warnings: readonly string[];
  contains(x: number, y: number, z: number): boolean;
  /** Searches for a point at a corner, an edge, or a bend much tighter than a cell. */
  findCorner(): readonly number[] | undefined;
}

/** The dot product of 3-vectors i of a and j of b. */
export function dot3(a: Float64Array, i: number, b: Float64Array, j: number): number {
  return a[3 * i] * b[3 * j] + a[3 * i + 1] * b[3 * j + 1] + a[3 * i + 2] * b[3 * j + 2];
}

export function squareDistance(points: Float64Array, i: number, j: number): number {
  const dx = points[3 * i] - points[3 * j];
  const dy = points[3 * i + 1] - points[3 * j + 1];
  const dz = points[3 * i + 2] - points[3 * j + 2];
  return dx * dx + dy * dy + dz * dz;
}

/** A message that names the place. */
export function coarseNear(grid: Grid, point: ArrayLike<number>, cause: string): string {
  const place = formatPoint(grid.spacing.map((h, a) => (Math.abs(point[a]) < 1e-6 * h ? 0 : point[a])));
  return `the grid is too coarse near ${place}: ${cause}`;
}

export function tooCoarse(grid: Grid, point: ArrayLike<number>, cause: string): GreenfieldError {
  return new GreenfieldError('resolution', coarseNear(grid, point, cause), 'geometry');
}

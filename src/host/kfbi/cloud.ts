// The surface as a cloud of points. Here and in the rest of the method, lengths are in units of the
// largest spacing, from the grid's origin.
import type { GreenfieldError } from '../../kernels/errors.js';
import { groupBy, Neighbours } from '../geometry/neighbours.js';
import { Partition } from '../geometry/partition.js';
import { dot3, squareDistance, tooCoarse, type Shape } from '../geometry/shape.js';
import type { Grid } from '../grid.js';

/** Points are on opposite sheets if their normals' cosine is below this, on one piece and on two. */
const OPPOSITE = -0.5;
const OPPOSITE_PIECES = 0.5;

export class Cloud {
  readonly count: number;
  readonly unit: number;
  /** The grid's spacings, in units. */
  readonly steps: readonly number[];
  readonly cellVolume: number;
  readonly points: Float64Array;
  readonly normals: Float64Array;
  readonly inside: Uint8Array;
  readonly search: Neighbours;
  /** For each point, its connected piece of the surface, and half the width of that piece. */
  readonly pieces: Int32Array;
  readonly radii: Float64Array;
  readonly pieceCount: number;
  /** Set by `locate`. */
  readonly place = new Float64Array(3);

  constructor(
    readonly grid: Grid,
    readonly shape: Shape,
  ) {
    const unit = (this.unit = Math.max(...grid.spacing));
    this.steps = grid.spacing.map((h) => h / unit);
    this.cellVolume = this.steps.reduce((volume, step) => volume * step);
    this.points = shape.points.map((value, m) => (value - (grid.origin[m % 3] ?? 0)) / unit);
    this.normals = shape.normals;
    this.inside = shape.inside;
    this.count = shape.points.length / 3;
    this.search = new Neighbours(this.points, 2);
    ({ labels: this.pieces, count: this.pieceCount } = this.connect());
    this.radii = this.measurePieces();
  }

  /** The node's position. The array is reused. */
  locate(node: number): Float64Array {
    const { place, steps, grid } = this;
    for (let a = steps.length - 1; a >= 0; a--) {
      const index = (node / grid.strides[a]) | 0;
      place[a] = index * steps[a];
      node -= index * grid.strides[a];
    }
    return this.place;
  }

  /** How far a place is outside the tangent plane of point p. */
  height(p: number, place: Float64Array): number {
    return dot3(this.normals, p, place, 0) - dot3(this.normals, p, this.points, p);
  }

  opposite(p: number, q: number): boolean {
    return (
      dot3(this.normals, p, this.normals, q) <
      (this.pieces[p] === this.pieces[q] ? OPPOSITE : OPPOSITE_PIECES)
    );
  }

  /** How fast the normal turns from one point to another. */
  curvature(p: number, q: number): number {
    const turn = Math.max(0, 2 - 2 * dot3(this.normals, p, this.normals, q));
    return Math.sqrt(turn / squareDistance(this.points, p, q));
  }

  /** For points on opposite sheets: 1 if the inside lies between them, 0 if the outside does. */
  between(p: number, q: number): number {
    const { normals: n, points: x } = this;
    return dot3(n, p, x, q) - dot3(n, p, x, p) + dot3(n, q, x, p) - dot3(n, q, x, q) > 0 ? 0 : 1;
  }

  /**
   * The nearest point of the sheet that bounds a place on the given side (1 inside), and the nearest
   * of an opposite sheet. Either is -1 if there is none within the radius.
   */
  feet(place: Float64Array, inside: number, radius: number): [near: number, far: number] {
    const { found, squares } = this.search;
    const count = this.search.around(place, 0, radius);
    let near = -1;
    let far = -1;
    for (let m = 0; m < count; m++) if (near < 0 || squares[m] < squares[near]) near = m;
    for (let m = 0; m < count; m++)
      if ((far < 0 || squares[m] < squares[far]) && this.opposite(found[near], found[m])) far = m;
    if (far < 0) return [near < 0 ? -1 : found[near], -1];
    // Across a gap thinner than the points' spacing, the nearest point may be on the wrong sheet.
    const cost = (m: number): number =>
      squares[m] + 400 * Math.max(0, (inside ? 1 : -1) * this.height(found[m], place)) ** 2;
    return cost(near) <= cost(far) ? [found[near], found[far]] : [found[far], found[near]];
  }

  /** Whether the other side lies between the sheet of point p and a node of the side `inside`. */
  acrossGap(p: number, node: number, inside: number): boolean {
    const [foot] = this.feet(this.locate(node), inside, 4);
    return foot >= 0 && this.opposite(p, foot) && this.between(p, foot) !== inside;
  }

  /** Whether an opposite sheet comes within the radius of point p. */
  nearGap(p: number, radius: number): boolean {
    for (let m = this.search.around(this.points, p, radius) - 1; m >= 0; m--)
      if (this.opposite(p, this.search.found[m])) return true;
    return false;
  }

  /** Point p in the user's coordinates. */
  position(p: number): Float64Array {
    return this.shape.points.subarray(3 * p, 3 * p + this.grid.dimension);
  }

  tooCoarse(p: number, cause: string): GreenfieldError {
    return tooCoarse(this.grid, this.position(p), cause);
  }

  /** Refuses a closed piece of fewer points than this. */
  requirePoints(least: number): void {
    const { starts, order } = groupBy(this.pieces, this.pieceCount);
    for (let piece = 0; piece < this.pieceCount; piece++) {
      const members = order.subarray(starts[piece], starts[piece + 1]);
      if (members.length >= least) continue;
      const sums = [0, 1, 2].map((a) => members.reduce((sum, p) => sum + this.normals[3 * p + a], 0));
      if (Math.hypot(...sums) < members.length / 2) throw this.tooSmall(members[0]);
    }
  }

  tooSmall(p: number): GreenfieldError {
    return this.tooCoarse(p, 'a part there is only a few cells wide. Use more cells');
  }

  private connect(): { labels: Int32Array; count: number } {
    const partition = new Partition(this.count);
    const { found } = this.search;
    for (let p = 0; p < this.count; p++)
      for (let m = this.search.around(this.points, p, 2.2) - 1; m >= 0; m--)
        if (found[m] < p && this.adjoin(p, found[m])) partition.join(p, found[m]);
    return partition.number();
  }

  /** Close points are on one piece unless they face each other, or back on to each other. */
  private adjoin(p: number, q: number): boolean {
    return dot3(this.normals, p, this.normals, q) > -0.1;
  }

  private measurePieces(): Float64Array {
    const radii = new Float64Array(this.count);
    const { starts, order } = groupBy(this.pieces, this.pieceCount);
    for (let piece = 0; piece < this.pieceCount; piece++) {
      const members = order.subarray(starts[piece], starts[piece + 1]);
      const radius = Math.max(1, halfWidth(this.points, members));
      for (const p of members) radii[p] = radius;
    }
    return radii;
  }
}

/** The least and the greatest coordinate of the chosen points along an axis. */
export function extent(
  points: Float64Array,
  chosen: Iterable<number>,
  axis: number,
): [low: number, high: number] {
  let low = Infinity;
  let high = -Infinity;
  for (const p of chosen) {
    low = Math.min(low, points[3 * p + axis]);
    high = Math.max(high, points[3 * p + axis]);
  }
  return [low, high];
}

/** Half the longest edge of the chosen points' bounding box. */
export function halfWidth(points: Float64Array, chosen: Iterable<number>): number {
  return Math.max(
    ...[0, 1, 2].map((axis) => extent(points, chosen, axis)).map(([low, high]) => (high - low) / 2),
  );
}

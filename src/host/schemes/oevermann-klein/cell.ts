// One cell as the scheme sees it: a trunk, from which straight chords cut off up to two caps.
import type { CutGrid } from '../../cut/cut-grid.js';
import { position3 } from '../../grid.js';
import type { Point, Vertex } from './polygon.js';

/** The corners, anticlockwise. Bit 0 of a corner's number is its step along x, and bit 1 along y. */
const RING = [0, 1, 3, 2];

/** An edge lies on the rim of the cell, on a cap's chord, or between two control volumes. */
export type Edge = 'rim' | 'chord' | 'face';

export interface Part {
  readonly region: number;
  readonly corners: readonly number[];
  readonly polygon: readonly Vertex<Edge>[];
}

/** Its polygon runs from one end of its chord, by its corners, to the other. */
export interface Cap extends Part {
  /** The crossings at those ends. */
  readonly crossings: readonly [number, number];
}

/** Points are measured from the centre of the cell, in the user's units. */
export class Cell {
  /** By corner. */
  readonly nodes: readonly number[];
  readonly trunk: Part;
  readonly caps: Cap[] = [];
  private readonly centre: Point;

  constructor(
    readonly cut: CutGrid,
    lowest: number,
  ) {
    const { grid } = cut;
    const [x, y] = position3(grid, lowest);
    this.centre = [x + grid.spacing[0] / 2, y + grid.spacing[1] / 2];
    this.nodes = [0, 1, grid.strides[1], grid.strides[1] + 1].map((offset) => lowest + offset);
    const regions = this.nodes.map((node) => cut.regions[node]);
    const region = this.trunkRegion(regions);

    const first = RING.findIndex((corner) => regions[corner] === region);
    const ring = [0, 1, 2, 3, 4].map((k) => RING[(first + k) % 4]);
    const rim = (at: Point): Vertex<Edge> => ({ at, edge: 'rim' });
    const polygon: Vertex<Edge>[] = [];
    for (let k = 0; k < 4;) {
      polygon.push(rim(this.corner(ring[k])));
      const start = ++k;
      while (regions[ring[k]] !== region) k++;
      if (k === start) continue;
      const corners = ring.slice(start, k);
      const [a, b] = [start, k].map((to) => this.crossingBetween(ring[to - 1], ring[to]));
      polygon.push(rim(a.at), rim(b.at));
      this.caps.push({
        region: regions[corners[0]],
        corners,
        polygon: [rim(a.at), ...corners.map((c) => rim(this.corner(c))), { at: b.at, edge: 'chord' }],
        crossings: [a.crossing, b.crossing],
      });
    }
    this.trunk = { region, corners: RING.filter((corner) => regions[corner] === region), polygon };
  }

  corner(corner: number): Point {
    const [hx, hy] = this.cut.grid.spacing;
    return [((corner & 1) - 0.5) * hx, ((corner >> 1) - 0.5) * hy];
  }

  /** Where to take a part's data: at the point, or at a corner if the true surface leaves the point out. */
  placeFor({ region, corners }: Part, [dx, dy]: Point): number[] {
    const [x, y] = [this.centre[0] + dx, this.centre[1] + dy];
    if (this.cut.regionAt(x, y, 0) === region) return [x, y, 0];
    const distances = corners.map((c) => Math.hypot(this.corner(c)[0] - dx, this.corner(c)[1] - dy));
    return position3(this.cut.grid, this.nodes[corners[distances.indexOf(Math.min(...distances))]]);
  }

  /** The region of most corners. Where all four edges are crossed, the centre tells which pair is joined. */
  private trunkRegion([a, b, c, d]: readonly number[]): number {
    if (a === d && b === c && a !== b) return this.cut.regionAt(...this.centre, 0);
    return b === c && c === d ? b : a;
  }

  private crossingBetween(p: number, q: number): { crossing: number; at: Point } {
    const { cut } = this;
    const [lower, axis] = [Math.min(p, q), (p ^ q) >> 1];
    const crossing = (cut.arm(this.nodes[lower], axis, 1) - cut.grid.size) >> 1;
    const along = (cut.crossings[crossing].fraction - 0.5) * cut.grid.spacing[axis];
    const [x, y] = this.corner(lower);
    return { crossing, at: axis === 0 ? [along, y] : [x, along] };
  }
}

// A closed surface as a grid sees it: the side of each node, and a point on each edge that joins two sides.
// Lengths are in cells. The points on the edges along one axis are a family of heights over the grid lines.
import { indexAlong, type Grid } from '../../grid.js';

/** The nodes that a lattice has beyond each wall, so that no search leaves it. */
export const MARGIN = 6;

/** The edge from a node along an axis. */
export const edgeOf = (node: number, axis: number): number => 4 * node + axis;

export class Net {
  count = 0;
  /** By point, ascending. */
  readonly edges: Int32Array;
  /** The coordinate of each point along its edge. */
  readonly heights: Float64Array;
  /** The three indices of each edge's lower node. */
  readonly indices: Int32Array;
  /** 1 where the inside is below the point, and -1 where it is above. */
  readonly signs: Int8Array;
  /** Open addressing, from edge to point. */
  private readonly table: Int32Array;
  private bits = 1;

  /** `inside` is 1 at the nodes inside. Nets of successive times share it. */
  constructor(
    readonly lattice: Grid,
    readonly inside: Uint8Array,
    readonly capacity: number,
  ) {
    this.edges = new Int32Array(capacity);
    this.heights = new Float64Array(capacity);
    this.indices = new Int32Array(3 * capacity);
    this.signs = new Int8Array(capacity);
    this.table = new Int32Array(2 ** bitsFor(capacity));
  }

  /** Takes those of the edges that join two sides. They ascend, and may repeat. Heights are left to set. */
  lay(candidates: Int32Array): void {
    const { lattice, inside, edges, indices, signs, table } = this;
    this.bits = bitsFor(Math.min(candidates.length, this.capacity));
    const mask = 2 ** this.bits - 1;
    table.fill(-1, 0, mask + 1);
    let p = 0;
    for (let k = 0; k < candidates.length; k++) {
      const edge = candidates[k];
      const node = edge >> 2;
      const sign = inside[node] - inside[node + lattice.strides[edge & 3]];
      if (sign === 0 || (p > 0 && edge === edges[p - 1])) continue;
      if (p === this.capacity) throw new RangeError('The surface has more points than its area allows.');
      edges[p] = edge;
      signs[p] = sign;
      for (let a = 0; a < lattice.dimension; a++) indices[3 * p + a] = indexAlong(lattice, node, a);
      let slot = this.slotOf(edge);
      while (table[slot] >= 0) slot = (slot + 1) & mask;
      table[slot] = p++;
    }
    this.count = p;
  }

  /** Sets the nodes' sides too: along x, the points take turns to enter and to leave. */
  assign(edges: Int32Array, heights: Float64Array): void {
    this.inside.fill(0);
    let entry = -1;
    for (const edge of edges) {
      if (edge & 3) continue;
      if (entry >= 0) this.inside.fill(1, entry, (edge >> 2) + 1);
      entry = entry < 0 ? (edge >> 2) + 1 : -1;
    }
    this.lay(edges);
    if (this.count !== heights.length) throw new RangeError('The points are not those of a closed surface.');
    this.heights.set(heights);
  }

  /** The point on an edge, or -1. */
  find(node: number, axis: number): number {
    const { table, edges } = this;
    const edge = edgeOf(node, axis);
    for (let slot = this.slotOf(edge); ; slot = (slot + 1) & ((1 << this.bits) - 1)) {
      const p = table[slot];
      if (p < 0 || edges[p] === edge) return p;
    }
  }

  axis(p: number): number {
    return this.edges[p] & 3;
  }

  node(p: number): number {
    return this.edges[p] >> 2;
  }

  /** The height of the lower end of the point's edge. */
  floor(p: number): number {
    return this.indices[3 * p + this.axis(p)];
  }

  coordinate(p: number, axis: number): number {
    return axis === this.axis(p) ? this.heights[p] : this.indices[3 * p + axis];
  }

  /** The first (k = 0) or second axis across the point's own. In 3D the three are right-handed. */
  across(p: number, k: number): number {
    const axis = this.axis(p) + 1 + k;
    return axis < this.lattice.dimension ? axis : axis - this.lattice.dimension;
  }

  /** The next point along the surface, over the square on one `side` (-1 or 1) of p's edge. */
  link(p: number, across: number, side: number): number {
    const { inside, heights, lattice } = this;
    const axis = this.axis(p);
    const low = this.node(p);
    const high = low + lattice.strides[axis];
    const step = side * lattice.strides[across];
    const below = inside[low] === inside[low + step] ? -1 : this.find(Math.min(low, low + step), across);
    const above = inside[high] === inside[high + step] ? -1 : this.find(Math.min(high, high + step), across);
    if (below < 0 !== above < 0) return Math.max(below, above);
    const opposite = this.find(low + step, axis);
    if (below < 0) return opposite;

    // All four sides are crossed. The smaller pair of corners is cut off, whichever point asks.
    const [floor, line] = [this.floor(p), this.indices[3 * p + across]];
    const corner = (q: number, height: number, r: number, place: number): number =>
      Math.abs((heights[q] - height) * (heights[r] - place));
    const excess =
      corner(p, floor, below, line) +
      corner(opposite, floor + 1, above, line + side) -
      (corner(p, floor + 1, above, line) + corner(opposite, floor, below, line + side));
    return excess < 0 || (excess === 0 && inside[low]) ? below : above;
  }

  /** Edges that are close share a run of slots, and so a line of the cache. */
  private slotOf(edge: number): number {
    return ((Math.imul(edge >> 4, 0x9e3779b1) >>> (32 - this.bits)) + (edge & 15)) & ((1 << this.bits) - 1);
  }
}

/** A table is at most a third full. */
function bitsFor(count: number): number {
  return Math.ceil(Math.log2(3 * count + 2));
}

// A grid whose edges are cut by surfaces. Its points are the nodes, and then two for each crossing:
// the limits from before it and from after it along its axis. Arms join the points of one region.
import { forEachOnFace } from '../box/faces.js';
import { indexAlong, position3, type Grid } from '../grid.js';
import type { SideSpec, Spec } from '../problem/spec.js';
import { layOut, positionOf, type Crossing, type Layout, type Scene } from './crossings.js';
import { pastSliver } from './edges.js';

export class CutGrid {
  readonly grid: Grid;
  readonly periodic: readonly boolean[];
  readonly crossings: readonly Crossing[];
  readonly outlines: Layout['outlines'];
  readonly warnings: readonly string[];
  /** The number of points. */
  readonly size: number;
  /** By point: 0 outside, and k inside body k. */
  readonly regions: Uint8Array;
  /** For each point past the nodes, three coordinates in cells. */
  readonly places: Float64Array;
  /** By point, where its six arms start in `arms`; -1 for a node whose arms all reach the next nodes. */
  private readonly slots: Int32Array;
  private readonly arms: number[] = [];
  private readonly bridges: Layout['bridges'];

  constructor(spec: Scene, seesThinParts = true) {
    const grid = (this.grid = spec.grid);
    this.periodic = spec.sides[0].walls.map(([wall]) => wall.kind === 'periodic');
    const layout = layOut(spec, this.periodic, seesThinParts);
    ({ crossings: this.crossings, outlines: this.outlines, warnings: this.warnings } = layout);
    this.bridges = layout.bridges;
    this.size = grid.size + 2 * this.crossings.length;
    this.regions = new Uint8Array(this.size);
    this.regions.set(layout.regions);
    this.places = new Float64Array(6 * this.crossings.length);
    this.slots = new Int32Array(this.size).fill(-1);
    this.linkWalls();
    this.linkCrossings();
  }

  isNode(point: number): boolean {
    return point >= 0 && point < this.grid.size;
  }

  /** Whether a node is off the walls, and no arm of it is cut or wraps. */
  isPlain(node: number): boolean {
    return this.slots[node] < 0;
  }

  /** Whether an arm of the node ends at a crossing. */
  isCut(node: number): boolean {
    const slot = this.slots[node];
    for (let k = 0; slot >= 0 && k < 2 * this.grid.dimension; k++)
      if (this.arms[slot + k] >= this.grid.size) return true;
    return false;
  }

  /** Whether the edge from a node passes through another region, unseen by the scheme. */
  isBridged(node: number, axis: number): boolean {
    return this.bridges.size > 0 && this.bridges.has(axis * this.grid.size + node);
  }

  /** The next point of the same region, down (0) or up (1) an axis; -1 if there is none. */
  arm(point: number, axis: number, end: number): number {
    const slot = this.slots[point];
    return slot < 0 ? point + (2 * end - 1) * this.grid.strides[axis] : this.arms[slot + 2 * axis + end];
  }

  /** The length of an arm, in cells. */
  armLength(point: number, axis: number, end: number): number {
    if (this.slots[point] < 0) return 1;
    const step = this.coordinate(this.arm(point, axis, end), axis) - this.coordinate(point, axis);
    const length = end ? step : -step;
    return length > 0 ? length : length + this.grid.cells[axis];
  }

  /** In cells from the origin. */
  coordinate(point: number, axis: number): number {
    const { grid } = this;
    return point < grid.size ? indexAlong(grid, point, axis) : this.places[3 * (point - grid.size) + axis];
  }

  /** Three coordinates, in the user's units. */
  position(point: number): number[] {
    return point < this.grid.size
      ? position3(this.grid, point)
      : positionOf(this.grid, this.crossingOf(point));
  }

  /** The crossing of a point that is no node. */
  crossingOf(point: number): Crossing {
    return this.crossings[(point - this.grid.size) >> 1];
  }

  /** The point of crossing c that lies in its body. */
  inner(c: number): number {
    const { before, after } = this.crossings[c];
    return this.grid.size + 2 * c + Number(after > before);
  }

  /** The other point of the same crossing. */
  twin(point: number): number {
    return this.grid.size + ((point - this.grid.size) ^ 1);
  }

  /** The unit normal out of the point's own region. */
  outwardNormal(point: number): number[] {
    const sign = this.regions[point] > this.regions[this.twin(point)] ? 1 : -1;
    const { normal } = this.crossingOf(point);
    return [sign * normal[0], sign * normal[1], sign * normal[2]];
  }

  /** The node that stands for this one: itself, unless it is on the upper wall of a periodic axis. */
  original(node: number): number {
    const { cells, strides } = this.grid;
    for (let axis = 0; axis < cells.length; axis++)
      if (this.periodic[axis] && indexAlong(this.grid, node, axis) === cells[axis])
        node -= cells[axis] * strides[axis];
    return node;
  }

  regionAt(x: number, y: number, z: number): number {
    let body = this.outlines.length;
    if (body === 0) return 1;
    for (; body > 0; body--) {
      const { at } = this.outlines[body - 1];
      const level = at(x, y, z);
      if (level < 0 || (level < 1e-14 && pastSliver(this.grid, at, true)(x, y, z) < 0)) break;
    }
    return body;
  }

  private setArm(point: number, axis: number, end: number, to: number): void {
    if (this.slots[point] < 0) {
      const { strides, size } = this.grid;
      this.slots[point] = this.arms.length;
      for (let k = 0; k < 2 * strides.length; k++)
        this.arms.push(point < size ? point + (k & 1 ? 1 : -1) * strides[k >> 1] : -1);
    }
    this.arms[this.slots[point] + 2 * axis + end] = to;
  }

  private join(lower: number, upper: number, axis: number): void {
    this.setArm(lower, axis, 1, upper);
    this.setArm(upper, axis, 0, lower);
  }

  private linkWalls(): void {
    const { grid } = this;
    grid.strides.forEach((stride, axis) =>
      forEachOnFace(grid, axis, 0, (node) => {
        const last = node + stride * grid.cells[axis];
        this.setArm(node, axis, 0, -1);
        this.setArm(last, axis, 1, -1);
        if (this.periodic[axis]) this.join(last - stride, node, axis);
      }),
    );
  }

  private linkCrossings(): void {
    const { grid, crossings } = this;
    crossings.forEach(({ node, axis, fraction, before, after }, c) => {
      const point = grid.size + 2 * c;
      const place = [0, 1, 2].map((a) => (a < grid.dimension ? indexAlong(grid, node, a) : 0));
      place[axis] += fraction;
      this.places.set([...place, ...place], 6 * c);
      this.regions.set([before, after], point);
      const isOnEdge = (other?: Crossing): boolean => other?.node === node && other.axis === axis;
      const link = (lower: number, upper: number): void => {
        // A crossing between two unsolved regions is not listed, and may lie in between.
        if (this.regions[lower] === this.regions[upper]) this.join(lower, upper, axis);
      };
      for (const end of [0, 1]) this.setArm(point + end, axis, end, -1);
      link(isOnEdge(crossings[c - 1]) ? point - 1 : node, point);
      if (!isOnEdge(crossings[c + 1])) link(point + 1, this.original(node + grid.strides[axis]));
    });
  }
}

/** The solved sides, indexed by region. */
export function sidesByRegion({ sides }: Spec): (SideSpec | undefined)[] {
  const byRegion: (SideSpec | undefined)[] = [];
  for (const side of sides) byRegion[side.region] = side;
  return byRegion;
}

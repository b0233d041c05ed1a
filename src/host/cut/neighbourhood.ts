// The points of a region that lie near a place, and can be reached from it without leaving the region.
import { Neighbours } from '../geometry/neighbours.js';
import type { CutGrid } from './cut-grid.js';

/** Crossings this near, in cells, are linked. A part that holds no node is connected in this way alone. */
const LINK = 1.5;
/** A search stops at this many points, the nearest by their links. */
const CAPACITY = 4096;
/** A path that turns back by more than this, in cells, has gone round a tip. No polynomial follows it there. */
const DETOUR = 1.01;

export class Neighbourhood {
  /** What the last search found, the seed first: `count` points, and three offsets in cells for each. */
  readonly points = new Int32Array(CAPACITY);
  readonly offsets = new Float64Array(3 * CAPACITY);
  count = 0;
  private radius = 0;
  private readonly wraps: boolean;
  private readonly search: Neighbours;
  private readonly links: number[][] = [];
  /** By point, its last place in `points`. An entry that does not point back is stale. */
  private readonly entries: Int32Array;
  /** By place in `points`, the one before it of the same point, which a periodic axis may bring round. */
  private readonly earlier = new Int32Array(CAPACITY);
  /** By place in `points`, the length of the path from the seed, in the 1-norm. */
  private readonly paths = new Float64Array(CAPACITY);

  constructor(private readonly cut: CutGrid) {
    this.search = new Neighbours(cut.places, 4);
    this.entries = new Int32Array(cut.size);
    this.wraps = cut.periodic.includes(true);
  }

  /** Collects what is within so many links of the seed, and within the radius. `offset` is the seed's. */
  gather(seed: number, offset: readonly number[], hops: number, radius: number): void {
    this.count = 0;
    this.radius = Infinity;
    this.visit(-1, seed, offset[0], offset[1], offset[2]);
    this.radius = radius;
    for (let hop = 0, e = 0; hop < hops; hop++) for (const end = this.count; e < end; e++) this.spread(e);
  }

  private spread(entry: number): void {
    const { cut, offsets } = this;
    const { strides, size } = cut.grid;
    const point = this.points[entry];
    const x = offsets[3 * entry];
    const y = offsets[3 * entry + 1];
    const z = offsets[3 * entry + 2];
    const isPlain = cut.isPlain(point);
    for (let k = 0; k < 2 * strides.length; k++) {
      const axis = k >> 1;
      let step = k & 1 ? 1 : -1;
      const next = isPlain ? point + step * strides[axis] : cut.arm(point, axis, k & 1);
      if (next < 0) continue;
      if (point >= size || next >= size) step *= cut.armLength(point, axis, k & 1);
      this.visit(
        entry,
        next,
        axis === 0 ? x + step : x,
        axis === 1 ? y + step : y,
        axis === 2 ? z + step : z,
      );
    }
    if (point < size) return;
    const { places } = cut;
    const p = 3 * (point - size);
    for (const next of this.linksOf(point)) {
      const q = 3 * (next - size);
      this.visit(
        entry,
        next,
        x + (places[q] - places[p]),
        y + (places[q + 1] - places[p + 1]),
        z + (places[q + 2] - places[p + 2]),
      );
    }
  }

  private visit(from: number, point: number, x: number, y: number, z: number): void {
    const { points, offsets, entries, earlier, count } = this;
    const last = entries[point] < count && points[entries[point]] === point ? entries[point] : -1;
    if (last >= 0 && !this.wraps) return;
    if (x * x + y * y + z * z > this.radius * this.radius || count === CAPACITY) return;
    for (let e = last; e >= 0; e = earlier[e]) if (this.distance(e, x, y, z) < 1) return;
    const path = from < 0 ? 0 : this.paths[from] + this.distance(from, x, y, z);
    if (from >= 0 && path > this.distance(0, x, y, z) + 2 * DETOUR) return;
    this.paths[count] = path;
    points[count] = point;
    earlier[count] = last;
    offsets[3 * count] = x;
    offsets[3 * count + 1] = y;
    offsets[3 * count + 2] = z;
    entries[point] = this.count++;
  }

  /** From an entry, in the 1-norm. */
  private distance(entry: number, x: number, y: number, z: number): number {
    const { offsets } = this;
    const first = 3 * entry;
    return Math.abs(offsets[first] - x) + Math.abs(offsets[first + 1] - y) + Math.abs(offsets[first + 2] - z);
  }

  /** The crossing points of its region that are on the same sheet, or face it across the region. */
  linksOf(point: number): readonly number[] {
    const { cut } = this;
    const index = point - cut.grid.size;
    if (this.links[index]) return this.links[index];
    const normal = cut.outwardNormal(point);
    const region = cut.regions[point];
    const links = this.crossingsNear(cut.places.subarray(3 * index), region, LINK).filter((other) => {
      const [nx, ny, nz] = cut.outwardNormal(other);
      if (nx * normal[0] + ny * normal[1] + nz * normal[2] > 0) return other !== point;
      return this.sees(cut.position(point), other);
    });
    return (this.links[index] = links);
  }

  /** The point of the region from which to search round a position, or -1 if none is near. */
  seedFor(position: readonly number[], place: readonly number[], region: number): number {
    const { cut } = this;
    const { cells, strides } = cut.grid;
    let corners = [0];
    cells.forEach((count, axis) => {
      const lower = Math.max(0, Math.min(count - 1, Math.floor(place[axis])));
      corners = corners.flatMap((node) => [lower, lower + 1].map((index) => node + index * strides[axis]));
    });
    const distance = (point: number): number =>
      Math.hypot(...cells.map((_, a) => cut.coordinate(point, a) - place[a]));
    const candidates = corners
      .filter((node) => cut.regions[node] === region)
      .concat(this.crossingsNear(place, region, 3))
      .sort((p, q) => distance(p) - distance(q));
    // The nearest crossing may be on the far side of a thin wall; the place is then well behind it.
    const isBehind = (point: number): boolean => {
      const [normal, at] = [cut.outwardNormal(point), cut.position(point)];
      const height = normal.reduce((sum, n, a) => sum + n * (position[a] - at[a]), 0);
      return height <= 0.5 * Math.hypot(...at.map((x, a) => position[a] - x)) || distance(point) < 1e-6;
    };
    const isJoined = (point: number): boolean =>
      cut.isNode(point) ? this.sees(position, point) : isBehind(point);
    return candidates.find(isJoined) ?? candidates[0] ?? -1;
  }

  private crossingsNear(place: ArrayLike<number>, region: number, radius: number): number[] {
    const { cut, search } = this;
    const found: number[] = [];
    for (let m = search.within(place[0], place[1], place[2], radius) - 1; m >= 0; m--)
      if (cut.regions[cut.grid.size + search.found[m]] === region)
        found.push(cut.grid.size + search.found[m]);
    return found;
  }

  private sees(position: readonly number[], point: number): boolean {
    const [x, y, z] = this.cut.position(point).map((value, a) => (value + position[a]) / 2);
    return this.cut.regionAt(x, y, z) === this.cut.regions[point];
  }
}

const neighbourhoods = new WeakMap<CutGrid, Neighbourhood>();

/** One for each cut grid, made on first use. */
export function neighbourhoodOf(cut: CutGrid): Neighbourhood {
  if (!neighbourhoods.has(cut)) neighbourhoods.set(cut, new Neighbourhood(cut));
  return neighbourhoods.get(cut) as Neighbourhood;
}

// The inside of a shape, or a whole box, as finite volumes round the nodes.
import { GreenfieldError } from '../../kernels/errors.js';
import { CutGrid } from '../cut/cut-grid.js';
import { Partition } from '../geometry/partition.js';
import { coarseNear } from '../geometry/shape.js';
import { indexAlong, isOnWall, type Grid } from '../grid.js';
import type { Geometry, Walls } from '../problem/spec.js';
import { cellCutter, wholeCell, type Cell } from './cells.js';

/** A cell with a smaller share of its volume inside is round-off. */
const CRUMB = 1e-12;

export class Domain {
  readonly cut: CutGrid;
  /** 1 at the nodes inside. */
  readonly inside: Uint8Array;
  /** 1 at the nodes that carry a value: those inside, and those outside whose cell reaches in. */
  readonly active: Uint8Array;
  /** The cells that the surface cuts, by node; no periodic image is listed. */
  readonly cutCells = new Map<number, Cell>();
  readonly warnings: string[];

  /** Of the walls, it matters only which are periodic. */
  constructor(
    readonly grid: Grid,
    geometry: Geometry | undefined,
    walls: Walls,
  ) {
    const cut = (this.cut = new CutGrid({ grid, geometry, sides: [{ region: 1, walls }] }));
    this.inside = cut.regions.subarray(0, grid.size);
    if (!this.inside.includes(1))
      throw new GreenfieldError(
        'input',
        'no node is inside. The shape misses the box, or is too small for the grid',
        'geometry',
      );
    this.active = this.inside.slice();
    this.warnings = [...cut.warnings];
    if (!geometry) return;

    const cutCell = cellCutter(cut);
    for (const node of this.nearSurface()) {
      const cell = cutCell(node);
      // An outside node has a whole cell where the surface lies along a wall.
      const isOnFilm = !this.inside[node] && isOnWall(grid, node);
      if ((cell.pieces.length === 0 && !isOnFilm) || (cell.volume < CRUMB && !this.inside[node])) continue;
      this.cutCells.set(node, { ...cell, volume: Math.max(cell.volume, CRUMB) });
      this.active[node] = 1;
    }
    for (let node = 0; node < grid.size; node++)
      if (!cut.isPlain(node)) this.active[node] = this.active[cut.original(node)];
    this.warnOfThinParts();
  }

  /** Of an active node. */
  cell(node: number): Cell {
    return this.cutCells.get(node) ?? wholeCell(this.cut, node);
  }

  /** The next node down (0) or up (1) an axis, round a periodic one; -1 past a wall. */
  neighbour(node: number, axis: number, end: number): number {
    const { cells, strides } = this.grid;
    const index = indexAlong(this.grid, node, axis);
    let next = index + 2 * end - 1;
    if (this.cut.periodic[axis]) next = (next + cells[axis]) % cells[axis];
    return next < 0 || next > cells[axis] ? -1 : node + (next - index) * strides[axis];
  }

  /** Whether the domain meets the wall of `axis` at a node on it, and does not merely touch it or come near. */
  meetsWall(node: number, axis: number): boolean {
    if (this.inside[node]) return true;
    const around = this.spread(node, (a) => (a === axis ? [] : [0, 1]));
    return around.some((other) => this.inside[other]);
  }

  /** The open share of a face between two active nodes, the same from both; else 0. */
  aperture(node: number, axis: number, end: number): number {
    const other = this.neighbour(node, axis, end);
    if (other < 0 || !this.active[other]) return 0;
    const [lower, upper] = end ? [node, other] : [other, node];
    const face = this.cutCells.get(lower)?.faces[2 * axis + 1] ?? this.cutCells.get(upper)?.faces[2 * axis];
    return face ?? wholeCell(this.cut, node).faces[2 * axis];
  }

  /** Each node's share of a whole cell; 0 at periodic images. The integral of u is their sum with it. */
  volumes(): Float64Array {
    const { cut, active } = this;
    const volumes = Float64Array.from(active);
    for (let node = 0; node < volumes.length; node++)
      if (active[node] && !cut.isPlain(node))
        volumes[node] = cut.original(node) === node ? wholeCell(cut, node).volume : 0;
    for (const [node, { volume }] of this.cutCells) volumes[node] = volume;
    return volumes;
  }

  /** The nodes of each connected part, without periodic images. */
  parts(): number[][] {
    const { grid, cut, active } = this;
    const sets = new Partition(grid.size);
    const isLive = (node: number): boolean =>
      active[node] === 1 && (cut.isPlain(node) || cut.original(node) === node);
    for (let node = 0; node < grid.size; node++)
      for (let axis = 0; isLive(node) && axis < grid.dimension; axis++)
        if (cut.isPlain(node) && !this.cutCells.has(node)) sets.join(node, node + grid.strides[axis]);
        else if (this.aperture(node, axis, 1) > 0) sets.join(node, this.neighbour(node, axis, 1));
    const { labels } = sets.number();
    const parts = new Map<number, number[]>();
    for (let node = 0; node < grid.size; node++)
      if (isLive(node))
        (parts.get(labels[node]) ?? parts.set(labels[node], []).get(labels[node]))?.push(node);
    return [...parts.values()];
  }

  /** The corners of the cells round each crossed edge. */
  private nearSurface(): number[] {
    const near = new Set<number>();
    for (const { node, axis } of this.cut.crossings)
      for (const corner of this.spread(node, (a) => (a === axis ? [1] : [0, 1]))) near.add(corner);
    return [...near].sort((p, q) => p - q);
  }

  /** A node, and those at most one step from it along each axis, towards the given ends. */
  private spread(node: number, ends: (axis: number) => number[]): number[] {
    let nodes = [node];
    for (let a = 0; a < this.grid.dimension; a++)
      nodes = nodes
        .flatMap((from) => [from, ...ends(a).map((end) => this.neighbour(from, a, end))])
        .filter((next) => next >= 0);
    return nodes;
  }

  /** A cell has one value, so it joins the two banks of a gap that runs through it. */
  private warnOfThinParts(): void {
    const { cut } = this;
    const isOpposed = (a: readonly number[], b: readonly number[]): boolean =>
      a[0] * b[0] + a[1] * b[1] + a[2] * b[2] < -0.9;
    let place: readonly number[] | undefined;
    for (const { pieces } of this.cutCells.values())
      place ??= pieces.find(({ normal }) =>
        pieces.some((other) => isOpposed(normal, other.normal)),
      )?.position;
    cut.crossings.forEach(({ node, axis, normal }, c) => {
      const next = cut.crossings[c + 1];
      if (next?.node === node && next.axis === axis && isOpposed(normal, next.normal))
        place ??= cut.position(cut.inner(c));
    });
    if (place)
      this.warnings.push(
        coarseNear(this.grid, place, 'a part or a gap there is thinner than a cell. Use more cells'),
      );
  }
}

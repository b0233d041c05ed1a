// The cell round a node, as a surface cuts it. Each of its 2^d parts is cut by a flat piece.
import type { CutGrid } from '../cut/cut-grid.js';
import { pastSliver } from '../cut/edges.js';
import { signChange } from '../geometry/roots.js';
import { indexAlong, type Grid } from '../grid.js';
import type { PointFunction } from '../problem/spec.js';

/** A flat piece of the surface. Vectors have three components, in the user's units. */
export interface Piece {
  readonly position: readonly number[];
  /** Out of the domain. */
  readonly normal: readonly number[];
  /** Its area, over the volume of a whole cell. */
  readonly area: number;
  /** How far it lies past the node, along the normal. */
  readonly distance: number;
}

/** What lies within the domain and the box, as shares of a whole cell and of its whole faces. */
export interface Cell {
  readonly volume: number;
  /** Face 2 axis + end. For a node on a wall, the face on that side is the wall. */
  readonly faces: readonly number[];
  readonly pieces: readonly Piece[];
}

/** A cell that no surface cuts. */
export function wholeCell({ grid, periodic }: CutGrid, node: number): Cell {
  const widths = grid.cells.map((cells, a) =>
    !periodic[a] && indexAlong(grid, node, a) % cells === 0 ? 0.5 : 1,
  );
  const volume = widths.reduce((product: number, width) => product * width, 1);
  return { volume, faces: widths.flatMap((width) => [volume / width, volume / width]), pieces: [] };
}

/** Gives a function that cuts the cell of any node by the first body. */
export function cellCutter(cut: CutGrid): (node: number) => Cell {
  const { grid, periodic } = cut;
  const { dimension, origin, spacing, cells } = grid;
  const { at } = cut.outlines[0];
  const lattice = new HalfLattice(grid, at);
  const levels = new Float64Array(2 ** dimension);

  return (node) => {
    const indices = cells.map((_, a) => indexAlong(grid, node, a));
    const cell = { volume: 0, faces: new Array<number>(2 * dimension).fill(0), pieces: [] as Piece[] };
    for (let part = 0; part < levels.length; part++) {
      const signs = cells.map((_, a) => ((part >> a) & 1 ? 1 : -1));
      const isPast = (a: number): boolean => indices[a] === (signs[a] > 0 ? cells[a] : 0);
      if (cells.some((_, a) => isPast(a) && !periodic[a])) continue;
      // The part as a unit cube, with corner 0 at the node.
      const starts = indices.map((index, a) => (isPast(a) ? cells[a] - index : index));
      const coordinate = (a: number, t: number): number =>
        a < dimension ? origin[a] + spacing[a] * (starts[a] + (signs[a] * t) / 2) : 0;
      const pointOf = (corner: number): number[] =>
        starts.map((start, a) => 2 * start + signs[a] * ((corner >> a) & 1));
      for (let corner = 0; corner < levels.length; corner++) levels[corner] = lattice.level(pointOf(corner));

      const cube = new CutCube(dimension, levels, (corner, axis) =>
        signs[axis] > 0
          ? lattice.root(pointOf(corner), axis)
          : 1 - lattice.root(pointOf(corner | (1 << axis)), axis),
      );
      const share = 2 ** (1 - dimension);
      const areas = [0, 0, 0];
      cell.volume += (share / 2) * cube.measure(levels.length - 1, 0);
      signs.forEach((sign, a) => {
        const [near, far] = [0, 1 << a].map(
          (corner) => share * cube.measure((levels.length - 1) ^ (1 << a), corner),
        );
        cell.faces[2 * a + Number(sign > 0)] += far;
        if (!periodic[a] && indices[a] % cells[a] === 0) cell.faces[2 * a + Number(sign < 0)] += near;
        // The surface closes what the faces leave open.
        areas[a] = (sign * (near - far)) / spacing[a];
      });
      const area = Math.hypot(...areas);
      const middle = area > 0 && cube.middle(levels.length - 1, 0);
      if (!middle) continue;
      const normal = areas.map((component) => component / area);
      const distance = signs.reduce(
        (sum, sign, a) => sum + (normal[a] * sign * middle[a] * spacing[a]) / 2,
        0,
      );
      cell.pieces.push({ position: middle.map((t, a) => coordinate(a, t)), normal, area, distance });
    }
    return cell;
  };
}

/** The level set at the corners of all parts, which are counted in half cells. Neighbours share what is found. */
class HalfLattice {
  private readonly levels = new Map<number, number>();
  private readonly roots = new Map<number, number>();
  private readonly closed: PointFunction;

  constructor(
    private readonly grid: Grid,
    private readonly at: PointFunction,
  ) {
    this.closed = pastSliver(grid, at, true);
  }

  level(point: readonly number[]): number {
    const key = this.keyOf(point);
    let level = this.levels.get(key);
    if (level === undefined) this.levels.set(key, (level = this.evaluate(point)));
    return level;
  }

  /** How far up an axis from the point the surface lies, as a share of the way to the next. */
  root(point: readonly number[], axis: number): number {
    const key = 3 * this.keyOf(point) + axis;
    let root = this.roots.get(key);
    if (root === undefined) {
      const past = (t: number): number[] => point.with(axis, point[axis] + t);
      root = signChange((t) => this.evaluate(past(t)), 0, 1, this.level(point), this.level(past(1)), 1e-10);
      this.roots.set(key, root);
    }
    return root;
  }

  private keyOf([i, j, k = 0]: readonly number[]): number {
    const [nx, ny] = this.grid.cells;
    return i + (2 * nx + 1) * (j + (2 * ny + 1) * k);
  }

  private evaluate(point: readonly number[]): number {
    const { origin, spacing } = this.grid;
    const [x, y, z = 0] = point.map((index, a) => origin[a] + (spacing[a] * index) / 2);
    const value = this.at(x, y, z);
    return Math.abs(value) < 1e-14 ? Math.min(value, this.closed(x, y, z)) : value;
  }
}

const cornerOf = (corner: number): number[] => [corner & 1, (corner >> 1) & 1, corner >> 2];

/** A face of the cube, of any dimension, is named by the bits of its free axes and by its lowest corner. */
class CutCube {
  private readonly roots: { axis: number; corner: number; point: number[] }[] = [];

  constructor(
    private readonly dimension: number,
    private readonly levels: Float64Array,
    rootFrom: (corner: number, axis: number) => number,
  ) {
    for (let corner = 0; corner < levels.length; corner++)
      for (let axis = 0; axis < dimension; axis++) {
        const [from, to] = [levels[corner], levels[corner | (1 << axis)]];
        if (from < 0 === to < 0) continue;
        const point = cornerOf(corner);
        point[axis] = rootFrom(corner, axis);
        this.roots.push({ axis, corner, point });
      }
  }

  /** The mean of the crossings on a face's edges, if it has any. */
  middle(free: number, lowest: number): number[] | undefined {
    const sum = [0, 0, 0];
    let count = 0;
    for (const { axis, corner, point } of this.roots) {
      if (!((free >> axis) & 1) || (corner & ~free) !== lowest) continue;
      for (let a = 0; a < 3; a++) sum[a] += point[a];
      count++;
    }
    return count > 0 ? sum.map((total) => total / count) : undefined;
  }

  /** The share of a face that is inside: the cones from a point of the surface over the face's own faces. */
  measure(free: number, lowest: number): number {
    const apex = this.middle(free, lowest);
    if (!apex) return Number(this.levels[lowest] < 0);
    let [sum, rank] = [0, 0];
    for (let axis = 0; axis < this.dimension; axis++) {
      const bit = 1 << axis;
      if (!(free & bit)) continue;
      sum +=
        apex[axis] * this.measure(free ^ bit, lowest) +
        (1 - apex[axis]) * this.measure(free ^ bit, lowest | bit);
      rank++;
    }
    return sum / rank;
  }
}

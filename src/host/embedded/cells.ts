// The cell round a node, as a surface cuts it. Each of its 2^d parts is cut by a flat piece.
import type { CutGrid } from '../cut/cut-grid.js';
import { pastSliver } from '../cut/edges.js';
import { signChange } from '../geometry/roots.js';
import { indexAlong } from '../grid.js';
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
  const closed = pastSliver(grid, at, true);
  const level: PointFunction = (x, y, z) => {
    const value = at(x, y, z);
    return Math.abs(value) < 1e-14 ? Math.min(value, closed(x, y, z)) : value;
  };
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
      const levelAt = (t: readonly number[]): number =>
        level(coordinate(0, t[0]), coordinate(1, t[1]), coordinate(2, t[2]));
      for (let corner = 0; corner < levels.length; corner++) levels[corner] = levelAt(cornerOf(corner));

      const cube = new CutCube(dimension, levels, levelAt);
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

const cornerOf = (corner: number): number[] => [corner & 1, (corner >> 1) & 1, corner >> 2];

/** A face of the cube, of any dimension, is named by the bits of its free axes and by its lowest corner. */
class CutCube {
  private readonly roots: { axis: number; corner: number; point: number[] }[] = [];

  constructor(
    private readonly dimension: number,
    private readonly levels: Float64Array,
    levelAt: (t: readonly number[]) => number,
  ) {
    for (let corner = 0; corner < levels.length; corner++)
      for (let axis = 0; axis < dimension; axis++) {
        const [from, to] = [levels[corner], levels[corner | (1 << axis)]];
        if (from < 0 === to < 0) continue;
        const point = cornerOf(corner);
        point[axis] = signChange((t) => levelAt(point.with(axis, t)), 0, 1, from, to);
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

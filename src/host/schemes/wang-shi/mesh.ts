// The grid cut into simplices: two triangles to a square, or six tetrahedra to a cube. Each is a path
// across its cell that takes one step along every axis, downwards in x and upwards in the others.
import type { CutGrid } from '../../cut/cut-grid.js';
import { forEachRow } from '../../grid.js';
import type { PointFunction } from '../../problem/spec.js';

export const DIRECTIONS = [-1, 1, 1];

/** A set of axes, one to a bit, names both the edge that steps along them and the corner that it reaches. */
export function stepsOf(axes: number): number[] {
  return DIRECTIONS.map((direction, axis) => direction * ((axes >> axis) & 1));
}

/** The simplices that take their steps in one order. Each is named by its first node. */
export interface Family {
  readonly order: readonly number[];
  readonly corners: readonly number[];
  /** Those with all their vertices on the solved side, and those with some. */
  readonly whole: number[];
  readonly cut: number[];
}

function permutations(items: readonly number[]): number[][] {
  if (items.length === 0) return [[]];
  return items.flatMap((first) =>
    permutations(items.filter((item) => item !== first)).map((rest) => [first, ...rest]),
  );
}

/** Where the data of an edge are taken: at its middle, or at its ends if the middle is off the side. */
const [MIDDLE, ENDS] = [1, 2];

export class Mesh {
  /** From node to node, by set of axes. */
  readonly offsets: readonly number[];
  readonly families: readonly Family[];
  /** By set of axes and first node; 0 unless the edge belongs to a whole simplex. */
  private readonly edges: readonly Uint8Array[];

  constructor(
    readonly cut: CutGrid,
    readonly region: number,
  ) {
    const { dimension, cells, strides, size } = cut.grid;
    this.offsets = Array.from({ length: 2 ** dimension }, (_, axes) =>
      strides.reduce((sum, stride, axis) => sum + stride * stepsOf(axes)[axis], 0),
    );
    this.families = permutations([...cells.keys()]).map((order) => {
      const corners = [0];
      order.forEach((axis, k) => corners.push(corners[k] | (1 << axis)));
      return { order, corners, whole: [], cut: [] };
    });
    for (let k = 0; k < (cells[2] ?? 1); k++)
      for (let j = 0; j < cells[1]; j++)
        for (let i = 1; i <= cells[0]; i++) this.classify(i + j * strides[1] + k * (strides[2] ?? 0));

    this.edges = this.offsets.map((_, axes) => new Uint8Array(axes && size));
    this.forEachEdge(({ whole }, axes, from) => {
      for (const first of whole) this.edges[axes][first + from] = MIDDLE;
    });
    this.forEachMiddle((axes, node, x, y, z) => {
      if (cut.regionAt(x, y, z) !== region) this.edges[axes][node] = ENDS;
    });
  }

  /** Which vertices of a simplex are solved, one to a bit. */
  pattern({ corners }: Family, first: number): number {
    let bits = 0;
    for (let k = 0; k < corners.length; k++)
      if (this.cut.regions[first + this.offsets[corners[k]]] === this.region) bits |= 1 << k;
    return bits;
  }

  /** Visits the edges of each family's simplex. `from` leads from its first node to that of the edge. */
  forEachEdge(visit: (family: Family, axes: number, from: number) => void): void {
    for (const family of this.families)
      family.corners.forEach((corner, k) => {
        for (const later of family.corners.slice(k + 1)) visit(family, later ^ corner, this.offsets[corner]);
      });
  }

  /** A field on the edges of the whole simplices, by set of axes and first node. */
  sample(field: PointFunction): Float64Array[] {
    const { spacing } = this.cut.grid;
    const values = this.edges.map(({ length }) => new Float64Array(length));
    this.forEachMiddle((axes, node, x, y, z) => {
      if (this.edges[axes][node] === MIDDLE) values[axes][node] = field(x, y, z);
      else {
        const [dx, dy, dz] = stepsOf(axes).map((step, axis) => (step * (spacing[axis] ?? 0)) / 2);
        values[axes][node] = (field(x - dx, y - dy, z - dz) + field(x + dx, y + dy, z + dz)) / 2;
      }
    });
    return values;
  }

  private classify(first: number): void {
    for (const family of this.families) {
      const pattern = this.pattern(family, first);
      if (pattern === 2 ** family.corners.length - 1) family.whole.push(first);
      else if (pattern > 0) family.cut.push(first);
    }
  }

  private forEachMiddle(visit: (axes: number, node: number, x: number, y: number, z: number) => void): void {
    const { grid } = this.cut;
    const [count, x0, hx] = [grid.cells[0], grid.origin[0], grid.spacing[0]];
    for (let axes = 1; axes < this.edges.length; axes++) {
      const edges = this.edges[axes];
      const [dx, dy, dz] = stepsOf(axes).map((step, axis) => (step * (grid.spacing[axis] ?? 0)) / 2);
      forEachRow(grid, (first, y, z) => {
        for (let i = 0; i <= count; i++)
          if (edges[first + i]) visit(axes, first + i, x0 + i * hx + dx, y + dy, z + dz);
      });
    }
  }
}

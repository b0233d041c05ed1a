// For schemes that sum their irregular rows element by element, and have unknowns at the nodes alone.
import type { SparseData } from '../../kernels/products.js';
import { forEachOnFace } from '../box/faces.js';
import { sidesByRegion, type CutGrid } from '../cut/cut-grid.js';
import { wallDatum } from '../cut/data.js';
import { Rows } from '../immersed/rows.js';
import type { Condition, Spec } from '../problem/spec.js';

/** A sparse matrix whose entries come in any order, and add up. */
export class Entries {
  /** By row: a column, its weight, the next column, and so on. */
  private readonly terms = new Map<number, number[]>();

  add(row: number, column: number, weight: number): void {
    const terms = this.terms.get(row);
    if (terms) terms.push(column, weight);
    else this.terms.set(row, [column, weight]);
  }

  /** The matrix of these rows, which ascend. */
  finish(targets: readonly number[], columnCount: number): Required<SparseData> {
    const rows = new Rows(columnCount);
    for (const target of targets) {
      const terms = this.terms.get(target) ?? [];
      for (let m = 0; m < terms.length; m += 2) rows.add(terms[m], terms[m + 1]);
      rows.end(target);
    }
    this.terms.clear();
    return rows.finish();
  }
}

/** b += matrix data, on the rows of the matrix. */
export function addData(matrix: Required<SparseData>, data: ArrayLike<number>, b: Float64Array): void {
  const { starts, columns, values, targets } = matrix;
  targets.forEach((target, row) => {
    for (let m = starts[row]; m < starts[row + 1]; m++) b[target] += values[m] * data[columns[m]];
  });
}

/** 1 at the nodes off the walls. */
export function interiorMask({ grid }: CutGrid): Uint8Array {
  const mask = new Uint8Array(grid.size).fill(1);
  grid.cells.forEach((cells, axis) => {
    for (const index of [0, cells]) forEachOnFace(grid, axis, index, (node) => (mask[node] = 0));
  });
  return mask;
}

/** Gives each solved node on the walls, which are all Dirichlet, the value of its own side. */
export function loadWalls(cut: CutGrid, spec: Spec, x: Float64Array): void {
  const sides = sidesByRegion(spec);
  cut.grid.cells.forEach((cells, axis) => {
    for (const end of [0, 1])
      forEachOnFace(cut.grid, axis, end * cells, (node) => {
        const wall = sides[cut.regions[node]]?.walls[axis][end] as Condition | undefined;
        if (wall) x[node] = wallDatum(cut, wall.g, node, axis, end);
      });
  });
}

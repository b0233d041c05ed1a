import type { SparseData } from '../../kernels/products.js';
import { RowBuilder } from '../linear/sparse.js';

/** Takes one term of a row. */
export type AddTerm = (column: number, weight: number) => void;

/** Takes a multiple of f at a point, which a formula adds to its row. */
export type AddSource = (point: number, multiple: number) => void;

/** Collects the rows of chosen entries. The terms of a row may come in any order, and repeat a column. */
export class Rows {
  private readonly builder = new RowBuilder();
  private readonly targets: number[] = [];
  private readonly columns: number[] = [];
  private readonly weights: number[] = [];
  /** Where each column stands in the open row, counted from 1. */
  private readonly slots: Int32Array;

  constructor(columnCount: number) {
    this.slots = new Int32Array(columnCount);
  }

  readonly add: AddTerm = (column, weight) => {
    if (this.slots[column] > 0) this.weights[this.slots[column] - 1] += weight;
    else {
      this.slots[column] = this.columns.push(column);
      this.weights.push(weight);
    }
  };

  /** The terms since the last call are the row of this entry. */
  end(target: number): void {
    const { builder, columns, weights, slots } = this;
    for (let m = 0; m < columns.length; m++) {
      builder.add(columns[m], weights[m]);
      slots[columns[m]] = 0;
    }
    builder.endRow();
    this.targets.push(target);
    columns.length = weights.length = 0;
  }

  finish(): Required<SparseData> {
    return { ...this.builder.finish(), targets: Int32Array.from(this.targets) };
  }
}

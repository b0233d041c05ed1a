// Building sparse matrices, and small products on the host.
import type { SparseData } from '../../kernels/products.js';

/** Collects a matrix row by row, in arrays that grow. */
export class RowBuilder {
  private starts = new Int32Array(16);
  private rows = 0;
  private columns: Int32Array;
  private values: Float64Array;
  private count = 0;

  constructor(expectedEntries = 64) {
    this.columns = new Int32Array(expectedEntries);
    this.values = new Float64Array(expectedEntries);
  }

  add(column: number, value: number): void {
    if (value === 0) return;
    if (this.count === this.columns.length) {
      const { columns, values } = this;
      this.columns = new Int32Array(2 * this.count + 1);
      this.values = new Float64Array(2 * this.count + 1);
      this.columns.set(columns);
      this.values.set(values);
    }
    this.columns[this.count] = column;
    this.values[this.count++] = value;
  }

  endRow(): void {
    if (++this.rows === this.starts.length) {
      const { starts } = this;
      this.starts = new Int32Array(4 * this.rows);
      this.starts.set(starts);
    }
    this.starts[this.rows] = this.count;
  }

  finish(): SparseData {
    return {
      starts: this.starts.subarray(0, this.rows + 1),
      columns: this.columns.subarray(0, this.count),
      values: this.values.subarray(0, this.count),
    };
  }
}

/** The matrix whose rows are the given dense vectors. */
export function fromRows(rows: readonly Float64Array[]): SparseData {
  const builder = new RowBuilder();
  for (const row of rows) {
    row.forEach((value, column) => builder.add(column, value));
    builder.endRow();
  }
  return builder.finish();
}

/** y += scale A x */
export function addProduct(
  { starts, columns, values }: SparseData,
  x: Float64Array,
  y: Float64Array,
  scale = 1,
): void {
  for (let row = 0; row + 1 < starts.length; row++) {
    let sum = 0;
    for (let m = starts[row]; m < starts[row + 1]; m++) sum += values[m] * x[columns[m]];
    y[row] += scale * sum;
  }
}

/** y += scale A^T x */
export function addTransposedProduct(
  { starts, columns, values }: SparseData,
  x: Float64Array,
  y: Float64Array,
  scale = 1,
): void {
  for (let row = 0; row + 1 < starts.length; row++) {
    const factor = scale * x[row];
    for (let m = starts[row], end = factor === 0 ? 0 : starts[row + 1]; m < end; m++)
      y[columns[m]] += values[m] * factor;
  }
}

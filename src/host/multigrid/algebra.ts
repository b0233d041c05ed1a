// Sparse algebra for the set-up. Its loops run over millions of entries, so they use typed arrays only.
import type { SparseData } from '../../kernels/products.js';
import { RowBuilder } from '../linear/sparse.js';

export const rowCount = ({ starts }: SparseData): number => starts.length - 1;

/** Sums multiples of rows into one. */
export class Accumulator {
  /** The open row: its first `count` columns, and their values. */
  readonly columns: Int32Array;
  readonly values: Float64Array;
  count = 0;
  /** Where each column stands in the open row, counted from 1. */
  private readonly slots: Int32Array;

  constructor(width: number) {
    this.columns = new Int32Array(width);
    this.values = new Float64Array(width);
    this.slots = new Int32Array(width);
  }

  addRow({ starts, columns, values }: SparseData, row: number, factor: number): void {
    const { slots, columns: ownColumns, values: sums } = this;
    let { count } = this;
    for (let m = starts[row], end = starts[row + 1]; m < end; m++) {
      const column = columns[m];
      const slot = slots[column];
      if (slot > 0) sums[slot - 1] += factor * values[m];
      else {
        ownColumns[count] = column;
        sums[count] = factor * values[m];
        slots[column] = ++count;
      }
    }
    this.count = count;
  }

  clear(): void {
    const { slots, columns, count } = this;
    for (let m = 0; m < count; m++) slots[columns[m]] = 0;
    this.count = 0;
  }
}

export function transpose({ starts, columns, values }: SparseData, width: number): SparseData {
  const ends = new Int32Array(width + 2);
  for (let m = 0; m < columns.length; m++) ends[columns[m] + 2]++;
  for (let j = 2; j < ends.length; j++) ends[j] += ends[j - 1];
  const rows = new Int32Array(columns.length);
  const entries = new Float64Array(columns.length);
  for (let i = 0; i + 1 < starts.length; i++)
    for (let m = starts[i], end = starts[i + 1]; m < end; m++) {
      const at = ends[columns[m] + 1]++;
      rows[at] = i;
      entries[at] = values[m];
    }
  return { starts: ends.subarray(0, width + 1), columns: rows, values: entries };
}

/**
 * R B P, row by row, so that R B is never stored. It is the longest loop of the set-up, and its rows are
 * short, so its two accumulators are written out: a list of columns, and for each column its sum and the
 * last row that used it.
 */
export function tripleProduct(r: SparseData, b: SparseData, p: SparseData): SparseData {
  const { starts: rStarts, columns: rColumns, values: rValues } = r;
  const { starts: bStarts, columns: bColumns, values: bValues } = b;
  const { starts: pStarts, columns: pColumns, values: pValues } = p;
  const size = rowCount(b);
  const width = rowCount(r);
  const product = new RowBuilder(bColumns.length);
  const fine = new Int32Array(size);
  const fineSums = new Float64Array(size);
  const fineUsers = new Int32Array(size).fill(-1);
  const coarse = new Int32Array(width);
  const coarseSums = new Float64Array(width);
  const coarseUsers = new Int32Array(width).fill(-1);
  for (let i = 0; i < width; i++) {
    let fineCount = 0;
    for (let m = rStarts[i], end = rStarts[i + 1]; m < end; m++) {
      const factor = rValues[m];
      for (let n = bStarts[rColumns[m]], stop = bStarts[rColumns[m] + 1]; n < stop; n++) {
        const j = bColumns[n];
        if (fineUsers[j] === i) fineSums[j] += factor * bValues[n];
        else {
          fineUsers[j] = i;
          fineSums[j] = factor * bValues[n];
          fine[fineCount++] = j;
        }
      }
    }
    let coarseCount = 0;
    for (let m = 0; m < fineCount; m++) {
      const factor = fineSums[fine[m]];
      for (let n = pStarts[fine[m]], stop = pStarts[fine[m] + 1]; n < stop; n++) {
        const j = pColumns[n];
        if (coarseUsers[j] === i) coarseSums[j] += factor * pValues[n];
        else {
          coarseUsers[j] = i;
          coarseSums[j] = factor * pValues[n];
          coarse[coarseCount++] = j;
        }
      }
    }
    for (let m = 0; m < coarseCount; m++) product.add(coarse[m], coarseSums[coarse[m]]);
    product.endRow();
  }
  return product.finish();
}

/** Multiplies row r by factors[r], in place. */
export function scaleRows({ starts, values }: SparseData, factors: Float64Array): void {
  for (let row = 0; row + 1 < starts.length; row++)
    for (let m = starts[row], end = starts[row + 1]; m < end; m++) values[m] *= factors[row];
}

/** For each row of a square matrix, the factor that gives it a unit 1-norm and a diagonal of at least 0. */
export function unitScales({ starts, columns, values }: SparseData): Float64Array {
  const scales = new Float64Array(starts.length - 1);
  for (let row = 0; row < scales.length; row++) {
    let norm = 0;
    let sign = 1;
    for (let m = starts[row], end = starts[row + 1]; m < end; m++) {
      norm += Math.abs(values[m]);
      if (columns[m] === row && values[m] < 0) sign = -1;
    }
    if (norm !== 0) scales[row] = sign / norm;
  }
  return scales;
}

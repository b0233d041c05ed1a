// A discretisation as one square matrix on its unknowns alone, for other programs.
import type { SparseData } from '../../kernels/products.js';
import { explicitRows } from '../multigrid/explicit.js';
import type { Discretisation } from './scheme.js';

export interface SquareSystem {
  readonly matrix: SparseData;
  readonly rightSide: Float64Array;
  /** All entries of the discretisation, and the constant that is taken off f in each free set. */
  unpack(solution: Float64Array): { entries: Float64Array; densities: number[] };
}

/**
 * Each row is scaled to a largest entry of 1, so that a residual means the same everywhere. The value at
 * the pin of a free set is zero, and its unknown is that set's constant instead.
 */
export function squareSystem(
  { system, free }: Discretisation,
  b: Float64Array,
  known: Float64Array,
): SquareSystem {
  const rows = explicitRows(system);
  const { targets } = rows;
  const unknownOf = new Int32Array(system.size).fill(-1);
  targets.forEach((entry, row) => (unknownOf[entry] = row));
  const isPin = (entry: number): boolean => free?.pins[free.sets[entry]] === entry;

  const starts = new Int32Array(targets.length + 1);
  const columns = new Int32Array(rows.columns.length + 2 * targets.length);
  const values = new Float64Array(columns.length);
  const rightSide = new Float64Array(targets.length);
  const dense = new Float64Array(targets.length);
  let count = 0;
  targets.forEach((entry, row) => {
    const first = count;
    const add = (column: number, value: number): void => {
      if (column !== row && dense[column] === 0 && value !== 0) columns[count++] = column;
      dense[column] += value;
    };
    columns[count++] = row;
    let right = b[entry];
    for (let m = rows.starts[row]; m < rows.starts[row + 1]; m++) {
      const column = rows.columns[m];
      if (unknownOf[column] < 0) right -= rows.values[m] * known[column];
      else if (!isPin(column)) add(unknownOf[column], rows.values[m]);
    }
    if (free && free.sets[entry] >= 0) add(unknownOf[free.pins[free.sets[entry]]], free.source[entry]);

    const sorted = columns.subarray(first, count).sort();
    const largest = sorted.reduce((most, column) => Math.max(most, Math.abs(dense[column])), 0);
    sorted.forEach((column, m) => {
      values[first + m] = dense[column] / largest;
      dense[column] = 0;
    });
    rightSide[row] = right / largest;
    starts[row + 1] = count;
  });

  return {
    matrix: { starts, columns: columns.subarray(0, count), values: values.subarray(0, count) },
    rightSide,
    unpack(solution) {
      const entries = known.slice();
      targets.forEach((entry, row) => (entries[entry] = isPin(entry) ? 0 : solution[row]));
      return { entries, densities: free?.pins.map((pin) => solution[unknownOf[pin]]) ?? [] };
    },
  };
}

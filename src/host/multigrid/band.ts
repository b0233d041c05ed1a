// Irregular rows have entries of both signs and weak diagonals, on which smoothing and coarsening fail.
// So each is replaced by the combination of the rows around it that clears their unknowns from it. What
// is left says that the unknown is a mean of those around the patch, as a regular row does.
import { invert } from '../../kernels/dense.js';
import type { SparseData } from '../../kernels/products.js';
import { RowBuilder } from '../linear/sparse.js';
import { Accumulator, rowCount } from './algebra.js';
import type { Places } from './places.js';

/** Unknowns in a patch. */
const PATCH = 25;
/** In a row of unit norm, entries below this are round-off. */
const NOTHING = 1e-14;

/** T, which is the identity off the band, and the product T A. */
export interface Mended {
  readonly band: Required<SparseData>;
  readonly matrix: SparseData;
}

/** Row 0 of the inverse of A on a patch. Undefined if that is singular. */
function patchInverse(
  matrix: SparseData,
  patch: Int32Array,
  slots: Int32Array,
  block: Float64Array,
): Float64Array | undefined {
  const { starts, columns, values } = matrix;
  const count = patch.length;
  block.fill(0);
  for (let k = 0; k < count; k++) slots[patch[k]] = k + 1;
  for (let k = 0; k < count; k++)
    for (let m = starts[patch[k]], end = starts[patch[k] + 1]; m < end; m++) {
      const slot = slots[columns[m]];
      if (slot > 0) block[k * count + slot - 1] = values[m];
    }
  for (let k = 0; k < count; k++) slots[patch[k]] = 0;
  return invert(block.subarray(0, count * count), count);
}

/** The rows of A and of T A have unit 1-norm. `targets` ascend. */
export function mend(matrix: SparseData, targets: Int32Array, places: Places): Mended {
  const { starts, columns, values } = matrix;
  const size = rowCount(matrix);
  const band = new RowBuilder(PATCH * targets.length);
  const product = new RowBuilder(columns.length + 3 * PATCH * targets.length);
  const row = new Accumulator(size);
  const patch = new Int32Array(PATCH);
  const slots = new Int32Array(size);
  const block = new Float64Array(PATCH * PATCH);
  for (let i = 0, next = 0; i < size; i++, product.endRow()) {
    if (next === targets.length || targets[next] !== i) {
      for (let m = starts[i], end = starts[i + 1]; m < end; m++) product.add(columns[m], values[m]);
      continue;
    }
    next++;
    let count = places.nearest(i, patch);
    let factors = patchInverse(matrix, patch.subarray(0, count), slots, block);
    if (!factors) [count, factors] = [1, Float64Array.of(1)];
    for (let k = 0; k < count; k++) row.addRow(matrix, patch[k], factors[k]);
    let norm = 0;
    for (let m = 0; m < row.count; m++) norm += Math.abs(row.values[m]);
    for (let m = 0; m < row.count; m++)
      if (Math.abs(row.values[m]) > NOTHING * norm) product.add(row.columns[m], row.values[m] / norm);
    for (let k = 0; k < count; k++) band.add(patch[k], factors[k] / norm);
    band.endRow();
    row.clear();
  }
  return { band: { ...band.finish(), targets }, matrix: product.finish() };
}

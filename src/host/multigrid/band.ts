// Irregular rows have entries of both signs and weak diagonals, on which smoothing and coarsening fail.
// So each is combined with the rows of its largest entries, which clears those from it, until it says
// what a regular row says: that its unknown is about a mean of those around it.
import { invert } from '../../kernels/dense.js';
import type { SparseData } from '../../kernels/products.js';
import { RowBuilder } from '../linear/sparse.js';
import { Accumulator, rowCount } from './algebra.js';
import type { Places } from './places.js';

/** The sizes through which a patch grows. */
const STAGES = [5, 10, 17, 26];
const LARGEST = Math.max(...STAGES);
/** Relative to its diagonal: the most that a tame row has in entries of the same sign, or in excess. */
const SLACK = 0.2;
/** The least second moment of a tame row, which is 1 for a regular one. */
const REACH = 0.7;
/** In a row of unit norm, entries below this are round-off. */
const NOTHING = 1e-14;

/** Some unknowns J around one, and that one's row of inv(A[J, J]) A[J, :]. */
class Patch {
  readonly members = new Int32Array(LARGEST);
  /** The multiple of each member's row. */
  readonly factors = new Float64Array(LARGEST);
  count = 0;
  readonly row: Accumulator;
  /** Where each unknown stands among the members, counted from 1. */
  private readonly slots: Uint8Array;
  private readonly block = new Float64Array(LARGEST * LARGEST);

  constructor(
    private readonly matrix: SparseData,
    private readonly places: Places,
  ) {
    this.row = new Accumulator(rowCount(matrix));
    this.slots = new Uint8Array(rowCount(matrix));
  }

  growAround(centre: number): void {
    const { row, members, slots } = this;
    this.count = 0;
    this.admit(centre);
    this.factors[0] = 1;
    row.clear();
    row.addRow(this.matrix, centre, 1);
    let solved = 1;
    for (const size of STAGES) {
      if (this.isTame()) break;
      while (this.count < size && this.admitLargest());
      if (this.combine()) solved = this.count;
    }
    for (let k = 0; k < this.count; k++) slots[members[k]] = 0;
    this.count = solved;
  }

  private admit(unknown: number): void {
    this.members[this.count] = unknown;
    this.slots[unknown] = ++this.count;
  }

  private admitLargest(): boolean {
    const { columns, values, count } = this.row;
    let best = -1;
    for (let m = 0, largest = 0; m < count; m++)
      if (Math.abs(values[m]) > largest && !this.slots[columns[m]]) largest = Math.abs(values[(best = m)]);
    if (best >= 0) this.admit(columns[best]);
    return best >= 0;
  }

  /** Leaves the row as it is if the block is singular. */
  private combine(): boolean {
    const { matrix, members, slots, count, row } = this;
    const { starts, columns, values } = matrix;
    const block = this.block.subarray(0, count * count).fill(0);
    for (let k = 0; k < count; k++)
      for (let m = starts[members[k]], end = starts[members[k] + 1]; m < end; m++)
        if (slots[columns[m]]) block[k * count + slots[columns[m]] - 1] = values[m];
    const inverse = invert(block, count);
    if (!inverse) return false;
    row.clear();
    for (let k = 0; k < count; k++) row.addRow(matrix, members[k], (this.factors[k] = inverse[k]));
    return true;
  }

  /** A row that only ties two close points together is not tame: smoothing would not move the pair. */
  private isTame(): boolean {
    const { columns, values, count } = this.row;
    const centre = this.members[0];
    let diagonal = 0;
    let positive = 0;
    let negative = 0;
    for (let m = 0; m < count; m++)
      if (columns[m] === centre) diagonal = values[m];
      else if (values[m] > 0) positive += values[m];
      else negative -= values[m];
    if (!(Math.max(positive, positive + negative - diagonal) < SLACK * diagonal)) return false;
    let moment = 2 * Math.abs(diagonal + positive - negative);
    for (let m = 0; m < count; m++) moment -= values[m] * this.places.squareDistance(centre, columns[m]);
    return moment >= REACH * diagonal;
  }
}

/** T, which is the identity off the band, and the product T A. */
export interface Mended {
  readonly band: Required<SparseData>;
  readonly matrix: SparseData;
}

/** The `irregular` rows ascend. They have unit 1-norm and a diagonal of at least 0, in A and in T A. */
export function mend(matrix: SparseData, irregular: Int32Array, places: Places): Mended {
  const { starts, columns, values } = matrix;
  const targets: number[] = [];
  const band = new RowBuilder(LARGEST * irregular.length);
  const product = new RowBuilder(columns.length + 8 * LARGEST * irregular.length);
  const patch = new Patch(matrix, places);
  const { row } = patch;
  for (let i = 0, next = 0; i + 1 < starts.length; i++, product.endRow()) {
    const isIrregular = next < irregular.length && irregular[next] === i;
    if (isIrregular) patch.growAround(irregular[next++]);
    if (!isIrregular || patch.count === 1) {
      for (let m = starts[i], end = starts[i + 1]; m < end; m++) product.add(columns[m], values[m]);
      continue;
    }
    let norm = 0;
    for (let m = 0; m < row.count; m++) norm += Math.abs(row.values[m]);
    for (let m = 0; m < row.count; m++)
      if (Math.abs(row.values[m]) > NOTHING * norm) product.add(row.columns[m], row.values[m] / norm);
    for (let k = 0; k < patch.count; k++) band.add(patch.members[k], patch.factors[k] / norm);
    band.endRow();
    targets.push(i);
  }
  return { band: { ...band.finish(), targets: Int32Array.from(targets) }, matrix: product.finish() };
}

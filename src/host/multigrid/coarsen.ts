// Classical algebraic coarsening: which unknowns stay, and how the others follow from them.
import type { SparseData } from '../../kernels/products.js';
import { RowBuilder } from '../linear/sparse.js';
import { Accumulator, rowCount } from './algebra.js';

/** A negative entry is strong if it is at least this part of the largest in its row. */
const STRONG = 0.25;
/** A row whose sum is this part of its diagonal is left to the smoother. */
const DOMINANT = 0.9;
/** Rows with no more strong entries than a seven-point stencil are coarsened by two steps at once. */
const NARROW = 6;
/** The most coarse unknowns from which one is interpolated. */
const WIDTH = 4;
/** Weights below this part of the largest would only widen the next level's stencil. */
const SLIGHT = 0.25;

interface Strength {
  /** The sizes of the strong entries. */
  readonly strong: SparseData;
  /** Each row's sum, where positive: its tie to zero, by kappa or a known value. */
  readonly leaks: Float64Array;
}

function strength({ starts, columns, values }: SparseData): Strength {
  const size = starts.length - 1;
  const strong = new RowBuilder(Math.min(columns.length, 8 * size));
  const leaks = new Float64Array(size);
  for (let i = 0; i < size; i++) {
    const end = starts[i + 1];
    let diagonal = 0;
    let sum = 0;
    let least = 0;
    for (let m = starts[i]; m < end; m++) {
      sum += values[m];
      if (columns[m] === i) diagonal = values[m];
      else if (values[m] < least) least = values[m];
    }
    if (sum > 0) leaks[i] = sum;
    if (least < 0 && sum < DOMINANT * diagonal)
      for (let m = starts[i]; m < end; m++)
        if (values[m] <= STRONG * least && columns[m] !== i) strong.add(columns[m], -values[m]);
    strong.endRow();
  }
  return { strong: strong.finish(), leaks };
}

/**
 * Numbers the coarse unknowns, and gives the others -1. An unknown is coarse unless it depends on a coarse
 * one, directly or (in a narrow row) by two paths of two steps. Those with a rank are asked first, so where
 * the stencil is regular the coarse grid is too, and its own stencil stays narrow.
 */
function split({ starts, columns }: SparseData, ranks: Uint8Array): { numbers: Int32Array; count: number } {
  const size = starts.length - 1;
  const isCoarse = new Uint8Array(size);
  const reachedFrom = new Int32Array(size).fill(-1);
  for (let pass = 0; pass < 2; pass++)
    for (let i = 0; i < size; i++) {
      if (ranks[i] > 0 !== (pass === 0)) continue;
      const first = starts[i];
      const end = starts[i + 1];
      let fine = first === end;
      for (let m = first; m < end && !fine; m++) fine = isCoarse[columns[m]] === 1;
      if (end - first <= NARROW)
        for (let m = first; m < end && !fine; m++)
          for (let n = starts[columns[m]], stop = starts[columns[m] + 1]; n < stop; n++) {
            const k = columns[n];
            if (!isCoarse[k]) continue;
            if (reachedFrom[k] === i) fine = true;
            reachedFrom[k] = i;
          }
      if (!fine) isCoarse[i] = 1;
    }
  const numbers = new Int32Array(size);
  let count = 0;
  for (let i = 0; i < size; i++) numbers[i] = isCoarse[i] ? count++ : -1;
  return { numbers, count };
}

/** The strong entries in coarse columns, by their coarse numbers, and each row's sum of them. */
function directPart(strong: SparseData, numbers: Int32Array): { direct: SparseData; sums: Float64Array } {
  const { starts, columns, values } = strong;
  const direct = new RowBuilder(2 * numbers.length);
  const sums = new Float64Array(numbers.length);
  for (let i = 0; i < numbers.length; i++) {
    if (numbers[i] < 0)
      for (let m = starts[i], end = starts[i + 1]; m < end; m++) {
        if (numbers[columns[m]] < 0) continue;
        direct.add(numbers[columns[m]], values[m]);
        sums[i] += values[m];
      }
    direct.endRow();
  }
  return { direct: direct.finish(), sums };
}

/** Adds the largest entries of the open row to `into`, scaled to sum to `total`. */
function addLargest({ columns, values, count }: Accumulator, total: number, into: RowBuilder): void {
  let kept = 0;
  let sum = 0;
  for (; kept < count && kept < WIDTH; kept++) {
    let best = kept;
    for (let m = kept + 1; m < count; m++) if (values[m] > values[best]) best = m;
    const column = columns[best];
    const value = values[best];
    if (kept > 0 && value < SLIGHT * values[0]) break;
    columns[best] = columns[kept];
    values[best] = values[kept];
    columns[kept] = column;
    values[kept] = value;
    sum += value;
  }
  for (let k = 0; k < kept; k++) into.add(columns[k], (total * values[k]) / sum);
}

/**
 * The interpolation for a matrix with a positive diagonal, and the ranks of its columns. A fine unknown
 * takes its coarse neighbours, and those of its fine neighbours: "extended+e" in Li, Sjögreen and Yang,
 * A new class of AMG interpolation methods based on matrix-matrix multiplications.
 */
export function interpolation(
  matrix: SparseData,
  ranks: Uint8Array,
): { weights: SparseData; coarseRanks: Uint8Array } {
  const size = rowCount(matrix);
  const { strong, leaks } = strength(matrix);
  const { starts, columns, values } = strong;
  const { numbers, count: width } = split(strong, ranks);
  const { direct, sums } = directPart(strong, numbers);

  // What a neighbour shares out: its coarse entries, its leak, and the mean entry that leads back.
  const wholes = new Float64Array(size);
  for (let j = 0; j < size; j++) {
    if (sums[j] === 0) continue;
    let back = 0;
    let count = 0;
    for (let m = starts[j], end = starts[j + 1]; m < end; m++)
      if (sums[columns[m]] > 0) {
        back += values[m];
        count++;
      }
    wholes[j] = sums[j] + leaks[j] + back / Math.max(count, 1);
  }

  const weights = new RowBuilder(3 * size);
  const coarseRanks = new Uint8Array(width);
  const row = new Accumulator(width);
  for (let i = 0; i < size; i++) {
    if (numbers[i] >= 0) {
      weights.add(numbers[i], 1);
      coarseRanks[numbers[i]] = Math.max(ranks[i] - 1, 0);
    } else {
      let held = sums[i];
      let lost = leaks[i];
      row.addRow(direct, i, 1);
      for (let m = starts[i], end = starts[i + 1]; m < end; m++) {
        const j = columns[m];
        if (sums[j] === 0) continue;
        const share = values[m] / wholes[j];
        row.addRow(direct, j, share);
        held += share * sums[j];
        lost += share * leaks[j];
      }
      addLargest(row, held / (held + lost), weights);
      row.clear();
    }
    weights.endRow();
  }
  return { weights: weights.finish(), coarseRanks };
}

// Classical algebraic coarsening, step by step. Each routine takes the rows first..end of a matrix with a
// positive diagonal. A coarse unknown has a number from 1, and a fine one has 0.
import { Accumulator, Bytes, Compressed, Ints, Reals } from './arrays';

/** A negative entry is strong if it is at least this part of the largest in its row. */
const STRONG: f64 = 0.25;
/** A row whose sum is this part of its diagonal is left to the smoother. */
const DOMINANT: f64 = 0.9;
/** Rows with no more strong entries than a seven-point stencil are coarsened by two steps at once. */
const NARROW = 6;
/** The most coarse unknowns from which one is interpolated. */
const WIDTH = 4;
/** Weights below this part of the largest would only widen the next level's stencil. */
const SLIGHT: f64 = 0.25;

/** The sizes of the strong entries. A leak is a row's sum, where positive: its tie to zero. */
export function strength(first: i32, end: i32, matrix: Compressed, leaks: Reals, strong: Compressed): i32 {
  const columns = matrix.columns;
  const values = matrix.values;
  let at = strong.starts[first];
  for (let i = first; i < end; i++) {
    const start = matrix.starts[i];
    const stop = matrix.starts[i + 1];
    if (at + stop - start > strong.capacity) return i;
    let diagonal: f64 = 0;
    let sum: f64 = 0;
    let least: f64 = 0;
    for (let m = start; m < stop; m++) {
      const value = values[m];
      sum += value;
      if (columns[m] == i) diagonal = value;
      else if (value < least) least = value;
    }
    leaks[i] = sum > 0 ? sum : 0;
    if (least < 0 && sum < DOMINANT * diagonal)
      for (let m = start; m < stop; m++) {
        if (values[m] > STRONG * least || columns[m] == i) continue;
        strong.columns[at] = columns[m];
        strong.values[at++] = -values[m];
      }
    strong.starts[i + 1] = at;
  }
  return end;
}

/** Whether an unknown depends on a coarse one, directly or (in a narrow row) by two paths of two steps. */
@inline
function isCovered(i: i32, strong: Compressed, isCoarse: Ints, reachedFrom: Ints): bool {
  const starts = strong.starts;
  const columns = strong.columns;
  const start = starts[i];
  const stop = starts[i + 1];
  for (let m = start; m < stop; m++) if (isCoarse[columns[m]]) return true;
  if (stop - start > NARROW) return false;
  for (let m = start; m < stop; m++)
    for (let n = starts[columns[m]], last = starts[columns[m] + 1]; n < last; n++) {
      const k = columns[n];
      if (!isCoarse[k]) continue;
      if (reachedFrom[k] == i + 1) return true;
      reachedFrom[k] = i + 1;
    }
  return start == stop;
}

/** Of the unknowns with a rank, or of those without, marks each that is not yet covered as coarse. */
export function chooseCoarse(
  first: i32,
  end: i32,
  strong: Compressed,
  ranks: Bytes,
  ranked: bool,
  reachedFrom: Ints,
  isCoarse: Ints,
): void {
  for (let i = first; i < end; i++)
    if (ranks[i] > 0 == ranked && !isCovered(i, strong, isCoarse, reachedFrom)) isCoarse[i] = 1;
}

/** Turns the marks into numbers, and lowers the ranks. `count[0]` is the last number given. */
export function numberCoarse(
  first: i32,
  end: i32,
  numbers: Ints,
  count: Ints,
  ranks: Bytes,
  coarseRanks: Bytes,
): void {
  let last = count[0];
  for (let i = first; i < end; i++) {
    if (!numbers[i]) continue;
    coarseRanks[last] = ranks[i] ? ranks[i] - 1 : 0;
    numbers[i] = ++last;
  }
  count[0] = last;
}

/** The strong entries of fine rows in coarse columns, and each row's sum of them. */
export function directPart(
  first: i32,
  end: i32,
  strong: Compressed,
  numbers: Ints,
  sums: Reals,
  direct: Compressed,
): i32 {
  let at = direct.starts[first];
  for (let i = first; i < end; i++) {
    const start = strong.starts[i];
    const stop = numbers[i] ? start : strong.starts[i + 1];
    if (at + stop - start > direct.capacity) return i;
    let sum: f64 = 0;
    for (let m = start; m < stop; m++) {
      const number = numbers[strong.columns[m]];
      if (!number) continue;
      sum += strong.values[m];
      direct.columns[at] = number - 1;
      direct.values[at++] = strong.values[m];
    }
    sums[i] = sum;
    direct.starts[i + 1] = at;
  }
  return end;
}

/** What a fine neighbour shares out: its coarse entries, its leak, and the mean entry that leads back. */
export function findWholes(
  first: i32,
  end: i32,
  strong: Compressed,
  sums: Reals,
  leaks: Reals,
  wholes: Reals,
): void {
  for (let j = first; j < end; j++) {
    if (sums[j] == 0) continue;
    let back: f64 = 0;
    let count = 0;
    for (let m = strong.starts[j], stop = strong.starts[j + 1]; m < stop; m++)
      if (sums[strong.columns[m]] > 0) {
        back += strong.values[m];
        count++;
      }
    wholes[j] = sums[j] + leaks[j] + back / <f64>max(count, 1);
  }
}

/** Keeps only the largest entries of the open row, and returns their sum. */
@inline
function keepLargest(row: Accumulator): f64 {
  const columns = row.columns;
  const sums = row.sums;
  const count = row.count;
  let kept = 0;
  let total: f64 = 0;
  for (; kept < count && kept < WIDTH; kept++) {
    let best = kept;
    let largest = sums[columns[kept]];
    for (let m = kept + 1; m < count; m++)
      if (sums[columns[m]] > largest) largest = sums[columns[(best = m)]];
    if (kept > 0 && largest < SLIGHT * sums[columns[0]]) break;
    const column = columns[best];
    columns[best] = columns[kept];
    columns[kept] = column;
    total += largest;
  }
  row.count = kept;
  return total;
}

/**
 * A fine unknown takes its coarse neighbours, and those of its fine neighbours: "extended+e" in Li, Sjögreen
 * and Yang, A new class of AMG interpolation methods based on matrix-matrix multiplications.
 */
export function interpolateRows(
  first: i32,
  end: i32,
  strong: Compressed,
  direct: Compressed,
  numbers: Ints,
  sums: Reals,
  leaks: Reals,
  wholes: Reals,
  row: Accumulator,
  weights: Compressed,
): i32 {
  for (let i = first; i < end; i++) {
    const at = weights.starts[i];
    if (at + WIDTH > weights.capacity) return i;
    if (numbers[i]) {
      weights.columns[at] = numbers[i] - 1;
      weights.values[at] = 1;
      weights.starts[i + 1] = at + 1;
      continue;
    }
    let held = sums[i];
    let lost = leaks[i];
    row.open();
    row.addRow(direct, i, 1);
    for (let m = strong.starts[i], stop = strong.starts[i + 1]; m < stop; m++) {
      const j = strong.columns[m];
      if (sums[j] == 0) continue;
      const share = strong.values[m] / wholes[j];
      row.addRow(direct, j, share);
      held += share * sums[j];
      lost += share * leaks[j];
    }
    row.emit(weights, i, held / (held + lost) / keepLargest(row), 0);
  }
  return end;
}

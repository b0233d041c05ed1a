// Sparse algebra for the multigrid's set-up. Each routine takes the rows first..end.
import { Accumulator, Compressed, Ints, Reals } from './arrays';

/** The most that a sweep changes a mass by. Beside stiff rows of both signs, the excess is mostly noise. */
const STEP: f64 = 1.2;

/** The factor that gives each row of a square matrix a unit 1-norm and a diagonal of at least 0. */
export function unitScales(first: i32, end: i32, matrix: Compressed, scales: Reals): void {
  const columns = matrix.columns;
  const values = matrix.values;
  for (let i = first; i < end; i++) {
    let norm: f64 = 0;
    let sign: f64 = 1;
    for (let m = matrix.starts[i], stop = matrix.starts[i + 1]; m < stop; m++) {
      norm += abs(values[m]);
      if (columns[m] == i && values[m] < 0) sign = -1;
    }
    scales[i] = norm == 0 ? 0 : sign / norm;
  }
}

export function scaleRows(first: i32, end: i32, matrix: Compressed, factors: Reals): void {
  const values = matrix.values;
  for (let i = first; i < end; i++) {
    const factor = factors[i];
    for (let m = matrix.starts[i], stop = matrix.starts[i + 1]; m < stop; m++) values[m] *= factor;
  }
}

export function countColumns(first: i32, end: i32, matrix: Compressed, counts: Ints): void {
  const columns = matrix.columns;
  for (let m = matrix.starts[first], stop = matrix.starts[end]; m < stop; m++) counts[columns[m]] += 1;
}

/** Turns the lengths of rows into their starts, and sets a cursor at each start. */
export function layOutRows(first: i32, end: i32, cursors: Ints, starts: Ints): void {
  for (let i = first; i < end; i++) {
    starts[i + 1] = starts[i] + cursors[i];
    cursors[i] = starts[i];
  }
}

/** out <- (diag(masses) matrix)^T, at the cursors of `layOutRows`. */
export function transposeRows(
  first: i32,
  end: i32,
  matrix: Compressed,
  masses: Reals,
  cursors: Ints,
  out: Compressed,
): void {
  for (let i = first; i < end; i++)
    for (let m = matrix.starts[i], stop = matrix.starts[i + 1]; m < stop; m++) {
      const j = matrix.columns[m];
      const at = cursors[j];
      cursors[j] = at + 1;
      out.columns[at] = i;
      out.values[at] = masses[i] * matrix.values[m];
    }
}

/** R B P, row by row, so that R B is never stored. */
export function tripleProduct(
  first: i32,
  end: i32,
  r: Compressed,
  b: Compressed,
  p: Compressed,
  fine: Accumulator,
  coarse: Accumulator,
  out: Compressed,
): i32 {
  for (let i = first; i < end; i++) {
    fine.open();
    for (let m = r.starts[i], stop = r.starts[i + 1]; m < stop; m++)
      fine.addRow(b, r.columns[m], r.values[m]);
    coarse.open();
    for (let m = 0, count = fine.count; m < count; m++) {
      const j = fine.columns[m];
      coarse.addRow(p, j, fine.sums[j]);
    }
    if (!coarse.emit(out, i, 1, 0)) return i;
  }
  return end;
}

/** Adds each column's sum in diag(masses) matrix to `excess`, and takes off each row's. */
export function addExcess(first: i32, end: i32, matrix: Compressed, masses: Reals, excess: Reals): void {
  const columns = matrix.columns;
  const values = matrix.values;
  for (let i = first; i < end; i++) {
    const mass = masses[i];
    let sum: f64 = 0;
    for (let m = matrix.starts[i], stop = matrix.starts[i + 1]; m < stop; m++) {
      const j = columns[m];
      const value = values[m];
      excess[j] += mass * value;
      sum += value;
    }
    excess[i] -= mass * sum;
  }
}

/** Takes the excess off the masses, and clears it. */
export function shedExcess(first: i32, end: i32, masses: Reals, excess: Reals): void {
  for (let i = first; i < end; i++) {
    masses[i] = min(max(masses[i] - excess[i], masses[i] / STEP), masses[i] * STEP);
    excess[i] = 0;
  }
}

// Irregular rows have entries of both signs and weak diagonals, on which smoothing and coarsening fail.
// So each is combined with the rows of its largest entries, which clears those from it, until it says
// what a regular row says: that its unknown is about a mean of those around it.
import { Accumulator, Bytes, Compressed, Ints, List, Reals } from './arrays';
import { accumulate, dot } from './vectors';

/** A patch grows through the sizes n^2 + 1, from 5 up to 26. */
const LAST_STAGE = 5;
/** The length of a row of a patch's equations. */
const PITCH = 28;
/** Relative to its diagonal: the most that a tame row has in entries of the same sign, or in excess. */
const SLACK: f64 = 0.2;
/** The least second moment of a tame row, which is 1 for a regular one. */
const REACH: f64 = 0.7;
/** In a row of unit norm, entries below this are round-off. */
const NOTHING: f64 = 1e-14;
/** Fill-in below this is most of a mended row, and of no use to coarsening. A row's own weak ties stay. */
const FAINT: f64 = 1e-4;

/** Where the unknowns lie, in cells. */
@unmanaged
export class Places {
  /** Three for each unknown. */
  coordinates: usize;
  /** By axis; infinite if it does not wrap. */
  periods: usize;

  @inline
  squareDistance(i: i32, j: i32): f64 {
    const from = v128.load(this.coordinates + 12 * <usize>i);
    const direct = f32x4.abs(f32x4.sub(from, v128.load(this.coordinates + 12 * <usize>j)));
    const gaps = f32x4.pmin(direct, f32x4.sub(v128.load(this.periods), direct));
    const squares = f32x4.mul(gaps, gaps);
    return f32x4.extract_lane(squares, 0) + f32x4.extract_lane(squares, 1) + f32x4.extract_lane(squares, 2);
  }
}

/** Some unknowns J around one, and that one's row of inv(A[J, J]) A[J, :]. */
@unmanaged
export class Patch {
  matrix: Compressed;
  places: Places;
  row: Accumulator;
  members: Ints;
  /** The multiple of each member's row. */
  factors: Reals;
  /** Where each unknown stands among the members, counted from 1. */
  slots: Bytes;
  /** Row s is the equation for the column in slot s. Row 0 takes the other columns, and is not read. */
  equations: Reals;
  count: i32;

  growAround(centre: i32): void {
    this.count = 0;
    this.admit(centre);
    this.factors[0] = 1;
    this.combine();
    let solved = 1;
    for (let stage = 2; stage <= LAST_STAGE && !this.isTame(); stage++) {
      while (this.count <= stage * stage && this.admitLargest());
      if (!this.findFactors()) continue;
      this.combine();
      solved = this.count;
    }
    for (let k = 0; k < this.count; k++) this.slots[this.members[k]] = 0;
    this.count = solved;
  }

  private admit(unknown: i32): void {
    this.members[this.count++] = unknown;
    this.slots[unknown] = <u8>this.count;
  }

  private admitLargest(): bool {
    const columns = this.row.columns;
    const sums = this.row.sums;
    let best = -1;
    let largest: f64 = 0;
    for (let m = 0, count = this.row.count; m < count; m++) {
      const j = columns[m];
      if (abs(sums[j]) > largest && !this.slots[j]) largest = abs(sums[(best = j)]);
    }
    if (best >= 0) this.admit(best);
    return best >= 0;
  }

  /** Solves A[J, J]^T factors = (1, 0, ..., 0). Leaves the factors as they are if that is singular. */
  private findFactors(): bool {
    const count = this.count;
    const equations = this.equations;
    const slots = this.slots;
    const columns = this.matrix.columns;
    const values = this.matrix.values;
    memory.fill(equations.address(PITCH), 0, 8 * PITCH * count);
    for (let k = 0; k < count; k++) {
      const i = this.members[k];
      for (let m = this.matrix.starts[i], end = this.matrix.starts[i + 1]; m < end; m++)
        equations[PITCH * <i32>slots[columns[m]] + k] = values[m];
    }
    equations[PITCH + count] = 1;
    return eliminate(changetype<Reals>(equations.address(PITCH)), count, this.factors);
  }

  private combine(): void {
    const row = this.row;
    row.open();
    for (let k = 0; k < this.count; k++) row.addRow(this.matrix, this.members[k], this.factors[k]);
  }

  /** A row that only ties two close points together is not tame: smoothing would not move the pair. */
  private isTame(): bool {
    const columns = this.row.columns;
    const sums = this.row.sums;
    const count = this.row.count;
    const centre = this.members[0];
    let diagonal: f64 = 0;
    let sizes: f64 = 0;
    let total: f64 = 0;
    for (let m = 0; m < count; m++) {
      const value = sums[columns[m]];
      if (columns[m] == centre) diagonal = value;
      else {
        sizes += abs(value);
        total += value;
      }
    }
    const positive = (sizes + total) / 2;
    if (!(max(positive, sizes - diagonal) < SLACK * diagonal)) return false;
    let moment = 2 * abs(diagonal + total);
    for (let m = 0; m < count; m++)
      moment -= sums[columns[m]] * this.places.squareDistance(centre, columns[m]);
    return moment >= REACH * diagonal;
  }
}

/** Gaussian elimination with row pivoting, on n equations whose right side is their column n. */
function eliminate(a: Reals, n: i32, x: Reals): bool {
  for (let k = 0; k < n; k++) {
    const corner = PITCH * k + k;
    let best = corner;
    for (let at = corner + PITCH; at < PITCH * n; at += PITCH) if (abs(a[at]) > abs(a[best])) best = at;
    if (!(abs(a[best]) > 0)) return false;
    for (let j = 0; best != corner && j <= n - k; j++) {
      const entry = a[corner + j];
      a[corner + j] = a[best + j];
      a[best + j] = entry;
    }
    const factor = -1 / a[corner];
    for (let at = corner + PITCH; at < PITCH * n; at += PITCH)
      if (a[at] != 0) accumulate(a.address(at + 1), a.address(corner + 1), 8 * (n - k), factor * a[at]);
  }
  for (let k = n - 1; k >= 0; k--) {
    const corner = PITCH * k + k;
    x[k] = (a[PITCH * k + n] - dot(a.address(corner + 1), x.address(k + 1), 8 * (n - 1 - k))) / a[corner];
  }
  return true;
}

/**
 * Rows first..end of T A, where T is the identity but at the irregular rows, to which it gives unit 1-norm.
 * `numbers` counts those from 1. Each has a row of T in `band`, which is empty if it stays as it is.
 */
export function mendRows(
  first: i32,
  end: i32,
  patch: Patch,
  numbers: Ints,
  band: Compressed,
  out: Compressed,
): i32 {
  for (let i = first; i < end; i++) {
    const number = numbers[i];
    if (number) {
      patch.growAround(i);
      band.starts[number] = band.starts[number - 1];
    }
    if (!number || patch.count == 1) {
      if (!copyRow(patch.matrix, i, out)) return i;
      continue;
    }
    const norm = patch.row.norm();
    patch.row.lump(i, patch.matrix.starts[i + 1] - patch.matrix.starts[i], FAINT * norm);
    if (!patch.row.emit(out, i, 1 / norm, NOTHING * norm)) return i;
    let at = band.starts[number];
    for (let k = 0; k < patch.count; k++) {
      band.columns[at] = patch.members[k];
      band.values[at++] = patch.factors[k] / norm;
    }
    band.starts[number] = at;
  }
  return end;
}

@inline
function copyRow(matrix: Compressed, i: i32, out: Compressed): bool {
  const start = matrix.starts[i];
  const end = matrix.starts[i + 1];
  let at = out.starts[i];
  if (at + end - start > out.capacity) return false;
  for (let m = start; m < end; m++, at++) {
    out.columns[at] = matrix.columns[m];
    out.values[at] = matrix.values[m];
  }
  out.starts[i + 1] = at;
  return true;
}

/** A row that stands for -div(beta grad u) times a cell has a second moment in proportion to beta. */
export function weighRows(
  first: i32,
  end: i32,
  matrix: Compressed,
  places: Places,
  beta: List<f32>,
  masses: Reals,
): void {
  for (let i = first; i < end; i++) {
    const start = matrix.starts[i];
    const stop = matrix.starts[i + 1];
    let moment: f64 = 0;
    let diagonal: f64 = 0;
    for (let m = start; m < stop; m++)
      if (matrix.columns[m] == i) diagonal = matrix.values[m];
      else moment += abs(matrix.values[m]) * places.squareDistance(i, matrix.columns[m]);
    masses[i] = stop > start ? <f64>beta[i] / max(moment, diagonal) : 0;
  }
}

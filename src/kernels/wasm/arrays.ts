// Arrays and sparse rows, for the planning routines that `../arena.ts` runs. Nothing checks an index.

@unmanaged
export class List<T> {
  [key: number]: T;

  @inline
  address(index: i32): usize {
    return changetype<usize>(this) + ((<usize>index) << alignof<T>());
  }
  @inline
  @operator('[]')
  get(index: i32): T {
    return load<T>(this.address(index));
  }
  @inline
  @operator('[]=')
  set(index: i32, value: T): void {
    store<T>(this.address(index), value);
  }
}

export type Bytes = List<u8>;
export type Ints = List<i32>;
export type Reals = List<f64>;

/** Compressed rows, with room for `capacity` entries. */
@unmanaged
export class Compressed {
  starts: Ints;
  columns: Ints;
  values: Reals;
  capacity: i32;
}

/** Sums multiples of rows into one. */
@unmanaged
export class Accumulator {
  /** The first `count` are those of the open row. */
  columns: Ints;
  /** By column. A sum belongs to the open row if its mark is `stamp`. */
  sums: Reals;
  marks: Ints;
  stamp: i32;
  count: i32;

  @inline
  open(): void {
    this.stamp++;
    this.count = 0;
  }

  @inline
  addRow(matrix: Compressed, row: i32, factor: f64): void {
    const columns = matrix.columns;
    const values = matrix.values;
    const sums = this.sums;
    const marks = this.marks;
    const stamp = this.stamp;
    let count = this.count;
    for (let m = matrix.starts[row], end = matrix.starts[row + 1]; m < end; m++) {
      const j = columns[m];
      const term = factor * values[m];
      if (marks[j] == stamp) sums[j] += term;
      else {
        marks[j] = stamp;
        sums[j] = term;
        this.columns[count++] = j;
      }
    }
    this.count = count;
  }

  norm(): f64 {
    let norm: f64 = 0;
    for (let m = 0; m < this.count; m++) norm += abs(this.sums[this.columns[m]]);
    return norm;
  }

  /** Moves the entries of at most `least` to a column that it has, but for the first `kept`. The sum of the row stays. */
  lump(column: i32, kept: i32, least: f64): void {
    for (let m = kept; m < this.count; m++) {
      const j = this.columns[m];
      if (j == column || abs(this.sums[j]) > least) continue;
      this.sums[column] += this.sums[j];
      this.sums[j] = 0;
    }
  }

  /** Writes the entries larger than `least`, times `factor`, as a row of `out`. False if there is no room. */
  emit(out: Compressed, row: i32, factor: f64, least: f64): bool {
    let at = out.starts[row];
    if (at + this.count > out.capacity) return false;
    const columns = out.columns;
    const values = out.values;
    for (let m = 0, count = this.count; m < count; m++) {
      const j = this.columns[m];
      const sum = this.sums[j];
      if (abs(sum) <= least) continue;
      columns[at] = j;
      values[at++] = factor * sum;
    }
    out.starts[row + 1] = at;
    return true;
  }
}

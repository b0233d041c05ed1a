// The traces of a run so far.
import type { Traces } from './types.js';

export class History {
  private readonly width: number;
  private length: number;

  /** Each row of `table` is a time, and then a value for each name. */
  constructor(
    readonly names: readonly string[],
    private table: Float64Array = new Float64Array(0),
  ) {
    this.width = 1 + names.length;
    this.length = table.length;
  }

  get rows(): Float64Array {
    return this.table.subarray(0, this.length);
  }

  append(time: number, values: Float64Array): void {
    if (this.length === this.table.length) {
      const { rows } = this;
      this.table = new Float64Array(2 * this.length + this.width);
      this.table.set(rows);
    }
    this.table[this.length] = time;
    this.length += this.width;
    this.amend(values);
  }

  /** Replaces the values of the last row. */
  amend(values: Float64Array): void {
    this.table.set(values, this.length - this.names.length);
  }

  columns(): Traces {
    const { table, width } = this;
    const column = (k: number): Float64Array =>
      new Float64Array(this.length / width).map((_, row) => table[row * width + k]);
    return { time: column(0), ...Object.fromEntries(this.names.map((name, k) => [name, column(k + 1)])) };
  }
}

// y <- A x + keep y, for sparse rows and for stacked dense blocks.
import { add, both, collect, mul, pair, total, word } from './simd';
import { dot } from './vectors';

@unmanaged
export class Product {
  /** Task t takes the rows, or the blocks, shares[t]..shares[t + 1]. */
  shares: usize;
  starts: usize;
  columns: usize;
  values: usize;
  /** Of a sparse matrix; 0 if row r is y[r]. */
  targets: usize;
  /** Of a block. */
  width: usize;
  x: usize;
  y: usize;
  keep: u32;
}

@inline
function emit(at: usize, value: f64, keep: u32): void {
  store<f64>(at, keep ? load<f64>(at) + value : value);
}

export function sparse(job: Product, task: usize): void {
  const starts = job.starts;
  const columns = job.columns;
  const values = job.values;
  const targets = job.targets;
  const x = job.x;
  for (let row = word(job.shares, task), stop = word(job.shares, task + 1); row < stop; row++) {
    const end = word(starts, row + 1);
    let k = word(starts, row);
    let sums = both(0);
    for (; k + 2 <= end; k += 2)
      sums = add(
        sums,
        mul(pair(values + 8 * k), collect(x + 8 * word(columns, k), x + 8 * word(columns, k + 1))),
      );
    let sum = total(sums);
    if (k < end) sum += load<f64>(values + 8 * k) * load<f64>(x + 8 * word(columns, k));
    emit(job.y + 8 * (targets ? word(targets, row) : row), sum, job.keep);
  }
}

export function blocks(job: Product, task: usize, gathered: usize): void {
  const width = job.width;
  const x = job.x;
  const y = job.y;
  const keep = job.keep;
  for (let block = word(job.shares, task), stop = word(job.shares, task + 1); block < stop; block++) {
    const first = word(job.starts, block);
    const end = word(job.starts, block + 1);
    if (first == end) continue;
    // Whole pairs are stored: a vector load of two narrower stores would wait for both to retire.
    const columns = job.columns + 4 * width * block;
    for (let k: usize = 0; k < width; k += 2)
      v128.store(
        gathered + 8 * k,
        collect(x + 8 * word(columns, k), x + 8 * word(columns, min(k + 1, width - 1))),
      );
    for (let row = first; row < end; row++)
      emit(y + 8 * row, dot(job.values + 8 * width * row, gathered, 8 * width), keep);
  }
}

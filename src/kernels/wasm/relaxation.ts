// x[i] <- a weighted sum of entries of x, and of b[i], in place.
import { add, both, collect, mul, pair, total, word } from './simd';

@unmanaged
export class Relaxing {
  columns: usize;
  weights: usize;
  width: usize;
  b: usize;
  x: usize;
  /** The rows first..end, `batch` to a task. */
  first: usize;
  end: usize;
  batch: usize;
}

export function relax(job: Relaxing, task: usize): void {
  const width = job.width;
  const x = job.x;
  const b = job.b;
  const first = job.first + task * job.batch;
  for (let row = first, end = min(first + job.batch, job.end); row < end; row++) {
    const columns = job.columns + 4 * width * row;
    const weights = job.weights + 8 * (width + 1) * row;
    const own: usize = 8 * word(columns, 0);
    let sums = both(0);
    let k: usize = 0;
    for (; k + 2 <= width; k += 2)
      sums = add(
        sums,
        mul(pair(weights + 8 * k), collect(x + 8 * word(columns, k), x + 8 * word(columns, k + 1))),
      );
    let sum = total(sums) + load<f64>(weights + 8 * width) * load<f64>(b + own);
    if (k < width) sum += load<f64>(weights + 8 * k) * load<f64>(x + 8 * word(columns, k));
    store<f64>(x + own, sum);
  }
}

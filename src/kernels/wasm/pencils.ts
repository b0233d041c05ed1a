// Two coupled fields along columns: each column's eigenvectors part them into two tridiagonal systems.
import { Columns, solveColumns } from './columns';
import { add, mul, pair } from './simd';

@unmanaged
export class PencilJob {
  first: usize;
  second: usize;
  firstColumns: Columns;
  secondColumns: Columns;
  /** Four tables, each as long as a slice. */
  vectors: usize;
  /** The bytes of a slice in one task. */
  strip: usize;
}

/** (u, v) <- (a u + b v, c u + d v), on bytes from..to of every slice. */
function mixFields(job: PencilJob, from: usize, to: usize, a: usize, b: usize, c: usize, d: usize): void {
  const stride = job.firstColumns.stride;
  const last = job.first + job.firstColumns.axis.cells * stride;
  for (let u = job.first, v = job.second; u <= last; u += stride, v += stride) {
    let i = from;
    for (; i + 16 <= to; i += 16) {
      const p = pair(u + i);
      const q = pair(v + i);
      v128.store(u + i, add(mul(pair(a + i), p), mul(pair(b + i), q)));
      v128.store(v + i, add(mul(pair(c + i), p), mul(pair(d + i), q)));
    }
    if (i < to) {
      const p = load<f64>(u + i);
      const q = load<f64>(v + i);
      store<f64>(u + i, load<f64>(a + i) * p + load<f64>(b + i) * q);
      store<f64>(v + i, load<f64>(c + i) * p + load<f64>(d + i) * q);
    }
  }
}

export function solvePencils(job: PencilJob, task: usize): void {
  const run = job.firstColumns.stride;
  const from = task * job.strip;
  const to = min(from + job.strip, run);
  const p = job.vectors;
  mixFields(job, from, to, p, p + 2 * run, p + run, p + 3 * run);
  solveColumns(job.firstColumns, job.first, from, to);
  solveColumns(job.secondColumns, job.second, from, to);
  mixFields(job, from, to, p, p + run, p + 2 * run, p + 3 * run);
}

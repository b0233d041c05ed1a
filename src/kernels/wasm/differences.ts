// y <- weights (diagonal x + sum of scale c (x - neighbour)), on runs of consecutive rows.
import { add, both, mul, pair, splat, sub, word } from './simd';

@unmanaged
export class Differences {
  /** Task t takes the runs shares[t]..shares[t + 1]. */
  shares: usize;
  /** The first row of each run, and its end. */
  runs: usize;
  weights: usize;
  /** 0 if there is none. */
  diagonal: usize;
  /** For each tap, its offset in bytes and the address of its shifted coefficients, or 1 for none. */
  places: usize;
  scales: usize;
  taps: usize;
  x: usize;
  y: usize;
}

/** Eight rows share the work of reading a tap. What is read for those past the end is dropped. */
@inline
function eightRows(job: Differences, at: usize, end: usize): void {
  const x = job.x + at;
  const x0 = pair(x);
  const x1 = v128.load(x, 16);
  const x2 = v128.load(x, 32);
  const x3 = v128.load(x, 48);
  let s0 = both(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  for (let tap: usize = 0, stop: usize = 8 * job.taps; tap < stop; tap += 8) {
    const other = x + <usize>load<u32>(job.places + tap);
    const coefficients = <usize>load<u32>(job.places + tap, 4);
    const scale = splat(job.scales + tap);
    let d0 = mul(scale, sub(x0, pair(other)));
    let d1 = mul(scale, sub(x1, v128.load(other, 16)));
    let d2 = mul(scale, sub(x2, v128.load(other, 32)));
    let d3 = mul(scale, sub(x3, v128.load(other, 48)));
    if (coefficients != 1) {
      const c = coefficients + at;
      d0 = mul(d0, pair(c));
      d1 = mul(d1, v128.load(c, 16));
      d2 = mul(d2, v128.load(c, 32));
      d3 = mul(d3, v128.load(c, 48));
    }
    s0 = add(s0, d0);
    s1 = add(s1, d1);
    s2 = add(s2, d2);
    s3 = add(s3, d3);
  }
  finish(job, at, end, s0, x0);
  finish(job, at + 16, end, s1, x1);
  finish(job, at + 32, end, s2, x2);
  finish(job, at + 48, end, s3, x3);
}

/** Stores those of two rows that come before the end of the run. */
@inline
function finish(job: Differences, at: usize, end: usize, taps: v128, centre: v128): void {
  if (at >= end) return;
  const sum = job.diagonal ? add(taps, mul(pair(job.diagonal + at), centre)) : taps;
  const rows = mul(sum, pair(job.weights + at));
  if (at + 8 < end) v128.store(job.y + at, rows);
  else v128.store64_lane(job.y + at, rows, 0);
}

export function differences(job: Differences, task: usize): void {
  for (let run = word(job.shares, task), stop = word(job.shares, task + 1); run < stop; run++) {
    const end: usize = 8 * word(job.runs, 2 * run + 1);
    for (let at: usize = 8 * word(job.runs, 2 * run); at < end; at += 64) eightRows(job, at, end);
  }
}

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

export function differences(job: Differences, task: usize): void {
  const places = job.places;
  const scales = job.scales;
  const diagonal = job.diagonal;
  const weights = job.weights;
  const bytes: usize = 8 * job.taps;
  const x = job.x;
  const y = job.y;
  for (let run = word(job.shares, task), stop = word(job.shares, task + 1); run < stop; run++) {
    const end: usize = 8 * word(job.runs, 2 * run + 1);
    for (let at: usize = 8 * word(job.runs, 2 * run); at < end; at += 16) {
      const centre = pair(x + at);
      let sum = diagonal ? mul(pair(diagonal + at), centre) : both(0);
      for (let tap: usize = 0; tap < bytes; tap += 8) {
        const coefficients = <usize>load<u32>(places + tap, 4);
        let factor = splat(scales + tap);
        if (coefficients != 1) factor = mul(factor, pair(coefficients + at));
        sum = add(sum, mul(factor, sub(centre, pair(x + at + <usize>load<u32>(places + tap)))));
      }
      sum = mul(sum, pair(weights + at));
      if (at + 8 < end) v128.store(y + at, sum);
      else v128.store64_lane(y + at, sum, 0);
    }
  }
}

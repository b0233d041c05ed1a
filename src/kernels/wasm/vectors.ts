// Vector work. A task is one chunk of every vector involved.
import { add, both, mul, pair, scale, splat, total, zero } from './simd';

/** y <- scale x + keep y */
@unmanaged
export class Update {
  x: usize;
  y: usize;
  bytes: usize;
  chunk: usize;
  keep: u32;
  scale: f64;
}

/** Vectors b_j, `stride` bytes apart, and one more, x. */
@unmanaged
export class Basis {
  vectors: usize;
  stride: usize;
  x: usize;
  bytes: usize;
  chunk: usize;
  numbers: usize;
}

/** y <- y + a x */
export function accumulate(y: usize, x: usize, bytes: usize, a: f64): void {
  const factor = both(a);
  let i: usize = 0;
  for (; i + 16 <= bytes; i += 16) v128.store(y + i, add(pair(y + i), mul(factor, pair(x + i))));
  if (i < bytes) store<f64>(y + i, load<f64>(y + i) + a * load<f64>(x + i));
}

/** Four sums run side by side, to hide the latency of an addition. */
@inline
export function dot(x: usize, y: usize, bytes: usize): f64 {
  let even = both(0);
  let odd = even;
  const end = x + bytes;
  for (; x + 32 <= end; x += 32, y += 32) {
    even = add(even, mul(v128.load(x), v128.load(y)));
    odd = add(odd, mul(v128.load(x, 16), v128.load(y, 16)));
  }
  if (bytes & 16) {
    even = add(even, mul(pair(x), pair(y)));
    x += 16;
    y += 16;
  }
  if (bytes & 8) odd = add(odd, mul(v128.load64_zero(x), v128.load64_zero(y)));
  return total(add(even, odd));
}

export function clear(job: Update, task: usize): void {
  const at = task * job.chunk;
  zero(job.y + at, min(job.chunk, job.bytes - at));
}

export function update(job: Update, task: usize): void {
  const at = task * job.chunk;
  const bytes = min(job.chunk, job.bytes - at);
  if (job.keep) accumulate(job.y + at, job.x + at, bytes, job.scale);
  else scale(job.y + at, job.x + at, bytes, job.scale);
}

/** y <- x y, entry by entry */
export function multiply(job: Update, task: usize): void {
  const x = job.x;
  const y = job.y;
  let at = task * job.chunk;
  const end = at + min(job.chunk, job.bytes - at);
  for (; at + 16 <= end; at += 16) v128.store(y + at, mul(pair(x + at), pair(y + at)));
  if (at < end) store<f64>(y + at, load<f64>(x + at) * load<f64>(y + at));
}

/** y[task] <- the largest magnitude in this chunk of x; infinite if one is NaN. */
export function largest(job: Update, task: usize): void {
  let at = job.x + task * job.chunk;
  const end = at + job.chunk;
  let most = both(0);
  // Zero times an entry is NaN unless the entry is finite.
  let faults = most;
  for (; at < end; at += 16) {
    const entries = at + 8 < end ? pair(at) : splat(at);
    most = f64x2.pmax(most, f64x2.abs(entries));
    faults = add(faults, mul(both(0), entries));
  }
  const size = max(f64x2.extract_lane(most, 0), f64x2.extract_lane(most, 1));
  store<f64>(job.y + 8 * task, total(faults) == 0 ? size : Infinity);
}

/** numbers[task count + j] <- this chunk's share of b_j . x */
export function dots(job: Basis, task: usize, _scratch: usize, count: usize): void {
  const at = task * job.chunk;
  const bytes = min(job.chunk, job.bytes - at);
  for (let j: usize = 0; j < count; j++)
    store<f64>(
      job.numbers + 8 * (task * count + j),
      dot(job.vectors + j * job.stride + at, job.x + at, bytes),
    );
}

/** x <- x + sum numbers[j] b_j */
export function combine(job: Basis, task: usize, _scratch: usize, count: usize): void {
  const at = task * job.chunk;
  const bytes = min(job.chunk, job.bytes - at);
  for (let j: usize = 0; j < count; j++)
    accumulate(job.x + at, job.vectors + j * job.stride + at, bytes, load<f64>(job.numbers + 8 * j));
}

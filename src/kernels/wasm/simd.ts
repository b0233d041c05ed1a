// Two doubles at a time. Addresses are unsigned, so that all 4 GiB of the memory work.

/** A tile entry: one point of four real lines, treated as two complex numbers (re, re, im, im). */
export const CELL: usize = 32;

@inline
export function add(a: v128, b: v128): v128 {
  return f64x2.add(a, b);
}
@inline
export function sub(a: v128, b: v128): v128 {
  return f64x2.sub(a, b);
}
@inline
export function mul(a: v128, b: v128): v128 {
  return f64x2.mul(a, b);
}
@inline
export function both(x: f64): v128 {
  return f64x2.splat(x);
}
@inline
export function twice(a: v128): v128 {
  return add(a, a);
}
@inline
export function total(a: v128): f64 {
  return f64x2.extract_lane(a, 0) + f64x2.extract_lane(a, 1);
}

/** The first lanes of a and b, their second lanes, and the two lanes where they meet. */
@inline
export function low(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 0, 2);
}
@inline
export function high(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 1, 3);
}
@inline
export function seam(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 1, 2);
}

@inline
export function pair(at: usize): v128 {
  return v128.load(at);
}
@inline
export function splat(at: usize): v128 {
  return v128.load64_splat(at);
}

/** The doubles at two addresses, as one vector. */
@inline
export function collect(a: usize, b: usize): v128 {
  return v128.load64_lane(b, v128.load64_zero(a), 1);
}

@inline
export function spread(a: usize, b: usize, value: v128): void {
  v128.store64_lane(a, value, 0);
  v128.store64_lane(b, value, 1);
}

@inline
export function re(cell: usize): v128 {
  return v128.load(cell);
}
@inline
export function im(cell: usize): v128 {
  return v128.load(cell, 16);
}

@inline
export function put(cell: usize, r: v128, i: v128): void {
  v128.store(cell, r);
  v128.store(cell, i, 16);
}

/** cell <- (r + i i) (c + i s) */
@inline
export function putProduct(cell: usize, r: v128, i: v128, c: v128, s: v128): void {
  put(cell, sub(mul(r, c), mul(i, s)), add(mul(i, c), mul(r, s)));
}

@inline
export function scaleCell(to: usize, from: usize, factor: f64): void {
  put(to, mul(both(factor), re(from)), mul(both(factor), im(from)));
}

/** Entry i of a table of unsigned integers. */
@inline
export function word(table: usize, i: usize): usize {
  return load<u32>(table + 4 * i);
}

// memory.fill and memory.copy leave compiled code, which costs more than a short row does.

export function zero(at: usize, bytes: usize): void {
  const end = at + bytes;
  for (; at + 16 <= end; at += 16) v128.store(at, both(0));
  if (at < end) store<f64>(at, 0);
}

/** to <- factor from */
export function scale(to: usize, from: usize, bytes: usize, factor: f64): void {
  const f = both(factor);
  const end = to + bytes;
  for (; to + CELL <= end; to += CELL, from += CELL) put(to, mul(f, re(from)), mul(f, im(from)));
  for (; to < end; to += 8, from += 8) store<f64>(to, factor * load<f64>(from));
}

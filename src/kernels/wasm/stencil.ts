// Stencils on three consecutive slices of a field: rows in 2D, planes in 3D.
import { Axis, closeLine } from './axis';
import { add, both, high, low, mul, pair, seam, splat, sub, twice, zero } from './simd';

/**
 * (a + ax Kx + ay Ky + axy Kx Ky) centre + (b + bx Kx + by Ky + bxy Kx Ky) (below + above - pull centre).
 * Differences are taken before they are weighted: rounded nodal weights would not sum to the shift.
 */
@unmanaged export class Stencil {
  a: f64;
  ax: f64;
  ay: f64;
  axy: f64;
  b: f64;
  bx: f64;
  by: f64;
  bxy: f64;
  pull: f64;
  x: Axis;
  /** Whether any term has Ky. */
  deep: u32;
  /** Whether any term joins two axes. */
  mixed: u32;
  /** Whether to add to the output. */
  keep: u32;
}

@inline function difference(middle: v128, one: v128, other: v128): v128 {
  return sub(twice(middle), add(one, other));
}

@inline function weigh(a: f64, x: v128, b: f64, y: v128): v128 {
  return add(mul(both(a), x), mul(both(b), y));
}

/** What Kx acts on, at one node of a row. */
function underKx(s: Stencil, centre: usize, below: usize, above: usize, south: usize, north: usize): v128 {
  const c = splat(centre);
  if (!s.mixed) return c;
  const z = sub(add(splat(below), splat(above)), mul(both(s.pull), c)), flat = weigh(s.ax, c, s.bx, z);
  if (!s.deep) return flat;
  const ky = difference(c, splat(centre + south), splat(centre + north));
  const kyBelow = difference(splat(below), splat(below + south), splat(below + north));
  const kyAbove = difference(splat(above), splat(above + south), splat(above + north));
  return add(flat, weigh(s.axy, ky, s.bxy, sub(add(kyBelow, kyAbove), mul(both(s.pull), ky))));
}

/**
 * A row is p + Kx q, where p and q gather the other axes. Each pair of nodes is stored one turn
 * late, when the q to its right is known, so `out` may be `centre`.
 */
@inline function walk(
  s: Stencil, out: usize, centre: usize, below: usize, above: usize, south: usize, north: usize,
  deep: bool, mixed: bool,
): void {
  const first = s.x.first * 8, last = s.x.last * 8, keep = s.keep;
  const a = both(s.a), ax = both(s.ax), ay = both(s.ay), axy = both(s.axy);
  const b = both(s.b), bx = both(s.bx), by = both(s.by), bxy = both(s.bxy), pull = both(s.pull);
  const left = s.x.before(s.x.first) * 8, right = s.x.after(s.x.last) * 8;
  const beyond = underKx(s, centre + right, below + right, above + right, south, north);
  let q = underKx(s, centre + left, below + left, above + left, south, north), p = q, behind = q;
  let i = first;
  do {
    const c = pair(centre + i), down = pair(below + i), up = pair(above + i);
    const z = sub(add(down, up), mul(pull, c));
    let nextP = add(mul(a, c), mul(b, z)), nextQ = mixed ? add(mul(ax, c), mul(bx, z)) : c;
    if (deep) {
      const ky = difference(c, pair(centre + i + south), pair(centre + i + north));
      nextP = add(nextP, mul(ay, ky));
      if (mixed) {
        const one = add(pair(below + i + south), pair(above + i + south));
        const other = add(pair(below + i + north), pair(above + i + north));
        const kyz = sub(difference(add(down, up), one, other), mul(pull, ky));
        nextP = add(nextP, mul(by, kyz));
        nextQ = add(nextQ, add(mul(axy, ky), mul(bxy, kyz)));
      }
    }
    if (keep) nextP = add(nextP, pair(out + i));
    const ahead = seam(q, nextQ), kx = difference(q, behind, ahead);
    if (i > first) v128.store(out + i - 16, add(p, mixed ? kx : mul(ax, kx)));
    p = nextP, q = nextQ, behind = ahead;
    i += 16;
  } while (i <= last);
  const whole = i - 8 == last;
  const kx = difference(q, behind, whole ? high(q, beyond) : low(beyond, beyond));
  const tail = add(p, mixed ? kx : mul(ax, kx));
  if (whole) v128.store(out + i - 16, tail);
  else v128.store64_lane(out + i - 16, tail, 0);
}

/** Sets the unknowns of one row. `south` and `north` are the offsets of its neighbours along y. */
export function stencilRow(
  s: Stencil, out: usize, centre: usize, below: usize, above: usize, south: usize = 0, north: usize = 0,
): void {
  if (s.deep && s.mixed) walk(s, out, centre, below, above, south, north, true, true);
  else if (s.deep) walk(s, out, centre, below, above, south, north, true, false);
  else if (s.mixed) walk(s, out, centre, below, above, 0, 0, false, true);
  else walk(s, out, centre, below, above, 0, 0, false, false);
}

/** Sets the unknowns of row j of a plane. */
@inline export function stencilPlaneRow(
  s: Stencil, y: Axis, j: usize, out: usize, centre: usize, below: usize, above: usize,
): void {
  const pitch = (s.x.cells + 1) * 8, at = j * pitch;
  stencilRow(s, out + at, centre + at, below + at, above + at, (y.before(j) - j) * pitch, (y.after(j) - j) * pitch);
}

/** A stencil on a whole field. A 2D field is a stack of planes of one row each. */
@unmanaged export class StencilJob {
  stencil: Stencil;
  y: Axis;
  z: Axis;
  source: usize;
  target: usize;
  /** Rows in a task. */
  batch: usize;
}

export function stencil(job: StencilJob, task: usize): void {
  const s = job.stencil, y = job.y, z = job.z, source = job.source;
  const pitch = (s.x.cells + 1) * 8, rows = y.cells + 1, plane = pitch * rows;
  for (let row = task * job.batch, end = min(row + job.batch, rows * (z.cells + 1)); row < end; row++) {
    const j = row % rows, k = row / rows, out = job.target + row * pitch;
    if (y.isUnknown(j) && z.isUnknown(k)) {
      const below = source + z.before(k) * plane, above = source + z.after(k) * plane;
      stencilPlaneRow(s, y, j, job.target + k * plane, source + k * plane, below, above);
      closeLine(s.x, out, 8, false);
    } else zero(out, pitch);
  }
}

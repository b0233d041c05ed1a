// Stencils on three consecutive slices of a field: rows in 2D, planes in 3D.
import { Axis, closeLine } from './axis';
import { add, both, high, low, mul, pair, seam, splat, sub, twice, zero } from './simd';

/**
 * (a + ax X + ay Y + axy X Y) + (b + bx X + by Y + bxy X Y) Z, where Z acts across the slices.
 *
 * In a residual X, Y and Z are second differences, since rounded weights of nodes would not add up
 * to the shift. A reduction is not so delicate, and takes plain `sums` of the two neighbours.
 */
@unmanaged
export class Stencil {
  a: f64;
  ax: f64;
  ay: f64;
  axy: f64;
  b: f64;
  bx: f64;
  by: f64;
  bxy: f64;
  x: Axis;
  sums: u32;
  /** Whether any term has Y. */
  deep: u32;
  /** Whether any term joins two axes. */
  mixed: u32;
  /** Whether a residual is added to the output. */
  keep: u32;
}

@inline
function along(middle: v128, one: v128, other: v128, sums: bool): v128 {
  return sums ? add(one, other) : sub(twice(middle), add(one, other));
}

@inline
function alongY(node: usize, south: usize, north: usize, sums: bool): v128 {
  return along(splat(node), splat(node + south), splat(node + north), sums);
}

/** What X acts on, at one node. */
@inline
function underX(
  s: Stencil,
  centre: usize,
  below: usize,
  above: usize,
  south: usize,
  north: usize,
  deep: bool,
  mixed: bool,
  sums: bool,
): v128 {
  const c = splat(centre);
  if (!mixed) return c;
  const flat = add(mul(both(s.ax), c), mul(both(s.bx), along(c, splat(below), splat(above), sums)));
  if (!deep) return flat;
  const y = alongY(centre, south, north, sums);
  const yz = along(y, alongY(below, south, north, sums), alongY(above, south, north, sums), sums);
  return add(flat, add(mul(both(s.axy), y), mul(both(s.bxy), yz)));
}

/**
 * A row is p + X q, where p and q gather the other axes. Each pair of nodes is stored one turn
 * late, when the q to its right is known, so `out` may be `centre`.
 */
@inline
function walk(
  s: Stencil,
  out: usize,
  centre: usize,
  below: usize,
  above: usize,
  south: usize,
  north: usize,
  deep: bool,
  mixed: bool,
  sums: bool,
): void {
  const x = s.x;
  const first = x.first * 8;
  const last = x.last * 8;
  const keep = !sums && s.keep;
  const left = x.before(x.first) * 8;
  const right = x.after(x.last) * 8;
  const beyond = underX(s, centre + right, below + right, above + right, south, north, deep, mixed, sums);
  let q = underX(s, centre + left, below + left, above + left, south, north, deep, mixed, sums);
  const a = both(s.a);
  const ax = both(s.ax);
  const ay = both(s.ay);
  const axy = both(s.axy);
  const b = both(s.b);
  const bx = both(s.bx);
  const by = both(s.by);
  const bxy = both(s.bxy);
  let p = q;
  let behind = q;
  let i = first;
  do {
    const c = pair(centre + i);
    const z = along(c, pair(below + i), pair(above + i), sums);
    let nextP = add(mul(a, c), mul(b, z));
    let nextQ = mixed ? add(mul(ax, c), mul(bx, z)) : c;
    if (deep) {
      const j = i + south;
      const k = i + north;
      const cs = pair(centre + j);
      const cn = pair(centre + k);
      const y = along(c, cs, cn, sums);
      nextP = add(nextP, mul(ay, y));
      if (mixed) {
        const zs = along(cs, pair(below + j), pair(above + j), sums);
        const yz = along(z, zs, along(cn, pair(below + k), pair(above + k), sums), sums);
        nextP = add(nextP, mul(by, yz));
        nextQ = add(nextQ, add(mul(axy, y), mul(bxy, yz)));
      }
    }
    if (keep) nextP = add(nextP, pair(out + i));
    const ahead = seam(q, nextQ);
    const xq = along(q, behind, ahead, sums);
    if (i > first) v128.store(out + i - 16, add(p, mixed ? xq : mul(ax, xq)));
    p = nextP;
    q = nextQ;
    behind = ahead;
    i += 16;
  } while (i <= last);
  const whole = i - 8 == last;
  const xq = along(q, behind, whole ? high(q, beyond) : low(beyond, beyond), sums);
  const tail = add(p, mixed ? xq : mul(ax, xq));
  if (whole) v128.store(out + i - 16, tail);
  else v128.store64_lane(out + i - 16, tail, 0);
}

/** Sets the unknowns of one row. `south` and `north` are the offsets of its neighbours along y. */
export function stencilRow(
  s: Stencil,
  out: usize,
  centre: usize,
  below: usize,
  above: usize,
  south: usize = 0,
  north: usize = 0,
): void {
  // Each shape compiles to a loop of its own.
  if (s.sums) {
    if (s.deep && s.mixed) walk(s, out, centre, below, above, south, north, true, true, true);
    else if (s.deep) walk(s, out, centre, below, above, south, north, true, false, true);
    else if (s.mixed) walk(s, out, centre, below, above, 0, 0, false, true, true);
    else walk(s, out, centre, below, above, 0, 0, false, false, true);
  } else if (s.deep && s.mixed) walk(s, out, centre, below, above, south, north, true, true, false);
  else if (s.deep) walk(s, out, centre, below, above, south, north, true, false, false);
  else walk(s, out, centre, below, above, 0, 0, false, true, false);
}

/** Sets the unknowns of row j of a plane. */
@inline
export function stencilPlaneRow(
  s: Stencil,
  y: Axis,
  j: usize,
  out: usize,
  centre: usize,
  below: usize,
  above: usize,
): void {
  const pitch = (s.x.cells + 1) * 8;
  const at = j * pitch;
  stencilRow(
    s,
    out + at,
    centre + at,
    below + at,
    above + at,
    (y.before(j) - j) * pitch,
    (y.after(j) - j) * pitch,
  );
}

/** A stencil on a whole field. A 2D field is a stack of planes of one row each. */
@unmanaged
export class StencilJob {
  stencil: Stencil;
  y: Axis;
  z: Axis;
  source: usize;
  target: usize;
  /** Rows in a task. */
  batch: usize;
}

export function stencil(job: StencilJob, task: usize): void {
  const s = job.stencil;
  const y = job.y;
  const z = job.z;
  const source = job.source;
  const pitch = (s.x.cells + 1) * 8;
  const rows = y.cells + 1;
  const plane = pitch * rows;
  for (let row = task * job.batch, end = min(row + job.batch, rows * (z.cells + 1)); row < end; row++) {
    const j = row % rows;
    const k = row / rows;
    const out = job.target + row * pitch;
    if (y.isUnknown(j) && z.isUnknown(k)) {
      const below = source + z.before(k) * plane;
      const above = source + z.after(k) * plane;
      stencilPlaneRow(s, y, j, job.target + k * plane, source + k * plane, below, above);
      closeLine(s.x, out, 8, false);
    } else zero(out, pitch);
  }
}

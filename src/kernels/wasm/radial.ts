// The terms between one point, the centre, and a list of its neighbours. With d = centre - neighbour,
// G = 2 F' and H = 4 F'', a charge q and a dipole p add
//   q F - G p.d   to the potential, and   (q G - H p.d) d - G p   to its gradient.
// One pass finds the pieces and another sums them: in a single loop the chain of latencies is too long.
// The hot loops test at their foot: V8 hoists nothing out of a loop that may not run.
import { add, both, collect, high, low, mul, pair, splat, sub, total } from './simd';

/** A point is a cache line: x, y, z and the charge, then the sums for the gradient and the potential. */
export const POINT: usize = 64;
export const SUMS: usize = 32;

/** The most neighbours in a list. Their addresses are followed by room for their pieces and arguments. */
export const LIST: usize = 512;
const PIECES: usize = 4 * LIST + 64;
const ARGUMENTS: usize = PIECES + 8 * LIST + 64;

/** A piece holds (G, F) for each power of t / 2^bits, highest first. After the last is a piece of zeros. */
@unmanaged
export class Radial {
  values: usize;
  /** The bytes from a piece to its like for (H, H). */
  curvatures: usize;
  degree: u32;
  bits: u32;
  pieces: u32;
  /** The least squared distance in the table. */
  least: f64;
}

/** Sources, sorted by cell. */
@unmanaged
export class Cloud {
  table: Radial;
  points: usize;
  /** Half a POINT each: x, y, z and 0. Null if there are none. */
  dipoles: usize;
  /** For each point, a count of the neighbours that were too close. */
  close: usize;
}

@inline
export function closeCount(cloud: Cloud, point: usize): usize {
  return cloud.close + 4 * ((point - cloud.points) / POINT);
}

@inline
export function dipoleOf(cloud: Cloud, point: usize): usize {
  return cloud.dipoles + (point - cloud.points) / 2;
}

/** Finds each neighbour's piece and argument, two at a time. Returns how many are too close. */
function locate(cloud: Cloud, centre: usize, list: usize, count: usize, mutual: bool): u32 {
  const table = cloud.table;
  const shift = 52 - table.bits;
  const least = both(table.least);
  const first = i64x2.shr_u(least, shift);
  const fraction = i64x2.splat(((<i64>1) << shift) - 1);
  const one = both(1);
  const pieces = i32x4.splat(table.pieces);
  const stride = i32x4.splat(16 * (table.degree + 1));
  const values = i32x4.splat(<i32>table.values);
  const xy = pair(centre);
  const zz = splat(centre + 16);
  const end = list + 4 * count;
  store<u32>(end, load<u32>(end - 4));
  let nearest = one;
  let at = list;
  let to = list;
  do {
    const a: usize = load<u32>(at);
    const b: usize = load<u32>(at, 4);
    const da = sub(xy, pair(a));
    const db = sub(xy, pair(b));
    const dz = sub(zz, collect(a + 16, b + 16));
    const aa = mul(da, da);
    const bb = mul(db, db);
    const s = add(add(low(aa, bb), high(aa, bb)), mul(dz, dz));
    // An index below the table wraps round, so both sides end at the piece of zeros.
    const piece = i32x4.min_u(i32x4.sub(i64x2.shr_u(s, shift), first), pieces);
    v128.store(to, i32x4.add(i32x4.mul(piece, stride), values), PIECES);
    v128.store(to, sub(v128.or(v128.and(s, fraction), one), one), ARGUMENTS);
    nearest = f64x2.pmin(s, nearest);
    at += 8;
    to += 16;
  } while (at < end);
  return v128.any_true(f64x2.lt(nearest, least)) ? countClose(cloud, centre, list, end, mutual) : 0;
}

function countClose(cloud: Cloud, centre: usize, list: usize, end: usize, mutual: bool): u32 {
  let close: u32 = 0;
  for (let at = list; at < end; at += 4) {
    const point: usize = load<u32>(at);
    const d = sub(pair(centre), pair(point));
    const dz = load<f64>(centre, 16) - load<f64>(point, 16);
    if (total(mul(d, d)) + dz * dz >= cloud.table.least) continue;
    if (mutual) store<u32>(closeCount(cloud, point), load<u32>(closeCount(cloud, point)) + 1);
    close++;
  }
  return close;
}

@inline
function horner(piece: usize, t: v128, degree: u32): v128 {
  let sum = add(mul(v128.load(piece), t), v128.load(piece, 16));
  if (degree > 1) sum = add(mul(sum, t), v128.load(piece, 32));
  if (degree > 2) sum = add(mul(sum, t), v128.load(piece, 48));
  if (degree > 3) {
    sum = add(mul(sum, t), v128.load(piece, 64));
    if (degree > 4) sum = add(mul(sum, t), v128.load(piece, 80));
    if (degree > 5) sum = add(mul(sum, t), v128.load(piece, 96));
    if (degree > 6) sum = add(mul(sum, t), v128.load(piece, 112));
    if (degree > 7) for (let j: usize = 8; j <= degree; j++) sum = add(mul(sum, t), pair(piece + 16 * j));
  }
  return sum;
}

@inline
function addSums(point: usize, xy: v128, zPotential: v128): void {
  v128.store(point, add(v128.load(point, SUMS), xy), SUMS);
  v128.store(point, add(v128.load(point, SUMS + 16), zPotential), SUMS + 16);
}

/** The second vector of a difference is (dz, 1), which turns (G, F) into the last two sums. */
@inline
function chargeTerms(centre: usize, list: usize, count: usize, degree: u32, mutual: bool): void {
  const xy = pair(centre);
  const z1 = f64x2(load<f64>(centre, 16), 1);
  const charge = load<f64>(centre, 24);
  const backXY = both(-charge);
  const backZ = f64x2(-charge, charge);
  let sumXY = both(0);
  let sumZ = sumXY;
  const end = list + 4 * count;
  let at = list;
  let from = list;
  do {
    const point: usize = load<u32>(at);
    const gf = horner(load<u32>(from, PIECES), v128.load64_splat(from, ARGUMENTS), degree);
    const termXY = mul(low(gf, gf), sub(xy, pair(point)));
    const termZ = mul(gf, sub(z1, v128.load64_zero(point, 16)));
    const q = v128.load64_splat(point, 24);
    sumXY = add(sumXY, mul(q, termXY));
    sumZ = add(sumZ, mul(q, termZ));
    if (mutual) addSums(point, mul(backXY, termXY), mul(backZ, termZ));
    at += 4;
    from += 8;
  } while (at < end);
  addSums(centre, sumXY, sumZ);
}

@inline
function chargesByDegree(centre: usize, list: usize, count: usize, degree: u32, mutual: bool): void {
  if (degree == 2) chargeTerms(centre, list, count, 2, mutual);
  else if (degree == 3) chargeTerms(centre, list, count, 3, mutual);
  else if (degree == 4) chargeTerms(centre, list, count, 4, mutual);
  else chargeTerms(centre, list, count, degree, mutual);
}

/** p.d in both lanes */
@inline
function project(dipole: usize, dxy: v128, dz1: v128): v128 {
  const products = add(mul(pair(dipole), dxy), mul(v128.load(dipole, 16), dz1));
  return add(products, v128.shuffle<f64>(products, products, 1, 0));
}

function dipoleTerms(cloud: Cloud, centre: usize, list: usize, count: usize, mutual: bool): void {
  const degree = cloud.table.degree;
  const curvatures = cloud.table.curvatures;
  const points = cloud.points;
  const dipoles = cloud.dipoles;
  const own = dipoleOf(cloud, centre);
  const xy = pair(centre);
  const z1 = f64x2(load<f64>(centre, 16), 1);
  const mirror = f64x2(-1, 1);
  let sumXY = both(0);
  let sumZ = sumXY;
  const end = list + 4 * count;
  let at = list;
  let from = list;
  do {
    const point: usize = load<u32>(at);
    const piece: usize = load<u32>(from, PIECES);
    const t = v128.load64_splat(from, ARGUMENTS);
    const gf = horner(piece, t, degree);
    const hg = low(horner(piece + curvatures, t, degree), gf);
    const g = low(gf, gf);
    const dxy = sub(xy, pair(point));
    const dz1 = sub(z1, v128.load64_zero(point, 16));
    const dipole = dipoles + (point - points) / 2;
    const to = sub(mul(splat(point + 24), gf), mul(project(dipole, dxy, dz1), hg));
    sumXY = add(sumXY, sub(mul(low(to, to), dxy), mul(g, pair(dipole))));
    sumZ = add(sumZ, sub(mul(to, dz1), mul(g, v128.load(dipole, 16))));
    if (mutual) {
      const back = mul(mirror, add(mul(splat(centre + 24), gf), mul(project(own, dxy, dz1), hg)));
      addSums(
        point,
        sub(mul(low(back, back), dxy), mul(g, pair(own))),
        sub(mul(back, dz1), mul(g, v128.load(own, 16))),
      );
    }
    at += 4;
    from += 8;
  } while (at < end);
  addSums(centre, sumXY, sumZ);
}

/** Adds to the centre's sums and, if `mutual`, to the neighbours'. Returns how many are too close. */
export function interact(cloud: Cloud, centre: usize, list: usize, count: usize, mutual: bool): u32 {
  if (count == 0) return 0;
  const close = locate(cloud, centre, list, count, mutual);
  if (cloud.dipoles) dipoleTerms(cloud, centre, list, count, mutual);
  else if (mutual) chargesByDegree(centre, list, count, cloud.table.degree, true);
  else chargesByDegree(centre, list, count, cloud.table.degree, false);
  return close;
}

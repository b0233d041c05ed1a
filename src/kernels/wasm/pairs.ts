// Finds the pairs that are less than 1 apart. Cells are at least 1 across y and z, and short along x,
// so a point's neighbours lie in nine runs of the sorted points: the chords of its ball. A test in short
// integers thins the runs to a list; the terms themselves are all in f64.
import { Bins, component, gather, gatherScalars } from './bins';
import { closeCount, Cloud, dipoleOf, interact, LIST, POINT, SUMS } from './radial';
import { both, pair, word } from './simd';

/** A position lies in cell floor((position - lower) density). */
@unmanaged
export class Ruler {
  lower: f64;
  density: f64;
  cells: u32;
}

/** The targets are binned first, and then in cells of their own the sources that are not targets. */
@unmanaged
export class Pairs {
  bins: Bins;
  cloud: Cloud;
  x: Ruler;
  y: Ruler;
  z: Ruler;
  dimension: usize;
  /** The input: `separate` targets that are not sources, and then the sources. */
  positions: usize;
  separate: usize;
  charges: usize;
  dipoles: usize;
  targets: usize;
  /** The sorted sources in ticks, as pairs of 16-bit integers: all (x, y), and `ticksBytes` later (z, 0). */
  ticks: usize;
  ticksBytes: usize;
  /** For each mask of four lanes, POINT times the numbers of those that are set. Then 4 POINT in all. */
  lanes: usize;
  /** The least and the greatest coordinate on each axis. */
  bounds: usize;
  out: usize;
  /** Tasks that share the rows of one colour. */
  shares: u32;
}

/** Chords are cut in f32. This is added to their squares, and to their lengths in cells. */
const MARGIN: f32 = 1e-4;

/** Ticks to a unit. They wrap round, which only lets a few far pairs through; rounding adds under 2 ticks. */
const TICKS: i32 = 1024;
const REACH: i32 = (TICKS + 2) * (TICKS + 2);

// The scratch: a separate target as a point, the runs, and the list.
const RUNS: usize = POINT;
const NEIGHBOURS: usize = 3 * POINT;

/** A coordinate that is not finite makes a bound NaN. */
export function boundPoints(job: Pairs): void {
  const stride: usize = 8 * job.dimension;
  const end = job.positions + stride * job.bins.points;
  for (let axis: usize = 0; axis < job.dimension; axis++) {
    let least = both(Infinity);
    let most = both(-Infinity);
    let poison: f64 = 0;
    for (let at = job.positions + 8 * axis; at < end; at += stride) {
      const x = load<f64>(at);
      least = f64x2.pmin(least, both(x));
      most = f64x2.pmax(most, both(x));
      poison += x - x;
    }
    store<f64>(job.bounds + 16 * axis, f64x2.extract_lane(least, 0) + poison);
    store<f64>(job.bounds + 16 * axis, f64x2.extract_lane(most, 0), 8);
  }
}

@inline
function measure(ruler: Ruler, position: f64): f64 {
  return (position - ruler.lower) * ruler.density;
}

export function keyPairs(job: Pairs, task: usize): void {
  const bins = job.bins;
  const dimension = job.dimension;
  for (let i = task * bins.batch, end = min(i + bins.batch, bins.points); i < end; i++) {
    const x = <i32>measure(job.x, component(job.positions, dimension, i, 0));
    const y = <i32>measure(job.y, component(job.positions, dimension, i, 1));
    const z = <i32>measure(job.z, component(job.positions, dimension, i, 2));
    const layer = i < job.targets ? z : z + job.z.cells;
    store<u32>(bins.keys + 4 * i, (layer * job.y.cells + y) * job.x.cells + x);
  }
}

@inline
function clearSums(point: usize): void {
  v128.store(point, both(0), SUMS);
  v128.store(point, both(0), SUMS + 16);
}

@inline
function tick(coordinate: usize): u32 {
  return <u16>(<i64>floor(load<f64>(coordinate) * TICKS));
}

/** Copies the sources in their sorted order. */
export function arrangePairs(job: Pairs, task: usize): void {
  const cloud = job.cloud;
  const dimension = job.dimension;
  const first = task * job.bins.batch;
  const count = min(job.bins.batch, job.bins.points - job.separate - first);
  const order = job.bins.order + 4 * (job.separate + first);
  const points = cloud.points + POINT * first;
  gather(points, POINT, job.positions, dimension, order, count);
  // `order` counts the separate targets too, which have no strengths.
  gatherScalars(points + 24, POINT, job.charges - 8 * job.separate, order, count);
  if (cloud.dipoles) {
    const dipoles = job.dipoles - 8 * dimension * job.separate;
    gather(dipoleOf(cloud, points), POINT / 2, dipoles, dimension, order, count);
  }
  for (let k = first, point = points; k < first + count; k++, point += POINT) {
    clearSums(point);
    store<u32>(cloud.close + 4 * k, 0);
    store<u32>(job.ticks + 4 * k, tick(point) | (tick(point + 8) << 16));
    store<u32>(job.ticks + job.ticksBytes + 4 * k, tick(point + 16));
  }
}

/** Appends the run between two entries of `starts`, unless it is empty. */
@inline
function addRun(runs: usize, first: usize, end: usize): usize {
  const from = load<u32>(first);
  const to = load<u32>(end);
  store<u32>(runs, from);
  store<u32>(runs, to, 4);
  return runs + 8 * <usize>(from != to);
}

/** floor(x), give or take a tie, for small x. */
@inline
function roundDown(x: v128): v128 {
  const magic = f32x4.splat(0xc00000);
  return i32x4.sub(f32x4.add(f32x4.sub(x, f32x4.splat(0.5)), magic), magic);
}

/**
 * Writes the first and the end of each run near the centre, and returns where it stopped. If `mutual`
 * they are the targets from the centre's row on, and otherwise the sources that are not targets.
 * Three lanes hold the rows at y - 1, y and y + 1. Where cells are wider than 1, chords are too long.
 */
function findRuns(job: Pairs, centre: usize, runs: usize, mutual: bool): usize {
  const nx = <i32>job.x.cells;
  const ny = <i32>job.y.cells;
  const u = measure(job.x, load<f64>(centre));
  const v = measure(job.y, load<f64>(centre, 8));
  const w = measure(job.z, load<f64>(centre, 16));
  const cy = <i32>v;
  const cz = <i32>w;
  const cx = i32x4.splat(<i32>u);
  const offset = f32x4.splat(<f32>(u - floor(u)));
  const density = f32x4.splat(<f32>job.x.density);
  const margin = f32x4.splat(MARGIN);
  const below = <f32>(v - floor(v));
  const above: f32 = 1 - below;
  const whole = f32x4(cy > 0 ? 1 - below * below : -1, 1, cy < ny - 1 ? 1 - above * above : -1, -1);
  const starts = job.bins.starts + (mutual ? 0 : 2 * job.bins.cells);
  const base = i32x4.splat(<i32>starts);
  const last = i32x4.splat(nx - 1);
  let z = mutual ? cz : max(cz - 1, 0);
  let disc = mutual ? f32x4.replace_lane(whole, 0, -1) : whole;
  const top = min(cz + 1, <i32>job.z.cells - 1);
  do {
    const gap: f32 = z == cz ? 0 : <f32>(w - max(z, cz));
    const square = f32x4.add(disc, f32x4.splat(MARGIN - gap * gap));
    const half = f32x4.add(f32x4.mul(f32x4.sqrt(f32x4.abs(square)), density), margin);
    const left = i32x4.max_s(i32x4.add(cx, roundDown(f32x4.sub(offset, half))), i32x4.splat(0));
    const right = i32x4.min_s(i32x4.add(cx, roundDown(f32x4.add(offset, half))), last);
    const rows = i32x4.add(i32x4.splat((z * ny + cy) * nx), i32x4(-nx, 0, nx, 0));
    // A row that the ball misses, or that does not exist, gets the run from entry 0 to entry 0.
    const missed = i32x4.shr_s(square, 31);
    const first = i32x4.add(base, i32x4.shl(v128.andnot(i32x4.add(rows, left), missed), 2));
    const end = i32x4.add(
      base,
      i32x4.shl(v128.andnot(i32x4.add(rows, i32x4.add(right, i32x4.splat(1))), missed), 2),
    );
    runs = addRun(runs, i32x4.extract_lane(first, 0), i32x4.extract_lane(end, 0));
    runs = addRun(runs, i32x4.extract_lane(first, 1), i32x4.extract_lane(end, 1));
    runs = addRun(runs, i32x4.extract_lane(first, 2), i32x4.extract_lane(end, 2));
    disc = whole;
  } while (++z <= top);
  return runs;
}

/**
 * Lists the sources that may be in range, from the runs at `run` on, as far as the list has room.
 * Returns its length, and leaves the runs with what remains of them. The test has no branch.
 */
function sift(job: Pairs, xy: v128, z: v128, run: usize, runsEnd: usize, list: usize): usize {
  // Runs count the separate targets, which come first in the bins.
  const ticks = job.ticks - 4 * job.separate;
  const zBytes = job.ticksBytes;
  const lanes = job.lanes;
  const origin = job.cloud.points - POINT * job.separate;
  const reach = i32x4.splat(REACH);
  const step = v128.load(lanes, 256);
  let tail = list;
  do {
    const first = word(run, 0);
    const end = min(word(run, 1), first + LIST - (tail - list) / 4);
    store<u32>(run, end);
    if (first < end) {
      const stop = ticks + 4 * end;
      let at = ticks + 4 * first;
      let points = i32x4.splat(<i32>(origin + POINT * first));
      let mask: u32 = 0;
      do {
        const dxy = i16x8.sub(xy, v128.load(at));
        const dz = i16x8.sub(z, v128.load(at + zBytes));
        const s = i32x4.add(i32x4.dot_i16x8_s(dxy, dxy), i32x4.dot_i16x8_s(dz, dz));
        mask = i32x4.bitmask(i32x4.sub(s, reach));
        v128.store(tail, i32x4.add(points, v128.load(lanes + 16 * mask)));
        tail += 4 * popcnt(mask);
        points = i32x4.add(points, step);
        at += 16;
      } while (at < stop);
      // The last lanes may lie past the end.
      tail -= 4 * popcnt(mask >> (4 - <u32>(at - stop) / 4));
    }
    run += 8;
  } while (run < runsEnd);
  return (tail - list) / 4;
}

/** Adds the terms between the centre and the runs. Returns how many sources are too close. */
@inline
function visit(job: Pairs, centre: usize, scratch: usize, runsEnd: usize, mutual: bool): u32 {
  const xy = i32x4.splat(tick(centre) | (tick(centre + 8) << 16));
  const z = i32x4.splat(tick(centre + 16));
  const list = scratch + NEIGHBOURS;
  let close: u32 = 0;
  for (let run = scratch + RUNS; run < runsEnd;) {
    close += interact(job.cloud, centre, list, sift(job, xy, z, run, runsEnd, list), mutual);
    while (run < runsEnd && word(run, 0) == word(run, 1)) run += 8;
  }
  return close;
}

/**
 * The pairs of two targets, each once. A row of cells adds to the rows at y - 1..y + 1 and z..z + 1, so
 * rows of one colour, (y mod 3) + 3 (z mod 2), never meet.
 */
export function mutualPairs(job: Pairs, task: u32, scratch: usize, colour: u32): void {
  const cloud = job.cloud;
  const across = (job.y.cells + 2 - (colour % 3)) / 3;
  const rows = across * ((job.z.cells + 1 - colour / 3) / 2);
  for (let r = task; r < rows; r += job.shares) {
    const row = (2 * (r / across) + colour / 3) * job.y.cells + 3 * (r % across) + (colour % 3);
    const starts = job.bins.starts + 4 * row * job.x.cells;
    for (let k = word(starts, 0), end = word(starts, job.x.cells); k < end; k++) {
      const centre = cloud.points + POINT * k;
      const runsEnd = findRuns(job, centre, scratch + RUNS, true);
      store<u32>(scratch, k + 1, RUNS);
      const close = visit(job, centre, scratch, runsEnd, true);
      store<u32>(closeCount(cloud, centre), load<u32>(closeCount(cloud, centre)) + close);
    }
  }
}

/** Adds the sources that are not targets, and writes the results in the caller's order. */
export function finishPairs(job: Pairs, task: usize, scratch: usize, batch: usize): void {
  const dimension = job.dimension;
  const others = job.bins.points > job.targets;
  for (let k = task * batch, end = min(k + batch, job.targets); k < end; k++) {
    const i = word(job.bins.order, k);
    const centre = job.separate ? scratch : job.cloud.points + POINT * k;
    let close = job.separate ? 0 : load<u32>(closeCount(job.cloud, centre));
    if (job.separate) {
      gather(centre, 0, job.positions, dimension, job.bins.order + 4 * k, 1);
      clearSums(centre);
    }
    if (others) {
      const runsEnd = findRuns(job, centre, scratch + RUNS, false);
      close += visit(job, centre, scratch, runsEnd, false);
    }
    const out = job.out + 8 * (dimension + 2) * i;
    store<f64>(out, load<f64>(centre, SUMS + 24));
    v128.store(out, pair(centre + SUMS), 8);
    if (dimension == 3) store<f64>(out, load<f64>(centre, SUMS + 16), 24);
    store<f64>(out + 8 * dimension, <f64>close, 8);
  }
}

// Finds the pairs that are less than 1 apart. Cells are at least 1 across y and z, and short along x,
// so a point's neighbours lie in nine runs of the sorted points: the chords of its ball. A test in f32,
// with a margin for its rounding, thins the runs to a list; the terms themselves are all in f64.
import { Bins, component } from './bins';
import { closeCount, Cloud, dipoleOf, interact, LIST, POINT, SUMS } from './radial';
import { add, both, mul, pair, word } from './simd';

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
  /** The sorted sources' offsets from `lower` in f32: an array for each axis, `roughBytes` apart. */
  rough: usize;
  roughBytes: usize;
  /** For each mask of four lanes, POINT times the numbers of those that are set. */
  lanes: usize;
  /** The least and the greatest coordinate on each axis. */
  bounds: usize;
  out: usize;
  /** Tasks that share the rows of one colour. */
  shares: u32;
  /** No pair in range has a rough squared distance above this. */
  roughLimit: f64;
}

/** The squared radius that chords are cut from. The excess covers the rounding of cell coordinates. */
const BALL: f64 = 1.00001;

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
function loadPoint(job: Pairs, point: usize, i: usize): void {
  store<f64>(point, component(job.positions, job.dimension, i, 0));
  store<f64>(point, component(job.positions, job.dimension, i, 1), 8);
  store<f64>(point, component(job.positions, job.dimension, i, 2), 16);
  v128.store(point, both(0), SUMS);
  v128.store(point, both(0), SUMS + 16);
}

/** Copies the sources in their sorted order. */
export function arrangePairs(job: Pairs, task: usize): void {
  const bins = job.bins;
  const cloud = job.cloud;
  const separate = job.separate;
  for (let k = task * bins.batch, end = min(k + bins.batch, bins.points - separate); k < end; k++) {
    const i = word(bins.order, separate + k);
    const point = cloud.points + POINT * k;
    loadPoint(job, point, i);
    store<f64>(point, load<f64>(job.charges + 8 * (i - separate)), 24);
    store<u32>(cloud.close + 4 * k, 0);
    const rough = job.rough + 4 * k;
    store<f32>(rough, <f32>(load<f64>(point) - job.x.lower));
    store<f32>(rough + job.roughBytes, <f32>(load<f64>(point, 8) - job.y.lower));
    store<f32>(rough + 2 * job.roughBytes, <f32>(load<f64>(point, 16) - job.z.lower));
    if (!cloud.dipoles) continue;
    for (let axis: usize = 0; axis < 4; axis++)
      store<f64>(
        dipoleOf(cloud, point) + 8 * axis,
        component(job.dipoles, job.dimension, i - separate, axis),
      );
  }
}

/**
 * Writes the first and the end of each run near the centre, and returns where it stopped. If `mutual`
 * they are the targets that come after the centre, and otherwise the sources that are not targets.
 */
@inline
function findRuns(job: Pairs, centre: usize, runs: usize, mutual: bool): usize {
  const nx = job.x.cells;
  const ny = <i32>job.y.cells;
  const nz = <i32>job.z.cells;
  const starts = job.bins.starts + (mutual ? 0 : 2 * job.bins.cells);
  const separate = job.separate;
  const u = both(measure(job.x, load<f64>(centre)));
  const v = measure(job.y, load<f64>(centre, 8));
  const w = measure(job.z, load<f64>(centre, 16));
  const cy = <i32>v;
  const cz = <i32>w;
  const reach = f64x2(-job.x.density, job.x.density);
  const last = both(<f64>(nx - 1));
  const widest = cellsAt(add(u, mul(reach, both(BALL))), last);
  for (let z = mutual ? cz : max(cz - 1, 0), top = min(cz + 1, nz - 1); z <= top; z++) {
    // Cells may be wider than 1, so these gaps err on the short side.
    const gapZ = z == cz ? 0 : w - <f64>max(z, cz);
    for (let y = mutual && z == cz ? cy : max(cy - 1, 0), side = min(cy + 1, ny - 1); y <= side; y++) {
      const row = starts + 4 * <usize>((z * ny + y) * nx);
      if (!mutual && runStart(row, widest) == runEnd(row, widest)) continue;
      const gapY = y == cy ? 0 : v - <f64>max(y, cy);
      const square = BALL - gapY * gapY - gapZ * gapZ;
      const chord = cellsAt(add(u, mul(reach, both(sqrt(abs(square))))), last);
      store<u32>(runs, runStart(row, chord) - separate);
      store<u32>(runs, runEnd(row, chord) - separate, 4);
      runs += 8 * <usize>(square > 0);
    }
  }
  return runs;
}

@inline
function cellsAt(ends: v128, last: v128): v128 {
  return i32x4.trunc_sat_f64x2_s_zero(f64x2.pmin(f64x2.pmax(ends, both(0)), last));
}
@inline
function runStart(row: usize, cells: v128): usize {
  return word(row, i32x4.extract_lane(cells, 0));
}
@inline
function runEnd(row: usize, cells: v128): usize {
  return word(row, i32x4.extract_lane(cells, 1) + 1);
}

/** Appends those of the sources first..end that may be in range, without a branch. Returns the new tail. */
@inline
function sift(job: Pairs, x: v128, y: v128, z: v128, first: usize, end: usize, tail: usize): usize {
  const limit = f32x4.splat(<f32>job.roughLimit);
  const lanes = job.lanes;
  const bytes = job.roughBytes;
  const step = i32x4.splat(4 * <i32>POINT);
  const stop = job.rough + 4 * end;
  let points = i32x4.splat(<i32>(job.cloud.points + POINT * first));
  let at = job.rough + 4 * first;
  let mask: u32 = 0;
  do {
    const dx = f32x4.sub(x, v128.load(at));
    const dy = f32x4.sub(y, v128.load(at + bytes));
    const dz = f32x4.sub(z, v128.load(at + 2 * bytes));
    const s = f32x4.add(f32x4.add(f32x4.mul(dx, dx), f32x4.mul(dy, dy)), f32x4.mul(dz, dz));
    mask = i32x4.bitmask(f32x4.le(s, limit));
    v128.store(tail, i32x4.add(points, v128.load(lanes + 16 * mask)));
    tail += 4 * popcnt(mask);
    points = i32x4.add(points, step);
    at += 16;
  } while (at < stop);
  // The last lanes may lie past the end.
  return tail - 4 * popcnt(mask >> (4 - <u32>(at - stop) / 4));
}

/** Adds the terms between the centre and the runs. Returns how many sources are too close. */
function visit(job: Pairs, centre: usize, scratch: usize, runsEnd: usize, mutual: bool): u32 {
  const x = f32x4.splat(<f32>(load<f64>(centre) - job.x.lower));
  const y = f32x4.splat(<f32>(load<f64>(centre, 8) - job.y.lower));
  const z = f32x4.splat(<f32>(load<f64>(centre, 16) - job.z.lower));
  const list = scratch + NEIGHBOURS;
  let tail = list;
  let close: u32 = 0;
  for (let run = scratch + RUNS; run < runsEnd; run += 8) {
    for (let first = word(run, 0), end = word(run, 1); first < end; first += LIST / 2) {
      if (tail - list > 2 * LIST) {
        close += interact(job.cloud, centre, list, (tail - list) / 4, mutual);
        tail = list;
      }
      tail = sift(job, x, y, z, first, min(end, first + LIST / 2), tail);
    }
  }
  return close + interact(job.cloud, centre, list, (tail - list) / 4, mutual);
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
    if (job.separate) loadPoint(job, centre, i);
    if (others) {
      const runsEnd = findRuns(job, centre, scratch + RUNS, false);
      if (runsEnd > scratch + RUNS) close += visit(job, centre, scratch, runsEnd, false);
    }
    const out = job.out + 8 * (dimension + 2) * i;
    store<f64>(out, load<f64>(centre, SUMS + 24));
    v128.store(out, pair(centre + SUMS), 8);
    if (dimension == 3) store<f64>(out, load<f64>(centre, SUMS + 16), 24);
    store<f64>(out + 8 * dimension, <f64>close, 8);
  }
}

// Spreading and interpolation, block by block. A row of the window is up to eight vectors of two nodes.
// It is taken in strips of up to four, which fit the registers, and each length of strip has its own code.
import { Bins, component } from './bins';
import { blockOf, blockStart, mapSide, movePatch, Split } from './patches';
import { add, both, mul, pair, splat, total, word } from './simd';

@unmanaged
export class Mesh {
  bins: Bins;
  x: Split;
  y: Split;
  z: Split;
  dimension: usize;
  /** For each power, highest first: `vectors` pairs of values, and as many of slopes. */
  window: usize;
  degree: usize;
  vectors: usize;
  positions: usize;
  /** The sorted points, as Placed. */
  placed: usize;
  charges: usize;
  /** Null if there are none. */
  dipoles: usize;
  field: usize;
  out: usize;
  /** Where the patch lies in the scratch. */
  patch: usize;
  /** Tasks that share the blocks. */
  shares: u32;
}

/** The window's argument 2 t - 1 on each axis, its first node in the patch, and the caller's index. */
@unmanaged
class Placed {
  u: f64;
  v: f64;
  w: f64;
  corner: usize;
  index: usize;
}
const PLACED: usize = 32;

// The scratch: values and then slopes on each axis, a point's four results, and the sides of the patch.
const Y: usize = 256;
const Z: usize = 2 * Y;
const RESULTS: usize = 3 * Y;
const SIDES: usize = RESULTS + 64;

@inline
function firstNode(split: Split, position: f64): f64 {
  return ceil(position - 0.5 * split.width);
}

@inline
function argument(split: Split, position: f64): f64 {
  return 2 * (firstNode(split, position) - position) + (split.width - 1);
}

/** The node in the middle of the window, which decides the block. It is on the axis whatever the input. */
@inline
function anchor(split: Split, position: f64): i32 {
  const cells = <f64>split.cells;
  let node = firstNode(split, position) + (split.width >> 1);
  if (split.periodic && (node < 0 || node >= cells)) node -= cells * floor(node / cells);
  return node >= 0 && node <= cells ? <i32>node : 0;
}

export function keyMesh(job: Mesh, task: usize): void {
  const bins = job.bins;
  const dimension = job.dimension;
  for (let i = task * bins.batch, end = min(i + bins.batch, bins.points); i < end; i++) {
    const x = blockOf(job.x, anchor(job.x, component(job.positions, dimension, i, 0)));
    const y = blockOf(job.y, anchor(job.y, component(job.positions, dimension, i, 1)));
    const z = blockOf(job.z, anchor(job.z, component(job.positions, dimension, i, 2)));
    store<u32>(bins.keys + 4 * i, (z * job.y.blocks + y) * job.x.blocks + x);
  }
}

/** Copies the points in their sorted order. */
export function arrangeMesh(job: Mesh, task: u32): void {
  const bins = job.bins;
  const dimension = job.dimension;
  for (let block = task; block < <u32>bins.cells; block += job.shares) {
    const row = block / job.x.blocks;
    const x0 = blockStart(job.x, block % job.x.blocks);
    const y0 = blockStart(job.y, row % job.y.blocks);
    const z0 = blockStart(job.z, row / job.y.blocks);
    for (let k = word(bins.starts, block), end = word(bins.starts, block + 1); k < end; k++) {
      const i = word(bins.order, k);
      const x = component(job.positions, dimension, i, 0);
      const y = component(job.positions, dimension, i, 1);
      const z = component(job.positions, dimension, i, 2);
      const point = changetype<Placed>(job.placed + PLACED * k);
      point.u = argument(job.x, x);
      point.v = argument(job.y, y);
      point.w = argument(job.z, z);
      point.corner =
        job.x.pitch * (anchor(job.x, x) - x0) +
        job.y.pitch * (anchor(job.y, y) - y0) +
        job.z.pitch * (anchor(job.z, z) - z0);
      point.index = i;
    }
  }
}

/** The window at a point. Six of Horner's chains run side by side, to hide their latency. */
function weigh(job: Mesh, point: Placed, weights: usize, slopes: bool): void {
  const u = both(point.u);
  const v = both(point.v);
  const w = both(point.w);
  const half: usize = 16 * job.vectors;
  const stride: usize = 2 * half;
  for (let column: usize = 0, end = slopes ? stride : half; column < end; column += 32) {
    let at = job.window + column;
    let x0 = pair(at);
    let x1 = v128.load(at, 16);
    let y0 = x0;
    let y1 = x1;
    let z0 = x0;
    let z1 = x1;
    for (let j = job.degree; j > 0; j--) {
      at += stride;
      const c0 = pair(at);
      const c1 = v128.load(at, 16);
      x0 = add(mul(x0, u), c0);
      x1 = add(mul(x1, u), c1);
      y0 = add(mul(y0, v), c0);
      y1 = add(mul(y1, v), c1);
      z0 = add(mul(z0, w), c0);
      z1 = add(mul(z1, w), c1);
    }
    const to = weights + column;
    v128.store(to, x0);
    v128.store(to, x1, 16);
    v128.store(to, y0, Y);
    v128.store(to, y1, Y + 16);
    v128.store(to, z0, Z);
    v128.store(to, z1, Z + 16);
  }
  for (let axis = job.dimension; axis < 3; axis++) {
    store<f64>(weights + Y * axis, 1);
    store<f64>(weights + Y * axis + half, 0);
  }
}

@inline
function addTo(row: usize, term: v128): void {
  v128.store(row, add(pair(row), term));
}

/** Adds charge W to a strip of n vectors, whose weights along x are at `strip`. */
@inline
function spreadCharge(job: Mesh, corner: usize, weights: usize, strip: usize, charge: f64, n: usize): void {
  const rowBytes = job.y.pitch;
  const planeBytes = job.z.pitch;
  const yEnd = weights + 8 * job.y.width;
  const zEnd = weights + 8 * job.z.width;
  const q = both(charge);
  for (let z = weights; z < zEnd; z += 8, corner += planeBytes) {
    const c = mul(q, v128.load64_splat(z, Z));
    const x0 = mul(c, v128.load(strip));
    const x1 = mul(c, v128.load(strip, 16));
    const x2 = mul(c, v128.load(strip, 32));
    const x3 = mul(c, v128.load(strip, 48));
    let row = corner;
    let y = weights;
    do {
      const a = v128.load64_splat(y, Y);
      v128.store(row, add(v128.load(row), mul(a, x0)));
      if (n > 1) v128.store(row, add(v128.load(row, 16), mul(a, x1)), 16);
      if (n > 2) v128.store(row, add(v128.load(row, 32), mul(a, x2)), 32);
      if (n > 3) v128.store(row, add(v128.load(row, 48), mul(a, x3)), 48);
      row += rowBytes;
      y += 8;
    } while (y < yEnd);
  }
}

@inline
function blend(a: v128, x: v128, b: v128, y: v128): v128 {
  return add(mul(a, x), mul(b, y));
}

/** Adds (charge + dipole . grad) W for point i. */
@inline
function spreadDipole(job: Mesh, corner: usize, weights: usize, strip: usize, i: usize, n: usize): void {
  const rowBytes = job.y.pitch;
  const slopes: usize = 16 * job.vectors;
  const yEnd = weights + 8 * job.y.width;
  const q = load<f64>(job.charges + 8 * i);
  const px = component(job.dipoles, job.dimension, i, 0);
  const py = component(job.dipoles, job.dimension, i, 1);
  const pz = component(job.dipoles, job.dimension, i, 2);
  for (let z = weights, zEnd = z + 8 * job.z.width; z < zEnd; z += 8, corner += job.z.pitch) {
    const wz = load<f64>(z, Z);
    const c = both(q * wz + pz * load<f64>(z + slopes, Z));
    const cx = both(px * wz);
    const cy = both(py * wz);
    const w0 = v128.load(strip);
    const w1 = v128.load(strip, 16);
    const w2 = v128.load(strip, 32);
    const w3 = v128.load(strip, 48);
    const x0 = blend(c, w0, cx, v128.load(strip + slopes));
    const x1 = blend(c, w1, cx, v128.load(strip + slopes, 16));
    const x2 = blend(c, w2, cx, v128.load(strip + slopes, 32));
    const x3 = blend(c, w3, cx, v128.load(strip + slopes, 48));
    for (let y = weights, row = corner; y < yEnd; y += 8, row += rowBytes) {
      const a = v128.load64_splat(y, Y);
      const b = mul(cy, v128.load64_splat(y + slopes, Y));
      addTo(row, blend(a, x0, b, w0));
      if (n > 1) addTo(row + 16, blend(a, x1, b, w1));
      if (n > 2) addTo(row + 32, blend(a, x2, b, w2));
      if (n > 3) addTo(row + 48, blend(a, x3, b, w3));
    }
  }
}

/** Adds a strip's share to the four results, which are still in two lanes. */
@inline
function gatherStrip(job: Mesh, corner: usize, weights: usize, strip: usize, n: usize): void {
  const rowBytes = job.y.pitch;
  const planeBytes = job.z.pitch;
  const slopes: usize = 16 * job.vectors;
  const yEnd = weights + 8 * job.y.width;
  const results = weights + RESULTS;
  for (let z = weights, zEnd = z + 8 * job.z.width; z < zEnd; z += 8, corner += planeBytes) {
    // The plane's columns, summed along y with the values (a) and with the slopes (b).
    let value = v128.load64_splat(weights, Y);
    let slope = v128.load64_splat(weights + slopes, Y);
    let a0 = mul(value, v128.load(corner));
    let b0 = mul(slope, v128.load(corner));
    let a1 = n > 1 ? mul(value, v128.load(corner, 16)) : a0;
    let b1 = n > 1 ? mul(slope, v128.load(corner, 16)) : a0;
    let a2 = n > 2 ? mul(value, v128.load(corner, 32)) : a0;
    let b2 = n > 2 ? mul(slope, v128.load(corner, 32)) : a0;
    let a3 = n > 3 ? mul(value, v128.load(corner, 48)) : a0;
    let b3 = n > 3 ? mul(slope, v128.load(corner, 48)) : a0;
    for (let y = weights + 8, row = corner + rowBytes; y < yEnd; y += 8, row += rowBytes) {
      value = v128.load64_splat(y, Y);
      slope = v128.load64_splat(y + slopes, Y);
      let nodes = v128.load(row);
      a0 = add(a0, mul(value, nodes));
      b0 = add(b0, mul(slope, nodes));
      if (n == 1) continue;
      nodes = v128.load(row, 16);
      a1 = add(a1, mul(value, nodes));
      b1 = add(b1, mul(slope, nodes));
      if (n == 2) continue;
      nodes = v128.load(row, 32);
      a2 = add(a2, mul(value, nodes));
      b2 = add(b2, mul(slope, nodes));
      if (n == 3) continue;
      nodes = v128.load(row, 48);
      a3 = add(a3, mul(value, nodes));
      b3 = add(b3, mul(slope, nodes));
    }
    const plane = along(strip, a0, a1, a2, a3, n);
    const wz = v128.load64_splat(z, Z);
    addTo(results, mul(wz, plane));
    addTo(results + 16, mul(wz, along(strip + slopes, a0, a1, a2, a3, n)));
    addTo(results + 32, mul(wz, along(strip, b0, b1, b2, b3, n)));
    addTo(results + 48, mul(splat(z + slopes + Z), plane));
  }
}

@inline
function along(strip: usize, a0: v128, a1: v128, a2: v128, a3: v128, n: usize): v128 {
  let sum = mul(a0, v128.load(strip));
  if (n > 1) sum = add(sum, mul(a1, v128.load(strip, 16)));
  if (n > 2) sum = add(sum, mul(a2, v128.load(strip, 32)));
  if (n > 3) sum = add(sum, mul(a3, v128.load(strip, 48)));
  return sum;
}

@inline
function spreadStrip(job: Mesh, corner: usize, weights: usize, strip: usize, i: usize, n: usize): void {
  if (job.dipoles) spreadDipole(job, corner, weights, strip, i, n);
  else spreadCharge(job, corner, weights, strip, load<f64>(job.charges + 8 * i), n);
}

function spreadPoint(job: Mesh, point: Placed, scratch: usize): void {
  weigh(job, point, scratch, job.dipoles != 0);
  for (let done: usize = 0; done < job.vectors; done += 4) {
    const corner = scratch + job.patch + point.corner + 16 * done;
    const strip = scratch + 16 * done;
    const n = job.vectors - done;
    if (n == 1) spreadStrip(job, corner, scratch, strip, point.index, 1);
    else if (n == 2) spreadStrip(job, corner, scratch, strip, point.index, 2);
    else if (n == 3) spreadStrip(job, corner, scratch, strip, point.index, 3);
    else spreadStrip(job, corner, scratch, strip, point.index, 4);
  }
}

function interpolatePoint(job: Mesh, point: Placed, scratch: usize): void {
  weigh(job, point, scratch, true);
  for (let k: usize = 0; k < 4; k++) v128.store(scratch + 16 * k, both(0), RESULTS);
  for (let done: usize = 0; done < job.vectors; done += 4) {
    const corner = scratch + job.patch + point.corner + 16 * done;
    const strip = scratch + 16 * done;
    const n = job.vectors - done;
    if (n == 1) gatherStrip(job, corner, scratch, strip, 1);
    else if (n == 2) gatherStrip(job, corner, scratch, strip, 2);
    else if (n == 3) gatherStrip(job, corner, scratch, strip, 3);
    else gatherStrip(job, corner, scratch, strip, 4);
  }
  const out = job.out + 8 * (job.dimension + 1) * point.index;
  for (let k: usize = 0; k <= job.dimension; k++)
    store<f64>(out + 8 * k, total(v128.load(scratch + 16 * k, RESULTS)));
}

function visitBlock(job: Mesh, x: u32, y: u32, z: u32, scratch: usize, spreading: bool): void {
  const block = (z * job.y.blocks + y) * job.x.blocks + x;
  const first = job.placed + PLACED * word(job.bins.starts, block);
  const end = job.placed + PLACED * word(job.bins.starts, block + 1);
  if (first == end) return;
  const sides = scratch + SIDES;
  const patch = scratch + job.patch;
  mapSide(job.z, z, mapSide(job.y, y, mapSide(job.x, x, sides)));
  if (spreading) {
    const planes = blockStart(job.z, z + 1) - blockStart(job.z, z) + job.z.width;
    memory.fill(patch, 0, job.z.pitch * (job.dimension < 3 ? 1 : planes));
    for (let at = first; at < end; at += PLACED) spreadPoint(job, changetype<Placed>(at), scratch);
  }
  movePatch(sides, patch, job.y.pitch, job.z.pitch, job.field, spreading);
  if (!spreading)
    for (let at = first; at < end; at += PLACED) interpolatePoint(job, changetype<Placed>(at), scratch);
}

/** The blocks of one colour, whose bits are the parities of their indices. */
export function spreadBlocks(job: Mesh, task: u32, scratch: usize, colour: u32): void {
  const nx = (job.x.blocks + 1) / 2;
  const ny = (job.y.blocks + 1) / 2;
  for (let b = task, end = nx * ny * ((job.z.blocks + 1) / 2); b < end; b += job.shares) {
    const x = 2 * (b % nx) + (colour & 1);
    const y = 2 * ((b / nx) % ny) + ((colour >> 1) & 1);
    visitBlock(job, x, y, 2 * (b / nx / ny) + (colour >> 2), scratch, true);
  }
}

export function interpolateBlocks(job: Mesh, task: u32, scratch: usize): void {
  const nx = job.x.blocks;
  const ny = job.y.blocks;
  for (let b = task; b < <u32>job.bins.cells; b += job.shares)
    visitBlock(job, b % nx, (b / nx) % ny, b / nx / ny, scratch, false);
}

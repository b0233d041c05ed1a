// Spreading and interpolation: the points are sorted by block, and each block works on its patch.
import { Bins, gather, gatherScalars } from './bins';
import { mapSide, movePatch, sideLength, Split } from './patches';
import { both, pair, put, total, word, zero } from './simd';
import { applyWindow, RESULTS, WEIGHTS, Window } from './window';

@unmanaged
export class Mesh {
  bins: Bins;
  x: Split;
  y: Split;
  z: Split;
  dimension: usize;
  window: Window;
  positions: usize;
  /** The points as Placed, before the sort and after. Later `loose` holds their sorted strengths. */
  loose: usize;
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

/** A whole number's low bits, without the range checks of a conversion. */
@inline
function integer(x: f64): u32 {
  return <u32>reinterpret<u64>(x + 4503599627370496.0);
}

/**
 * Places points first..end on one axis. The node in the middle of the window decides the block, and is
 * on the axis whatever the input. The integers are doubles; adding a half keeps their quotients exact.
 */
function settle(job: Mesh, split: Split, axis: usize, first: usize, end: usize): void {
  const cells = <f64>split.cells;
  const blocks = <f64>split.blocks;
  const half = 0.5 * split.width;
  const periods = split.periodic ? 1 / cells : 0;
  const perCell = 1 / cells;
  const perBlock = 1 / blocks;
  let i = first;
  do {
    let position = load<f64>(job.positions + 8 * (job.dimension * i + axis));
    // Rounding may have put it just past a wall.
    if (!split.periodic && position > cells) position = cells;
    const lowest = ceil(position - half);
    let node = lowest + floor(half);
    node -= cells * floor((node + 0.5) * periods);
    if (!(node >= 0 && node <= cells)) node = 0;
    const block = floor(((node < cells ? node : cells - 1) * blocks + 0.5) * perCell);
    const within = floor((node * blocks - block * cells + 0.5) * perBlock);
    const point = changetype<Placed>(job.loose + PLACED * i);
    store<f64>(changetype<usize>(point) + 8 * axis, 2 * (lowest - position + half) - 1);
    point.corner += split.pitch * integer(within);
    point.index = i;
    store<u32>(job.bins.keys + 4 * i, word(job.bins.keys, i) * split.blocks + integer(block));
  } while (++i < end);
}

export function keyMesh(job: Mesh, task: usize): void {
  const first = task * job.bins.batch;
  const end = min(first + job.bins.batch, job.bins.points);
  memory.fill(job.bins.keys + 4 * first, 0, 4 * (end - first));
  zero(job.loose + PLACED * first, PLACED * (end - first));
  if (job.dimension > 2) settle(job, job.z, 2, first, end);
  if (job.dimension > 1) settle(job, job.y, 1, first, end);
  settle(job, job.x, 0, first, end);
}

export function arrangeMesh(job: Mesh, task: usize): void {
  const bins = job.bins;
  for (let k = task * bins.batch, end = min(k + bins.batch, bins.points); k < end; k++) {
    const from = job.loose + PLACED * word(bins.order, k);
    put(job.placed + PLACED * k, pair(from), pair(from + 16));
  }
}

function spreadPoints(job: Mesh, first: usize, end: usize, scratch: usize): void {
  const strengths = job.loose + PLACED * first;
  const order = job.bins.order + 4 * first;
  if (job.dipoles) gather(strengths, PLACED, job.dipoles, job.dimension, order, end - first);
  gatherScalars(strengths + 24, PLACED, job.charges, order, end - first);
  for (let k = first; k < end; k++) {
    const point = job.placed + PLACED * k;
    const corner = scratch + job.patch + changetype<Placed>(point).corner;
    applyWindow(job.window, point, corner, scratch, job.loose + PLACED * k, job.dipoles != 0);
  }
}

function interpolatePoints(job: Mesh, first: usize, end: usize, scratch: usize): void {
  const results = scratch + RESULTS;
  const dimension = job.dimension;
  for (let k = first; k < end; k++) {
    const point = changetype<Placed>(job.placed + PLACED * k);
    put(results, both(0), both(0));
    put(results + 32, both(0), both(0));
    applyWindow(job.window, changetype<usize>(point), scratch + job.patch + point.corner, scratch, 0, false);
    const out = job.out + 8 * (dimension + 1) * point.index;
    for (let c: usize = 0; c <= dimension; c++) store<f64>(out + 8 * c, total(pair(results + 16 * c)));
  }
}

/** The scratch holds the weights, the sides of the patch, and the patch. */
function visitBlock(job: Mesh, x: u32, y: u32, z: u32, scratch: usize, spreading: bool): void {
  const block = (z * job.y.blocks + y) * job.x.blocks + x;
  const first = word(job.bins.starts, block);
  const end = word(job.bins.starts, block + 1);
  if (first == end) return;
  const xSide = scratch + WEIGHTS;
  const ySide = mapSide(job.x, x, xSide);
  const zSide = mapSide(job.y, y, ySide);
  const sidesEnd = mapSide(job.z, z, zSide);
  const patch = scratch + job.patch;
  if (spreading) {
    memory.fill(patch, 0, job.window.planeBytes * sideLength(job.z, z));
    spreadPoints(job, first, end, scratch);
  }
  movePatch(
    xSide,
    ySide,
    zSide,
    sidesEnd,
    patch,
    job.window.rowBytes,
    job.window.planeBytes,
    job.field,
    spreading,
  );
  if (!spreading) interpolatePoints(job, first, end, scratch);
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

/** A field and its factors. On each axis, node k takes the factor at min(k, turn - k), if that is kept. */
@unmanaged
export class EvenFactors {
  factors: usize;
  field: usize;
  /** Rows to a task, and in all. */
  batch: usize;
  rows: usize;
  xNodes: usize;
  yNodes: usize;
  xKept: usize;
  yKept: usize;
  zKept: usize;
  xTurn: usize;
  yTurn: usize;
  zTurn: usize;
}

export function multiplyEven(job: EvenFactors, task: usize): void {
  const nodes = job.xNodes;
  const turn = job.xTurn;
  for (let row = task * job.batch, end = min(row + job.batch, job.rows); row < end; row++) {
    const j = min(row % job.yNodes, job.yTurn - (row % job.yNodes));
    const k = min(row / job.yNodes, job.zTurn - row / job.yNodes);
    const kept = j < job.yKept && k < job.zKept ? job.xKept : 0;
    const x = job.factors + 8 * kept * (j + job.yKept * k);
    const y = job.field + 8 * nodes * row;
    for (let i: usize = 0; i < nodes; i++) {
      const at = min(i, turn - i);
      store<f64>(y + 8 * i, at < kept ? load<f64>(y + 8 * i) * load<f64>(x + 8 * at) : 0);
    }
  }
}

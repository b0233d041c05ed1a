// The stages of a box solve; cpu/box.ts has the mathematics. A field is a stack of slices along its
// last axis, rows in 2D and planes in 3D. The tasks of one stage touch different slices, or columns.
import { Axis, End, closeLine, closeSlices } from './axis';
import { Columns, solveColumns } from './columns';
import { recoverRows, solveRows } from './rows';
import { add, both, im, mul, put, re, scale, zero } from './simd';
import { Stencil, stencilPlaneRow, stencilRow } from './stencil';
import { Line, forward, inverse } from './transform';

@unmanaged
export class Box {
  x: Line;
  /** Only in 3D. */
  y: Line | null;
  last: Axis;
  /** Bytes in a row, and in a slice. */
  pitch: usize;
  slice: usize;
  /** Where a thread's scratch has room for a slice; its tile comes first. */
  spare: usize;
  columns: Columns;
}

/** One step of cyclic reduction, which eliminates the slices that are odd multiples of `gap`. */
@unmanaged
export class Level {
  gap: usize;
  /** The right side of a kept slice is `reduction`, of the centre or of `inner` applied to it. */
  reduction: Stencil;
  inner: Stencil | null;
  /** The right side of an eliminated slice, once its neighbours are solved. */
  recovery: Stencil;
  /** In 2D, one or two tridiagonal factors solve for it; in 3D, a 2D box solve does. */
  factor: usize;
  secondFactor: usize;
  planar: Stage | null;
}

export const enum Action {
  walls,
  reduce,
  analyse,
  solve,
  synthesise,
  recover,
}

/** An action on `count` slices, first, first + step, ..., or on as many columns; `batch` to a task. */
@unmanaged
export class Stage {
  action: Action;
  box: Box;
  level: Level | null;
  first: usize;
  step: usize;
  count: usize;
  batch: usize;
  next: Stage | null;
}

/** Zeroes the Dirichlet nodes of slice k, and fills the periodic copies that come from it. */
function walls(box: Box, field: usize, k: usize): void {
  const x = box.x.axis;
  const y = box.y;
  const last = box.last;
  const at = field + k * box.slice;
  if (!last.isUnknown(k)) {
    if (last.upper != End.periodic) zero(at, box.slice);
    return;
  }
  for (let row = at, end = at + box.slice; row < end; row += box.pitch) closeLine(x, row, 8, true);
  if (y) closeSlices(y.axis, at, box.pitch);
  if (k == 0 && last.upper == End.periodic) scale(field + last.cells * box.slice, at, box.slice, 1);
}

/** out <- the stencil of `centre` and the slices `gap` to either side of slice k. */
function apply(box: Box, s: Stencil, out: usize, centre: usize, field: usize, k: usize, gap: usize): void {
  const below = field + box.last.before(k, gap) * box.slice;
  const above = field + box.last.after(k, gap) * box.slice;
  const y = box.y;
  if (y)
    for (let j = y.axis.first; j <= y.axis.last; j++)
      stencilPlaneRow(s, y.axis, j, out, centre, below, above);
  else stencilRow(s, out, centre, below, above);
}

/** Returns where the new right side is: a row is reduced in place, but a plane cannot be. */
function reduce(box: Box, level: Level, field: usize, k: usize, scratch: usize): usize {
  const at = field + k * box.slice;
  const spare = scratch + box.spare;
  const out = box.y ? spare : at;
  const inner = level.inner;
  if (inner) {
    stencilRow(inner, spare, at, at, at);
    closeLine(box.x.axis, spare, 8, false);
  }
  apply(box, level.reduction, out, inner ? spare : at, field, k, level.gap);
  return out;
}

/**
 * Transforms a plane, rows first either way, since they stream it into the cache. Its columns go
 * four abreast even over a wall, whose zeros do no harm.
 */
function transformPlane(box: Box, y: Line, plane: usize, source: usize, tile: usize, backwards: bool): void {
  const x = box.x;
  const pitch = box.pitch;
  const top = y.axis.first * pitch;
  const rows = y.axis.last - y.axis.first + 1;
  const left = plane + 8 * x.axis.first;
  const columns = min((x.axis.last - x.axis.first + 4) & ~3, x.axis.cells + 1 - x.axis.first);
  if (backwards) {
    inverse(x, plane + top, pitch, rows, 8, tile);
    inverse(y, left, 8, columns, pitch, tile);
    // Round-off leaks between the lines of a tile.
    for (let row = plane; row < plane + box.slice; row += pitch) closeLine(x.axis, row, 8, false);
  } else {
    forward(x, plane + top, source + top, pitch, rows, 8, tile);
    forward(y, left, left, 8, columns, pitch, tile);
  }
}

/** Does a stage's action on `count` slices from k on: one plane, or up to four rows. */
function act(stage: Stage, field: usize, k: usize, count: usize, scratch: usize): void {
  const box = stage.box;
  const y = box.y;
  const level = stage.level;
  const at = field + k * box.slice;
  const step = stage.step;
  const apart = step * box.slice;
  const end = k + count * step;
  switch (stage.action) {
    case Action.walls:
      for (; k < end; k += step) walls(box, field, k);
      break;
    case Action.reduce:
      for (; k < end; k += step) reduce(box, level!, field, k, scratch);
      break;
    case Action.analyse: {
      let source = at;
      if (level) for (; k < end; k += step) source = reduce(box, level, field, k, scratch);
      if (y) transformPlane(box, y, at, source, scratch, false);
      else forward(box.x, at, at, apart, count, 8, scratch);
      break;
    }
    case Action.synthesise:
      if (y) transformPlane(box, y, at, at, scratch, true);
      else inverse(box.x, at, apart, count, 8, scratch);
      break;
    case Action.recover:
      recover(box, level!, field, k, step, count, scratch);
  }
}

/** slice <- slice + coupling (the slices `gap` bytes to either side) */
function addNeighbours(slice: usize, gap: usize, bytes: usize, coupling: f64): void {
  const c = both(coupling);
  const end = slice + bytes;
  let at = slice;
  for (; at + 32 <= end; at += 32) {
    const below = at - gap;
    const above = at + gap;
    put(at, add(re(at), mul(c, add(re(below), re(above)))), add(im(at), mul(c, add(im(below), im(above)))));
  }
  for (; at < end; at += 8)
    store<f64>(at, load<f64>(at) + coupling * (load<f64>(at - gap) + load<f64>(at + gap)));
}

function recover(
  box: Box,
  level: Level,
  field: usize,
  k: usize,
  step: usize,
  count: usize,
  scratch: usize,
): void {
  const at = field + k * box.slice;
  const apart = step * box.slice;
  const s = level.recovery;
  const gap = level.gap * box.slice;
  // Without a mass the recovery is f + b (below + above), which the sweep along x can form as it goes.
  if (!s.mixed && !box.y && count == 4) {
    recoverRows(box.x.axis, level.factor, at, gap, s.b, scratch);
  } else {
    for (let i: usize = 0, slice = at; i < count; i++, slice += apart) {
      if (s.mixed) apply(box, s, slice, slice, field, k + i * step, level.gap);
      else addNeighbours(slice, gap, box.slice, s.b);
    }
    if (level.factor) solveRows(box.x.axis, level.factor, at, apart, count, scratch);
  }
  if (level.secondFactor) solveRows(box.x.axis, level.secondFactor, at, apart, count, scratch);
  runAll(level.planar, at, scratch);
}

/** A whole solve, on this thread. */
function runAll(stage: Stage | null, field: usize, scratch: usize): void {
  if (!stage) return;
  run(stage, field, 0, stage.count, scratch);
  runAll(stage.next, field, scratch);
}

function run(stage: Stage, field: usize, from: usize, to: usize, scratch: usize): void {
  if (stage.action == Action.solve) return solveColumns(stage.box.columns, field, 8 * from, 8 * to);
  const together: usize = stage.box.y ? 1 : 4;
  for (let i = from; i < to; i += together)
    act(stage, field, stage.first + i * stage.step, min(together, to - i), scratch);
}

export function boxStage(stage: Stage, task: usize, scratch: usize, field: usize): void {
  const from = task * stage.batch;
  run(stage, field, from, min(from + stage.batch, stage.count), scratch);
}

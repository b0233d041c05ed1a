// Lines to modes and back, four at a time: fold, twist, evaluate. The way back is the transpose.
import { Axis, End, closeLine } from './axis';
import { Pass, evaluate, evaluateTransposed } from './fft';
import { Twist, fold, foldEnds, foldEndsTransposed, foldTransposed, twist } from './folds';
import { CELL, scaleCell, zero } from './simd';
import { gather, scatter } from './tiles';

/** The transform along one axis. Offsets count bytes from the start of the tile. */
@unmanaged
export class Line {
  axis: Axis;
  /** Where node 0 is. The odd count that folding leaves is mirrored into the room before it. */
  origin: usize;
  /** The length at which folding stops. */
  folded: usize;
  twist: Twist | null;
  passes: Pass | null;
  slots: usize;
  forwardFactors: usize;
  inverseFactors: usize;
  /** Where the work space of the FFT is. */
  work: usize;
}

/** Replaces the nodes x_j by 2 sum_j x_j mode(k, j), with trapezoidal weights, up to order and sign. */
function analyse(line: Line, tile: usize): void {
  const axis = line.axis;
  const nodes = tile + line.origin;
  const bytes = axis.cells * CELL;
  const end = nodes + bytes;
  zero(tile, line.origin + axis.first * CELL);
  if (axis.lower == End.neumann) scaleCell(nodes, nodes, 0.5);
  if (axis.upper == End.neumann) scaleCell(end, end, 0.5);
  for (let m = bytes / 2; m >= line.folded; m /= 2) {
    if (axis.lower == End.dirichlet) {
      scaleCell(nodes + m, nodes + m, 2);
      fold(nodes, m, true);
    } else {
      foldEnds(nodes, nodes + m, end);
      fold(nodes, m, false);
    }
  }
  if (line.twist) twist(line.twist!, tile, false);
  evaluate(line.passes, tile, tile + line.work);
}

function synthesise(line: Line, tile: usize): void {
  const axis = line.axis;
  const nodes = tile + line.origin;
  const bytes = axis.cells * CELL;
  evaluateTransposed(line.passes, tile, tile + line.work);
  if (line.twist) twist(line.twist!, tile, true);
  for (let m = line.folded; m < bytes; m *= 2) {
    if (axis.lower == End.dirichlet) {
      scaleCell(nodes + m, nodes + m, 2);
      foldTransposed(nodes, m, true);
    } else {
      foldEndsTransposed(nodes, nodes + m, nodes + bytes);
      foldTransposed(nodes, m, false);
    }
  }
}

/** Transforms `count` lines that start `step` bytes apart. Only unknowns are read and written. */
export function forward(
  line: Line,
  to: usize,
  from: usize,
  step: usize,
  count: usize,
  stride: usize,
  tile: usize,
): void {
  const first = line.axis.first;
  const last = line.axis.last;
  for (let l: usize = 0; l < count; l += 4) {
    const lines = min<usize>(4, count - l);
    gather(tile + line.origin, from + l * step, step, lines, stride, first, last, 0, 0, false);
    analyse(line, tile);
    scatter(tile, to + l * step, step, lines, stride, first, last, line.slots, line.forwardFactors, true);
  }
}

export function inverse(line: Line, at: usize, step: usize, count: usize, stride: usize, tile: usize): void {
  const first = line.axis.first;
  const last = line.axis.last;
  for (let l: usize = 0; l < count; l += 4) {
    const lines = min<usize>(4, count - l);
    zero(tile, 2 * line.origin); // Half of the mirrored polynomial's roots stand for no mode.
    gather(tile, at + l * step, step, lines, stride, first, last, line.slots, line.inverseFactors, true);
    synthesise(line, tile);
    scatter(tile + line.origin, at + l * step, step, lines, stride, first, last, 0, 0, false);
  }
}

/** Groups of `count` lines, `step` bytes apart within a group. A task is part of one group. */
@unmanaged
export class TransformJob {
  line: Line;
  field: usize;
  stride: usize;
  step: usize;
  count: usize;
  batch: usize;
  backwards: u32;
}

export function transform(job: TransformJob, task: usize, tile: usize): void {
  const line = job.line;
  const step = job.step;
  const stride = job.stride;
  const parts = (job.count + job.batch - 1) / job.batch;
  const first = (task % parts) * job.batch;
  const count = min(job.batch, job.count - first);
  const at = job.field + (task / parts) * (line.axis.cells + 1) * stride + first * step;
  if (job.backwards) inverse(line, at, step, count, stride, tile);
  else forward(line, at, at, step, count, stride, tile);
  for (let l: usize = 0; l < count; l++) closeLine(line.axis, at + l * step, stride, job.backwards != 0);
}

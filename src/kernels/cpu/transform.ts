// Plans the transforms of wasm/transform.ts.
import type { Step, Vector } from '../backend.js';
import type { Axis } from '../box.js';
import { frequency, unknowns } from '../modes.js';
import type { Lines } from '../transform.js';
import { CELL, planFft, type Polynomial } from './fft.js';
import { End } from './wasm.generated.js';
import { batchSize, type CpuWorkspace } from './workspace.js';

/** Nanoseconds to transform one node. */
export const TRANSFORM_COST = 2;

export interface Line {
  readonly record: number;
  /** The scratch that it needs. */
  readonly tileBytes: number;
}

export function axisRecord(workspace: CpuWorkspace, axis: Axis): number {
  const [first, last] = unknowns(axis);
  return workspace.record('Axis', {
    cells: axis.cells,
    lower: End[axis.lower],
    upper: End[axis.upper],
    first,
    last,
  });
}

/** With c_j = alpha x_j + beta x_(n-j), the polynomial's values are 2 sum_j x_j mode(k, j). */
const TWISTS = {
  'dirichlet dirichlet': { alphaIm: -1, betaIm: 1 },
  'neumann neumann': { alphaRe: 1, betaRe: 1 },
  'dirichlet neumann': { alphaIm: -1, betaRe: 1 },
  'neumann dirichlet': { alphaRe: 1, betaIm: -1 },
  'periodic periodic': { alphaRe: 1, alphaIm: -1, betaRe: 1, betaIm: 1 },
};

export function planLine(workspace: CpuWorkspace, axis: Axis): Line {
  const { cells, lower, upper } = axis;
  const periodic = lower === 'periodic';
  // Like ends fold in half while the count is even. What is left is mirrored about node 0.
  const folds = lower === upper && !periodic;
  const folded = folds ? cells / (cells & -cells) : cells;
  const origin = folds ? folded : 0;
  const polynomials: Polynomial[] = [];
  for (let m = folded; m < cells; m *= 2) polynomials.push({ start: origin + m, length: m, turn: 1 / 4 });
  const twisted = folded > 1 || lower !== 'dirichlet';
  if (twisted) polynomials.push({ start: 0, length: origin + folded, turn: lower === upper ? 0 : 1 / 4 });
  const { passes, turns, workBytes } = planFft(workspace, polynomials);

  const slots = new Int32Array(cells + 1);
  const forward = new Float64Array(cells + 1);
  const inverse = new Float64Array(cells + 1);
  for (let cell = twisted ? 0 : 2 * origin; cell < turns.length; cell++) {
    // A root below the real axis stands for the mode of its conjugate, whose sine is opposite.
    const conjugate = !periodic && turns[cell] > 0.5;
    const angle = 2 * Math.PI * (conjugate ? 1 - turns[cell] : turns[cell]);
    const k = Math.round((angle - frequency(axis, 0)) / (frequency(axis, 1) - frequency(axis, 0)));
    // The mirrored polynomial is z^origin times the sum that is wanted.
    const shifted = cell < 2 * origin ? Math.sign(Math.cos(angle * origin)) : 1;
    const squaredNorm = periodic || (folds && k % cells === 0) ? cells : cells / 2;
    slots[k] = cell * CELL;
    inverse[k] = (conjugate && lower === 'dirichlet' ? -shifted : shifted) / 2;
    forward[k] = inverse[k] / squaredNorm;
  }

  const twist = {
    ...TWISTS[`${lower} ${upper}` as keyof typeof TWISTS],
    bytes: (origin + folded) * CELL,
    constant: upper === 'neumann' ? (origin + cells) * CELL : 0,
  };
  const work = (origin + cells + 1) * CELL;
  const record = workspace.record('Line', {
    axis: axisRecord(workspace, axis),
    origin: origin * CELL,
    folded: folded * CELL,
    twist: twisted ? workspace.record('Twist', twist) : 0,
    passes,
    slots: workspace.table(slots),
    forwardFactors: workspace.table(forward),
    inverseFactors: workspace.table(inverse),
    work,
  });
  return { record, tileBytes: work + workBytes };
}

export function cpuTransform(
  workspace: CpuWorkspace,
  { axis, inner, outer }: Lines,
  direction: 'forward' | 'inverse',
  field: Vector,
): Step {
  const line = planLine(workspace, axis);
  const nodes = axis.cells + 1;
  const [groups, count, step] = inner === 1 ? [1, outer, 8 * nodes] : [outer, inner, 8];
  const batch = batchSize(TRANSFORM_COST * nodes, 8);
  const record = workspace.record('TransformJob', {
    line: line.record,
    field: workspace.address(field),
    stride: 8 * inner,
    step,
    count,
    batch,
    backwards: Number(direction === 'inverse'),
  });
  const tasks = groups * Math.ceil(count / batch);
  return workspace.job(
    'transform',
    record,
    tasks,
    TRANSFORM_COST * field.length,
    workspace.scratch(line.tileBytes),
  );
}

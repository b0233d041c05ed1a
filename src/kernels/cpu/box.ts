// The box solve, by Fourier analysis and cyclic reduction (Hockney's FACR). Along the last axis,
//
//   A = L + C K,   that is,   -C u_(k-1) + D u_k - C u_(k+1) = f_k   with   D = L + 2 C,
//
// where L, C and D act within a slice and commute. Transforming the slices makes them numbers, and
// leaves one tridiagonal system for each mode. A step of reduction first eliminates the odd slices:
//
//   (L (L + 4 C) + C^2 K) u = D f_k + C (f_(k-1) + f_(k+1))   on the even ones,
//
// which halves the transforms. The odd slices then follow from D, a solve in one dimension fewer.
import type { Step, Vector } from '../backend.js';
import type { Axis, BoxOperator } from '../box.js';
import { eigenvalue, unknowns } from '../modes.js';
import { CELL } from './fft.js';
import { expand, mix, splitLast, sliceStencil, STENCIL_COST, times, type Terms } from './stencil.js';
import { axisRecord, planLine, TRANSFORM_COST, type Line } from './transform.js';
import { CHUNK, planColumns, planRows } from './tridiagonal.js';
import { Action } from './wasm.generated.js';
import { batchSize, type CpuWorkspace } from './workspace.js';

export { cpuStencil } from './stencil.js';

/** Reduction multiplies round-off by the condition number of D. These bound it for one step, and two. */
const SAFE_ONCE = 10;
const SAFE_TWICE = 4;
/** Columns in a task, at most: enough for the hardware to prefetch, few enough to stay in the cache. */
const STRIP = 768;

interface Stage {
  readonly record: number;
  readonly tasks: number;
  readonly cost: number;
}

/** A plan that works on any field of its shape. The records of its stages are linked in order. */
interface Box {
  readonly stages: readonly Stage[];
  readonly scratchBytes: number;
}

function valueAt([one, x, y = 0, xy = 0]: Terms, kx: number, ky: number): number {
  return one + x * kx + (y + xy * kx) * ky;
}

/** The terms' value on each mode of a slice, and 0 in the slots that hold none. */
function spectrum(terms: Terms, [x, y]: readonly Axis[]): Float64Array {
  const pitch = x.cells + 1;
  const values = new Float64Array(pitch * (y ? y.cells + 1 : 1));
  const along = Float64Array.from({ length: pitch }, (_, k) => eigenvalue(x, k));
  const [left, right] = unknowns(x);
  const [top, bottom] = y ? unknowns(y) : [0, 0];
  for (let j = top; j <= bottom; j++) {
    const ky = y ? eigenvalue(y, j) : 0;
    const constant = valueAt(terms, 0, ky);
    const slope = terms[1] + (y ? terms[3] * ky : 0);
    for (let i = left; i <= right; i++) values[j * pitch + i] = constant + slope * along[i];
  }
  return values;
}

/** How many steps of reduction are possible, safe and worth their cost. */
function countLevels(axes: readonly Axis[], coupling: Terms, diagonal: Terms): number {
  const { cells } = axes.at(-1)!;
  const planar = axes.length === 2;
  // Eliminated rows would need a cyclic solve along x.
  if (planar && axes[0].lower === 'periodic') return 0;
  const corners = [0, 4].flatMap((kx) => [0, 4].map((ky) => valueAt(diagonal, kx, ky)));
  const bounded = (limit: number): boolean => Math.max(...corners) / Math.min(...corners) <= limit;
  // The second step multiplies by C^2, which is cheap only if C is a number.
  if (planar && coupling[1] === 0 && cells % 4 === 0 && cells >= 8 && bounded(SAFE_TWICE)) return 2;
  return cells % 2 === 0 && cells >= 4 && bounded(SAFE_ONCE) ? 1 : 0;
}

/** The records of the steps. Each reduced equation is divided by `unit`, so that powers stay in range. */
function planLevels(
  workspace: CpuWorkspace,
  axes: readonly Axis[],
  lines: readonly Line[],
  count: number,
  [coupling, diagonal]: [Terms, Terms],
  unit: number,
): { levels: number[]; scratchBytes: number } {
  if (count === 0) return { levels: [], scratchBytes: 0 };
  const [c, d] = [times(1 / unit, coupling), times(1 / unit, diagonal)];
  const x = axisRecord(workspace, axes[0]);
  const stencil = (centre: Terms, around: Terms): number => sliceStencil(workspace, x, centre, around);
  const rows = ([one, kx]: Terms): number => planRows(workspace, axes[0], one, kx);
  const once = { gap: 1, reduction: stencil(d, c), recovery: stencil([1], coupling) };
  if (axes.length === 3) {
    const { stages, scratchBytes } = planBox(workspace, axes.slice(0, 2), diagonal, lines.slice(0, 1), true);
    return { levels: [workspace.record('Level', { ...once, planar: stages[0].record })], scratchBytes };
  }
  const levels = [workspace.record('Level', { ...once, factor: rows(diagonal) })];
  if (count === 2) {
    // After one step the diagonal is D^2 - 2 C^2 = (D + sqrt(2) C) (D - sqrt(2) C).
    const [plus, minus] = [Math.SQRT2, -Math.SQRT2].map((root) => mix(1, d, root, c));
    const square = [c[0] ** 2];
    levels.push(
      workspace.record('Level', {
        gap: 2,
        inner: stencil(plus, []),
        reduction: stencil(minus, square),
        recovery: stencil([1], times(unit, square)),
        factor: rows(times(unit, plus)),
        secondFactor: rows(minus),
      }),
    );
  }
  return { levels, scratchBytes: (axes[0].cells + 1) * CELL };
}

/** The actions of a solve, in order, each cut into tasks. */
function schedule(axes: readonly Axis[], levels: readonly number[], nested: boolean, threads: number) {
  const last = axes.at(-1)!;
  const nodes = axes.slice(0, -1).reduce((count, { cells }) => count * (cells + 1), 1);
  const gap = 2 ** levels.length;
  const transformCost = TRANSFORM_COST * (axes.length - 1);

  /** An action on the slices first..final, `step` apart, at `cost` for each of their nodes. */
  const slices = (action: number, [first, final]: number[], step: number, cost: number, level = 0) => {
    const count = (final - first) / step + 1;
    const batch = batchSize(cost * nodes, axes.length === 2 ? 4 : 1);
    return { action, level, first, step, count, batch, cost: cost * nodes * count };
  };
  const kept = (step: number): number[] =>
    unknowns({ ...last, cells: last.cells / step }).map((k) => k * step);
  const recover = (level: number, index: number) =>
    slices(Action.recover, [2 ** index, last.cells - 2 ** index], 2 * 2 ** index, transformCost, level);
  const walls = slices(Action.walls, [0, last.cells], 1, 8 / (axes[0].cells + 1));
  // Columns are independent, so the strips may suit the threads without changing the result.
  const strips = Math.ceil(nodes / STRIP / threads) * threads;
  const strip = Math.ceil(nodes / strips / CHUNK) * CHUNK;
  // The recovery reads a periodic copy as the neighbour of the last slice.
  const solved = gap > 1 && last.upper === 'periodic' ? [0, last.cells] : kept(gap);
  return [
    ...(nested ? [] : [walls]),
    // The last step of reduction runs with the transform, while its slices are in the cache.
    ...(levels.length === 2 ? [slices(Action.reduce, kept(2), 2, STENCIL_COST, levels[0])] : []),
    slices(Action.analyse, kept(gap), gap, transformCost, levels.at(-1)),
    { action: Action.solve, count: nodes, batch: strip, cost: (nodes * last.cells) / gap },
    slices(Action.synthesise, solved, gap, transformCost),
    ...levels.map(recover).reverse(),
    ...(axes.some(({ lower }) => lower === 'periodic') ? [walls] : []),
  ];
}

/** `lines` are the transforms along all axes but the last. A `nested` plan finds its walls cleared. */
function planBox(
  workspace: CpuWorkspace,
  axes: readonly Axis[],
  terms: Terms,
  lines: readonly Line[],
  nested = false,
): Box {
  const last = axes.at(-1)!;
  const [within, coupling] = splitLast(terms);
  const diagonal = mix(1, within, 2, coupling);
  const unit = diagonal[0];
  const singular = terms[0] === 0 && axes.every(({ lower, upper }) => ![lower, upper].includes('dirichlet'));
  // The mean of a singular problem is found in the first mode of every slice, so all are transformed.
  const depth = singular ? 0 : countLevels(axes, coupling, diagonal);
  const { levels, scratchBytes } = planLevels(workspace, axes, lines, depth, [coupling, diagonal], unit);

  const shifts = spectrum(within, axes.slice(0, -1));
  const couplings = spectrum(coupling, axes.slice(0, -1));
  for (let level = 0; level < depth; level++) {
    for (let i = 0; i < shifts.length; i++) {
      shifts[i] *= (shifts[i] + 4 * couplings[i]) / unit;
      couplings[i] *= couplings[i] / unit;
    }
  }
  const nodes = shifts.length;
  const gap = 2 ** depth;
  const kept = { ...last, cells: last.cells / gap };
  const columns = planColumns(workspace, kept, 8 * nodes * gap, shifts, couplings, singular);

  const spare = Math.max(scratchBytes, ...lines.map((line) => line.tileBytes));
  const box = workspace.record('Box', {
    x: lines[0].record,
    y: lines[1]?.record,
    last: axisRecord(workspace, last),
    pitch: 8 * (axes[0].cells + 1),
    slice: 8 * nodes,
    spare,
    columns,
  });

  const stages: Stage[] = [];
  for (const { cost, ...fields } of schedule(axes, levels, nested, workspace.threads).reverse()) {
    const record = workspace.record('Stage', { ...fields, box, next: stages[0]?.record });
    stages.unshift({ record, tasks: Math.ceil(fields.count / fields.batch), cost });
  }
  return { stages, scratchBytes: spare + 8 * nodes };
}

export function cpuBoxSolve(workspace: CpuWorkspace, operator: BoxOperator, field: Vector): Step {
  const lines = operator.axes.slice(0, -1).map((axis) => planLine(workspace, axis));
  const { stages, scratchBytes } = planBox(workspace, operator.axes, expand(operator), lines);
  const scratch = workspace.scratch(scratchBytes);
  const jobs = stages.map(({ record, tasks, cost }) =>
    workspace.job('boxStage', record, tasks, cost, scratch),
  );
  const address = workspace.address(field);
  return () => {
    for (const job of jobs) job(address);
  };
}

// Factors shift + coupling K on an axis that is not periodic. The equation of a Neumann end is
// halved, and each pivot is kept as coupling + excess: the textbook recurrence forms
// shift + 2 coupling, which rounds away the small shift of a smooth mode.
import type { Axis } from '../box.js';
import { eigenvalue, unknowns } from '../modes.js';
import { axisRecord, planLine } from './transform.js';
import type { CpuWorkspace } from './workspace.js';

/** Columns whose pivots are stored together. */
export const CHUNK = 16;

function firstExcess({ lower }: Axis, shift: number, coupling: number): number {
  return lower === 'neumann' ? shift / 2 : shift + coupling;
}

function nextExcess(shift: number, coupling: number, excess: number): number {
  return shift + coupling * (excess / (coupling + excess));
}

/** The reciprocal of the last pivot. In a singular system it is 0, which pins the last node. */
function closing({ upper }: Axis, shift: number, coupling: number, excess: number): number {
  const pivot = upper === 'neumann' ? excess - shift / 2 : excess + coupling;
  return pivot === 0 ? 0 : 1 / pivot;
}

/** The table that wasm/rows.ts solves with. */
export function planRows(workspace: CpuWorkspace, axis: Axis, shift: number, coupling: number): number {
  const [first, last] = unknowns(axis);
  const factors = new Float64Array(2 * (last - first + 1));
  let excess = firstExcess(axis, shift, coupling);
  for (let j = first; j <= last; j++) {
    const pivot = j < last ? 1 / (coupling + excess) : closing(axis, shift, coupling, excess);
    factors[2 * (j - first)] = j === 0 || j === axis.cells ? pivot / 2 : pivot;
    factors[2 * (j - first) + 1] = coupling * pivot;
    excess = nextExcess(shift, coupling, excess);
  }
  return workspace.table(factors);
}

/** Pivots converge geometrically, within a few steps for all but the smoothest modes, and stop there. */
function tabulate(axis: Axis, shifts: Float64Array, couplings: Float64Array) {
  const [first, last] = unknowns(axis);
  const runs = new Int32Array(Math.ceil(shifts.length / CHUNK) + 1);
  // A column that holds no mode has no shift and no coupling. Its pivots stay 0.
  const excesses = shifts.map((shift, i) => firstExcess(axis, shift, couplings[i]));
  let pivots = new Float64Array(CHUNK * runs.length);
  let rows = 0;
  for (let start = 0; start < shifts.length; start += CHUNK) {
    const end = Math.min(start + CHUNK, shifts.length);
    for (let j = first, moving = true; j < last && moving; j++, rows++) {
      if (pivots.length === rows * CHUNK) {
        const full = pivots;
        pivots = new Float64Array(2 * full.length);
        pivots.set(full);
      }
      moving = false;
      for (let i = start; i < end; i++) {
        const excess = excesses[i];
        if (couplings[i] + excess === 0) continue;
        pivots[rows * CHUNK + i - start] = 1 / (couplings[i] + excess);
        excesses[i] = nextExcess(shifts[i], couplings[i], excess);
        if (Math.abs(excesses[i] - excess) > Number.EPSILON * excess) moving = true;
      }
    }
    runs[start / CHUNK + 1] = rows;
  }
  const closings = excesses.map((excess, i) => closing(axis, shifts[i], couplings[i], excess));
  return { runs, pivots: pivots.subarray(0, rows * CHUNK), closings };
}

/** The record of wasm/columns.ts, for columns whose points are `stride` bytes apart. */
export function planColumns(
  workspace: CpuWorkspace,
  axis: Axis,
  stride: number,
  shifts: Float64Array,
  couplings: Float64Array,
  singular: boolean,
): { record: number; tileBytes: number } {
  const common = { axis: axisRecord(workspace, axis), stride, couplings: workspace.table(couplings) };
  if (axis.lower === 'periodic') {
    const line = planLine(workspace, axis);
    const eigenvalues = workspace.table(
      Float64Array.from({ length: axis.cells }, (_, k) => eigenvalue(axis, k)),
    );
    const fields = { ...common, line: line.record, shifts: workspace.table(shifts), eigenvalues };
    return { record: workspace.record('Columns', fields), tileBytes: line.tileBytes };
  }
  const { runs, pivots, closings } = tabulate(axis, shifts, couplings);
  const record = workspace.record('Columns', {
    ...common,
    pivots: workspace.table(pivots),
    runs: workspace.table(runs),
    closing: workspace.table(closings),
    singular: Number(singular),
  });
  return { record, tileBytes: 0 };
}

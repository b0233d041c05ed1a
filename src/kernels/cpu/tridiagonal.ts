// Factors shift + coupling K. The equation of a Neumann end is halved, and each pivot is kept as
// coupling + excess: the textbook recurrence forms shift + 2 coupling, which rounds away the small
// shift of a smooth mode.
import type { Axis } from '../box.js';
import { unknowns } from '../modes.js';
import { axisRecord } from './transform.js';
import type { CpuWorkspace } from './workspace.js';

/** Columns whose pivots are stored together. */
export const CHUNK = 16;

/** The last pivot, by what lies beyond the last node. An `even` or `odd` end mirrors half a cell away. */
const LAST_PIVOT = {
  dirichlet: (shift: number, coupling: number, excess: number) => excess + coupling,
  neumann: (shift: number, coupling: number, excess: number) => excess - shift / 2,
  even: (shift: number, coupling: number, excess: number) => excess,
  odd: (shift: number, coupling: number, excess: number) => excess + 2 * coupling,
};

/** Unknowns first, first + direction, ..., first + steps direction, and the ends before and after. */
interface Chain {
  readonly first: number;
  readonly direction: 1 | -1;
  readonly steps: number;
  readonly start: 'dirichlet' | 'neumann';
  readonly end: keyof typeof LAST_PIVOT;
}

/** One chain, or on a periodic axis two: the even part from the front, and the odd part from the back. */
function chains(axis: Axis): Chain[] {
  const { cells, lower, upper } = axis;
  const [first, last] = unknowns(axis);
  if (lower !== 'periodic' && upper !== 'periodic')
    return [{ first, direction: 1, steps: last - first, start: lower, end: upper }];
  const [even, odd] = cells % 2 === 0 ? (['neumann', 'dirichlet'] as const) : (['even', 'odd'] as const);
  const halves: Chain[] = [
    { first, direction: 1, steps: cells >> 1, start: 'neumann', end: even },
    { first: last, direction: -1, steps: (last >> 1) - 1, start: 'dirichlet', end: odd },
  ];
  return halves.filter(({ steps }) => steps >= 0);
}

function firstExcess({ start }: Chain, shift: number, coupling: number): number {
  return start === 'neumann' ? shift / 2 : shift + coupling;
}

function nextExcess(shift: number, coupling: number, excess: number): number {
  return shift + coupling * (excess / (coupling + excess));
}

/** The reciprocal of the last pivot. In a singular system it is 0, which pins the last node. */
function closing({ end }: Chain, shift: number, coupling: number, excess: number): number {
  const pivot = LAST_PIVOT[end](shift, coupling, excess);
  return pivot === 0 ? 0 : 1 / pivot;
}

/** The table that wasm/rows.ts solves with. The axis is not periodic. */
export function planRows(workspace: CpuWorkspace, axis: Axis, shift: number, coupling: number): number {
  const [chain] = chains(axis);
  const factors = new Float64Array(2 * (chain.steps + 1));
  for (let j = 0, excess = firstExcess(chain, shift, coupling); j <= chain.steps; j++) {
    const pivot = j < chain.steps ? 1 / (coupling + excess) : closing(chain, shift, coupling, excess);
    const onWall = (chain.first + j) % axis.cells === 0;
    factors[2 * j] = onWall ? pivot / 2 : pivot;
    factors[2 * j + 1] = coupling * pivot;
    excess = nextExcess(shift, coupling, excess);
  }
  return workspace.table(factors);
}

/** Pivots converge geometrically, within a few steps for all but the smoothest modes, and stop there. */
function tabulate(workspace: CpuWorkspace, chain: Chain, shifts: Float64Array, couplings: Float64Array) {
  const runs = new Int32Array(Math.ceil(shifts.length / CHUNK) + 1);
  const excesses = shifts.map((shift, i) => firstExcess(chain, shift, couplings[i]));
  let pivots = new Float64Array(CHUNK * runs.length);
  let rows = 0;
  for (let start = 0; start < shifts.length; start += CHUNK) {
    const end = Math.min(start + CHUNK, shifts.length);
    for (let j = 0, moving = true; j < chain.steps && moving; j++, rows++) {
      if (pivots.length === rows * CHUNK) {
        const full = pivots;
        pivots = new Float64Array(2 * full.length);
        pivots.set(full);
      }
      moving = false;
      for (let i = start; i < end; i++) {
        const excess = excesses[i];
        // A column that holds no mode has no shift and no coupling. Its pivots stay 0.
        if (couplings[i] + excess === 0) continue;
        pivots[rows * CHUNK + i - start] = 1 / (couplings[i] + excess);
        excesses[i] = nextExcess(shifts[i], couplings[i], excess);
        if (Math.abs(excesses[i] - excess) > Number.EPSILON * excess) moving = true;
      }
    }
    runs[start / CHUNK + 1] = rows;
  }
  return {
    runs: workspace.table(runs),
    pivots: workspace.table(pivots.subarray(0, rows * CHUNK)),
    closing: workspace.table(excesses.map((excess, i) => closing(chain, shifts[i], couplings[i], excess))),
  };
}

/** The record of wasm/columns.ts, for columns whose points are `stride` bytes apart. */
export function planColumns(
  workspace: CpuWorkspace,
  axis: Axis,
  stride: number,
  shifts: Float64Array,
  couplings: Float64Array,
  singular: boolean,
): number {
  const couplingTable = workspace.table(couplings);
  const [sweep, oddSweep] = chains(axis).map((chain) =>
    workspace.record('Sweep', {
      top: chain.first * stride,
      stride: chain.direction * stride,
      steps: chain.steps,
      halveTop: Number(chain.start === 'neumann'),
      halveBottom: Number(chain.end === 'neumann'),
      couplings: couplingTable,
      ...tabulate(workspace, chain, shifts, couplings),
    }),
  );
  const fields = { axis: axisRecord(workspace, axis), stride, singular: Number(singular), sweep, oddSweep };
  return workspace.record('Columns', fields);
}

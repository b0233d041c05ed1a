import type { Step } from '../backend.js';
import type { GemmShape, Strided } from '../gemm.js';
import { CELL } from './fft.js';
import { batchSize, type CpuWorkspace } from './workspace.js';

/** Nanoseconds for a product in a tile, and for one on its own. */
const TILED = 0.2;
const LONE = 1;
/** A matrix of up to this many products does not repay tiling. */
const SMALL = 16;

export function cpuGemm(
  workspace: CpuWorkspace,
  shape: GemmShape,
  a: Strided,
  b: Strided,
  keep: 0 | 1,
  c: Strided,
): Step {
  const [batch, rows, columns, terms] = shape;
  const operand = ({ vector, offset, strides }: Strided): number =>
    workspace.record('Operand', {
      first: workspace.address(vector) + 8 * offset,
      batch: 8 * strides[0],
      row: 8 * strides[1],
      column: 8 * strides[2],
    });
  const small = rows * columns * terms <= SMALL;
  const items = small ? batch : batch * Math.ceil(columns / 4);
  const cost = rows * terms * (small ? LONE * columns : TILED * 4);
  const share = batchSize(cost);
  const operands = { a: operand(a), b: operand(b), c: operand(c) };
  const record = workspace.record('Gemm', { ...operands, rows, columns, terms, keep, items, share });
  const tasks = Math.ceil(items / share);
  return small
    ? workspace.job('smallGemm', record, tasks, items * cost)
    : workspace.job('tiledGemm', record, tasks, items * cost, workspace.scratch(CELL * terms));
}

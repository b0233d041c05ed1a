import type { BlockData, Matrix, SparseData } from '../products.js';
import { batchSize, type CpuWorkspace, type Scratch } from './workspace.js';

/** Nanoseconds for an entry that is gathered, and for one that is read in order. */
const GATHERED = 1.2;
const STREAMED = 0.5;

/** `costBefore(i)` is the cost of the rows, or blocks, before i. Tasks get about equal shares of it. */
function matrix(
  workspace: CpuWorkspace,
  name: 'sparse' | 'blocks',
  { starts, columns }: SparseData | BlockData,
  fields: { values: number; targets?: number; width?: number },
  costBefore: (item: number) => number,
  scratch?: Scratch,
): Matrix {
  const items = starts.length - 1;
  const budget = batchSize(1);
  const shares = [0];
  for (let item = 1, spent = costBefore(0); item <= items; item++) {
    const cost = costBefore(item);
    if (item < items && cost - spent < budget) continue;
    shares.push(item);
    spent = cost;
  }
  const stored = {
    ...fields,
    shares: workspace.table(Int32Array.from(shares)),
    starts: workspace.table(starts),
    columns: workspace.table(columns),
  };
  return products(workspace, name, stored, shares.length - 1, costBefore(items), scratch);
}

/** A function of its own, so that the matrix closes over no host array. */
function products(
  workspace: CpuWorkspace,
  name: 'sparse' | 'blocks',
  stored: Record<string, number>,
  tasks: number,
  cost: number,
  scratch?: Scratch,
): Matrix {
  return {
    product(x, keep, y) {
      const record = workspace.record('Product', {
        ...stored,
        x: workspace.address(x),
        y: workspace.address(y),
        keep,
      });
      return workspace.job(name, record, tasks, cost, scratch);
    },
  };
}

export function cpuSparse(workspace: CpuWorkspace, data: SparseData): Matrix {
  const fields = {
    values: workspace.table(data.values),
    targets: data.targets && workspace.table(data.targets),
  };
  return matrix(workspace, 'sparse', data, fields, (row) => GATHERED * (data.starts[row] + 2 * row));
}

export function cpuBlocks(workspace: CpuWorkspace, data: BlockData): Matrix {
  const { width, starts } = data;
  const fields = { values: workspace.address(data.values), width };
  const costBefore = (block: number): number => width * (STREAMED * starts[block] + GATHERED * block);
  return matrix(workspace, 'blocks', data, fields, costBefore, workspace.scratch(8 * (width + 1)));
}

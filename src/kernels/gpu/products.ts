import { blocksShader } from '../../shaders/blocks.js';
import { sparseShader } from '../../shaders/sparse.js';
import { FAN_IN } from '../../shaders/sum.js';
import { sequence } from '../backend.js';
import type { BlockData, Matrix, SparseData } from '../products.js';
import type { GpuWorkspace } from './workspace.js';

const indices = (count: number): Int32Array => new Int32Array(count).map((_, i) => i);

export function gpuSparse(workspace: GpuWorkspace, data: SparseData): Matrix {
  const { starts } = data;
  const tooLong = starts.some((start, r) => r > 0 && start - starts[r - 1] > FAN_IN);
  return tooLong ? longRows(workspace, data) : shortRows(workspace, data);
}

function shortRows(workspace: GpuWorkspace, { starts, columns, values, targets }: SparseData): Matrix {
  const count = starts.length - 1;
  const tables = {
    starts: workspace.table(starts),
    columns: workspace.table(columns),
    values: workspace.table(new Float32Array(values)),
    targets: workspace.table(targets ?? indices(count)),
  };
  return { product: (x, keep, y) => workspace.step(sparseShader, { ...tables, x, y }, { count, keep }) };
}

/** Cuts the rows into pieces. A second matrix, of ones, adds those up, and is cut in turn: a tree. */
function longRows(workspace: GpuWorkspace, { starts, columns, values, targets }: SparseData): Matrix {
  const cuts: number[] = [];
  const firstPieces = new Int32Array(starts.length);
  for (let r = 1; r < starts.length; r++) {
    for (let entry = starts[r - 1]; entry < starts[r]; entry += FAN_IN) cuts.push(entry);
    firstPieces[r] = cuts.length;
  }
  const count = cuts.length;
  cuts.push(starts[starts.length - 1]);
  const pieces = shortRows(workspace, { starts: Int32Array.from(cuts), columns, values });
  const ones = new Float64Array(count).fill(1);
  const totals = gpuSparse(workspace, {
    starts: firstPieces,
    columns: indices(count),
    values: ones,
    targets,
  });
  const partials = workspace.vector(count);
  return {
    product: (x, keep, y) => sequence(pieces.product(x, 0, partials), totals.product(partials, keep, y)),
  };
}

export function gpuBlocks(workspace: GpuWorkspace, { width, starts, columns, values }: BlockData): Matrix {
  const count = starts[starts.length - 1];
  const owners = new Int32Array(count);
  for (let b = 0; b + 1 < starts.length; b++) owners.fill(b, starts[b], starts[b + 1]);
  const tables = { owners: workspace.table(owners), columns: workspace.table(columns), values };
  return {
    product: (x, keep, y) => workspace.step(blocksShader, { ...tables, x, y }, { count, width, keep }),
  };
}

import type { Relaxation } from '../relaxation.js';
import { batchSize, type CpuWorkspace } from './workspace.js';

/** Nanoseconds for an entry of a row. */
const COST = 1.2;

export function cpuRelaxation(workspace: CpuWorkspace, mostRows: number, width: number): Relaxation {
  const batch = batchSize(COST * width);
  const stored = {
    columns: workspace.allocate(8 * Math.ceil((width * mostRows) / 2), 'any'),
    weights: workspace.allocate(8 * (width + 1) * mostRows, 'any'),
  };
  return {
    load(columns, weights) {
      const room = workspace.doubles(stored.weights, (width + 1) * mostRows);
      room.set(weights);
      new Int32Array(room.buffer, stored.columns, width * mostRows).set(columns);
    },
    on(b, x) {
      const operands = { b: workspace.address(b), x: workspace.address(x) };
      const record = workspace.record('Relaxing', { ...stored, ...operands, width, batch });
      return (first, count) => {
        workspace.amend('Relaxing', record, { first, end: first + count });
        workspace.job('relax', record, Math.ceil(count / batch), COST * width * count)();
      };
    },
  };
}

// Plans the sort of wasm/bins.ts, and the work point by point on either side of it.
import { batchSize, type CpuWorkspace, type KernelName } from './workspace.js';

/** Nanoseconds to find a point's cell, or to copy it. */
export const POINT_COST = 10;
const BATCH = batchSize(POINT_COST);

/** Tasks for independent items that together cost `cost`. Each takes every so many, which evens out clusters. */
export function shares(items: number, cost: number): number {
  return Math.min(items, Math.ceil(cost / batchSize(1)));
}

export class Bins {
  readonly record: number;
  private room = 0;

  constructor(
    private readonly workspace: CpuWorkspace,
    capacity: number,
  ) {
    const [keys, order] = [0, 1].map(() => workspace.allocate(4 * capacity, 'any'));
    this.record = workspace.record('Bins', { keys, order, batch: BATCH });
  }

  /** Makes room for so many cells. It at least doubles, since outgrown room is not given back. */
  reserve(cells: number): void {
    if (cells <= this.room) return;
    const room = Math.max(cells, 2 * this.room);
    this.workspace.amend('Bins', this.record, { starts: this.workspace.allocate(4 * (room + 1), 'any') });
    this.room = room;
  }

  /** Sorts by the keys that a kernel writes. */
  sort(keys: KernelName, record: number, points: number, cells: number): void {
    this.reserve(cells);
    this.workspace.amend('Bins', this.record, { points, cells });
    this.eachPoint(keys, record, points);
    this.workspace.job('sortByCell', this.record, 1, 0)();
  }

  eachPoint(kernel: KernelName, record: number, points: number): void {
    this.workspace.job(kernel, record, Math.ceil(points / BATCH), POINT_COST * points)();
  }
}

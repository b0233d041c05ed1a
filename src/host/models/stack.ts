// Several fields on one grid, held in one vector as a run of nodes for each.
import type { Vector, Workspace } from '../../kernels/backend.js';
import type { Domain } from '../embedded/domain.js';
import type { Grid } from '../grid.js';
import type { Snapshot } from './model.js';

export async function readRuns(device: Workspace, vector: Vector, { size }: Grid): Promise<Float64Array[]> {
  const all = new Float64Array(vector.length);
  await device.read(vector, all);
  return Array.from({ length: all.length / size }, (_, run) => all.subarray(run * size, (run + 1) * size));
}

/** Runs that are left out are zero. */
export function writeRuns(
  device: Workspace,
  vector: Vector,
  { size }: Grid,
  runs: readonly Float64Array[],
): void {
  const all = new Float64Array(vector.length);
  runs.forEach((values, run) => all.set(values, run * size));
  device.write(vector, all);
}

/** A copy of a run as users see it: NaN outside. */
export function snapshotOf({ grid, inside }: Domain, run: Float64Array): Snapshot {
  const values = run.slice();
  for (let node = 0; node < values.length; node++) if (!inside[node]) values[node] = NaN;
  return { values, shape: grid.cells.map((cells) => cells + 1).reverse() };
}

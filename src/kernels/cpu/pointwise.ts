import { OPERATORS } from '../arithmetic/operators.js';
import type { Step, Vector } from '../backend.js';
import type { Routine, Slot } from '../pointwise.js';
import { rowModule, type Row } from './row-module.js';
import type { CpuWorkspace } from './workspace.js';

/** Nanoseconds for one entry of a scan. */
const COST = 0.4;

export function cpuPointwise(workspace: CpuWorkspace, routine: Routine): Step {
  const { memory } = workspace;
  const isShared = !(memory.buffer instanceof ArrayBuffer);
  const bytes = rowModule(
    routine,
    ({ vector, offset = 0 }) => workspace.address(vector) + 8 * offset,
    isShared,
  );
  const instance = new WebAssembly.Instance(new WebAssembly.Module(bytes), { env: { ...OPERATORS, memory } });
  const row = instance.exports.row as Row;
  const [nx, ny = 1, nz = 1] = routine.shape;
  return () => {
    workspace.assertAlive();
    for (let k = 0; k < nz; k++) for (let j = 0; j < ny; j++) row(8 * nx * (j + ny * k), j, k);
  };
}

export function cpuLargest(
  workspace: CpuWorkspace,
  { vector, offset = 0 }: Slot,
  length: number,
  into: Vector,
): Step {
  const [x, y] = [workspace.address(vector) + 8 * offset, workspace.address(into)];
  const record = workspace.record('Update', { x, y, chunk: 8 * length });
  return workspace.job('largest', record, into.length, COST * length * into.length);
}

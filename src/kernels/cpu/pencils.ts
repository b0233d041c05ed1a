// Plans the coupled line solves of wasm/pencils.ts.
import type { Step, Vector } from '../backend.js';
import type { Pencils } from '../pencils.js';
import { CHUNK, planColumns } from './tridiagonal.js';
import type { CpuWorkspace } from './workspace.js';

/** Lines in a task, at most. Both fields of a strip should stay in the cache. */
const STRIP = 256;
/** Nanoseconds for a node of both fields. */
const COST = 4;

export function cpuPencils(
  workspace: CpuWorkspace,
  { axis, shifts, vectors }: Pencils,
  fields: readonly Vector[],
): Step {
  const count = shifts.length / 2;
  const isFloating = axis.lower !== 'dirichlet' && axis.upper !== 'dirichlet';
  const ones = new Float64Array(count).fill(1);
  const [firstColumns, secondColumns] = [0, count].map((start) =>
    planColumns(
      workspace,
      axis,
      8 * count,
      shifts.slice(start, start + count),
      ones,
      isFloating && !shifts[start],
    ),
  );
  const strips = Math.ceil(count / STRIP / workspace.threads) * workspace.threads;
  const strip = Math.ceil(count / strips / CHUNK) * CHUNK;
  const [first, second] = fields.map((field) => workspace.address(field));
  const record = workspace.record('PencilJob', {
    first,
    second,
    firstColumns,
    secondColumns,
    vectors: workspace.table(vectors),
    strip: 8 * strip,
  });
  return workspace.job('solvePencils', record, Math.ceil(count / strip), COST * fields[0].length);
}

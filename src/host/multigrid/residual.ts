// The residual in f64. Rows are summed as differences from their own unknown: a plain sum would leave
// round-off in proportion to u, which a stiff inclusion multiplies by its contrast.
import type { HostWorkspace, Vector } from '../../kernels/backend.js';
import type { Differences } from '../../kernels/differences.js';
import type { SparseData } from '../../kernels/products.js';
import type { GridSystem } from './system.js';

/** The terms all but cancel, so the error of each addition is carried along. */
function rowSums({ starts, values }: SparseData): Float64Array {
  return new Float64Array(starts.length - 1).map((_, row) => {
    let sum = 0;
    let lost = 0;
    for (let m = starts[row]; m < starts[row + 1]; m++) {
      const next = sum + values[m];
      const added = next - sum;
      lost += sum - (next - added) + (values[m] - added);
      sum = next;
    }
    return sum + lost;
  });
}

/** Returns the function that sets `out` to diag(scales) (b - A x). `stencil` is scaled likewise. */
export function planResidual(
  host: HostWorkspace,
  system: GridSystem,
  { scales, stencil }: { scales: Float64Array; stencil: Differences },
  out: Vector,
): (b: Float64Array, x: Float64Array) => void {
  const { starts, columns, values, targets } = system.rows;
  const { regular, taps } = system.stencil;
  const sums = rowSums(system.rows);
  const field = host.vector(system.size);
  const applyStencil = stencil.product(taps, field, out);
  return (b, x) => {
    host.write(field, x);
    applyStencil();
    const residual = host.view(out);
    for (let i = 0; i < regular.length; i++) if (regular[i]) residual[i] = scales[i] * b[i] - residual[i];
    for (let row = 0; row < targets.length; row++) {
      const i = targets[row];
      let sum = sums[row] * x[i];
      for (let m = starts[row], end = starts[row + 1]; m < end; m++)
        sum += values[m] * (x[columns[m]] - x[i]);
      residual[i] = scales[i] * (b[i] - sum);
    }
  };
}

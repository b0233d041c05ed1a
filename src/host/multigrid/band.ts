// Mends the irregular rows, so that they can be smoothed and coarsened. See `Patch` in kernels/wasm/band.ts.
import type { Arena, Rows } from '../../kernels/arena.js';
import type { SparseData } from '../../kernels/products.js';
import type { Places } from './places.js';

/** The most rows in a patch. */
const LARGEST = 26;

/** T, which is the identity off the band, and the product T A. */
export interface Mended {
  readonly band: Required<SparseData>;
  readonly matrix: Rows;
}

/** The `irregular` rows ascend. They have unit 1-norm and a diagonal of at least 0, in A and in T A. */
export function mend(arena: Arena, matrix: Rows, irregular: Int32Array, places: Places): Mended {
  const { size } = matrix;
  const scratch = {
    row: arena.accumulator(size),
    members: arena.list(Int32Array, LARGEST),
    factors: arena.list(Float64Array, LARGEST),
    slots: arena.list(Uint8Array, size),
    equations: arena.list(Float64Array, (LARGEST + 2) ** 2),
  };
  const patch = arena.record('Patch', { matrix, places, ...scratch });
  const numbers = arena.list(Int32Array, size);
  const view = numbers.view();
  irregular.forEach((row, k) => (view[row] = k + 1));
  const rows = arena.rows(irregular.length, LARGEST * irregular.length);
  const expected = matrix.view().columns.length + 8 * LARGEST * irregular.length;
  const product = arena.build('mendRows', size, expected, patch, numbers, rows);

  const { starts, columns, values } = rows.view();
  const band = {
    starts: starts.filter((start, k) => k === 0 || start > starts[k - 1]),
    columns: columns.slice(),
    values: values.slice(),
    targets: irregular.filter((_, k) => starts[k + 1] > starts[k]),
  };
  arena.free(patch, numbers, rows, ...Object.values(scratch));
  return { band, matrix: product };
}

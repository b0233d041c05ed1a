// The stencil's rows, written out.
import { Arena, type Rows } from '../../kernels/arena.js';
import type { SparseData } from '../../kernels/products.js';
import type { GridSystem, Tap } from './system.js';

/** 1 at the entries that have a row. */
export function unknownsOf({ size, stencil, rows }: GridSystem): Uint8Array {
  const unknown = new Uint8Array(size);
  unknown.set(stencil.regular);
  for (const target of rows.targets) unknown[target] = 1;
  return unknown;
}

/** A row for every entry, which is empty at a known one. It has only the columns that `kept` marks. */
export function squareMatrix(
  arena: Arena,
  system: GridSystem,
  taps: readonly Tap[],
  kept?: Uint8Array,
): Rows {
  const { size, rows } = system;
  const { regular, coefficients, diagonal } = system.stencil;
  // Taps that share an offset share a slot, and slot 0 is the diagonal.
  const offsets = Int32Array.from(new Set([0, ...taps.map(({ offset }) => offset)]));
  const slots = Int32Array.from(taps, ({ offset }) => offsets.indexOf(offset));
  const shifts = Int32Array.from(taps, ({ shift }) => shift);
  const scales = Float64Array.from(taps, ({ offset, scale }) => (offset === 0 ? 0 : scale));
  const fields = taps.map((tap) =>
    tap.coefficients === undefined ? undefined : coefficients[tap.coefficients],
  );
  const row = new Float64Array(offsets.length);

  let capacity = rows.starts[rows.targets.length];
  for (let i = 0; i < regular.length; i++) capacity += regular[i] * offsets.length;
  const matrix = arena.rows(size, capacity);
  const [starts, columns, values] = matrix.parts.map((part) => part.view());
  let count = 0;
  for (let i = 0, next = 0; i < size; starts[++i] = count) {
    if (i < regular.length && regular[i]) {
      row[0] = diagonal ? diagonal[i] : 0;
      for (let t = 0; t < slots.length; t++) {
        const field = fields[t];
        const weight = field ? scales[t] * field[i + shifts[t]] : scales[t];
        row[0] += weight;
        row[slots[t]] -= weight;
      }
      for (let s = 0; s < offsets.length; s++) {
        if (row[s] !== 0 && (!kept || kept[i + offsets[s]])) {
          columns[count] = i + offsets[s];
          values[count++] = row[s];
        }
        row[s] = 0;
      }
    } else if (next < rows.targets.length && rows.targets[next] === i) {
      for (let m = rows.starts[next], end = rows.starts[++next]; m < end; m++) {
        if (kept && !kept[rows.columns[m]]) continue;
        columns[count] = rows.columns[m];
        values[count++] = rows.values[m];
      }
    }
  }
  return matrix;
}

/** The rows of all unknowns. Targets ascend; columns index the whole vector, once each and in any order. */
export function explicitRows(system: GridSystem): Required<SparseData> {
  const { starts, columns, values } = Arena.use((arena) => {
    const rows = squareMatrix(arena, system, system.stencil.taps).view();
    return { starts: rows.starts.slice(), columns: rows.columns.slice(), values: rows.values.slice() };
  });
  const unknown = unknownsOf(system);
  const targets = new Int32Array(system.size).map((_, i) => i).filter((i) => unknown[i]);
  const packed = new Int32Array(targets.length + 1);
  targets.forEach((target, row) => (packed[row + 1] = starts[target + 1]));
  return { starts: packed, columns, values, targets };
}

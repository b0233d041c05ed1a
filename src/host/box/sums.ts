// Sums of nodal values.
import type { Grid } from '../grid.js';

export function addConstant(values: Float64Array, constant: number): void {
  for (let i = 0; i < values.length; i++) values[i] += constant;
}

function sum(values: Float64Array, start: number, end: number): number {
  let total = 0;
  for (let i = start; i < end; i++) total += values[i];
  return total;
}

/** Shifts the values so that their plain mean is zero. */
export function centre(values: Float64Array): void {
  addConstant(values, -sum(values, 0, values.length) / values.length);
}

/**
 * The mean by the trapezoid rule, in which A is symmetric. Periodic copies are not read. Taking one
 * axis at a time keeps round-off small.
 */
export function trapezoidMean(grid: Grid, periodic: readonly boolean[], values: Float64Array): number {
  const [mean] = grid.cells.reduce(
    (lines, cells, axis) =>
      new Float64Array(lines.length / (cells + 1)).map((_, line) => {
        const first = line * (cells + 1);
        const ends = periodic[axis] ? lines[first] : (lines[first] + lines[first + cells]) / 2;
        return (ends + sum(lines, first + 1, first + cells)) / cells;
      }),
    values,
  );
  return mean;
}

/** Whether all the values on the walls are finite. */
export function finiteOnWalls(grid: Grid, values: Float64Array): boolean {
  const [nx, ny, nz = 0] = grid.cells;
  let zero = 0;
  for (let k = 0, first = 0; k <= nz; k++)
    for (let j = 0; j <= ny; j++, first += nx + 1) {
      const step = j % ny === 0 || (nz > 0 && k % nz === 0) ? 1 : nx;
      for (let i = 0; i <= nx; i += step) zero += 0 * values[first + i];
    }
  return zero === 0;
}

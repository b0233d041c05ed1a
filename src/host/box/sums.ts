// Sums and norms of nodal values.
import type { Grid } from '../grid.js';

/** NaN if an entry is. */
export function maxNorm(values: Float64Array): number {
  let norm = 0;
  for (let i = 0; i < values.length; i++) norm = Math.max(norm, Math.abs(values[i]));
  return norm;
}

export function addConstant(values: Float64Array, constant: number): void {
  for (let i = 0; i < values.length; i++) values[i] += constant;
}

/** Shifts the values so that their plain mean is zero. */
export function centre(values: Float64Array): void {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  addConstant(values, -sum / values.length);
}

/**
 * The mean by the trapezoid rule, in which A is symmetric. Periodic copies are not read. The sums
 * nest, one axis inside the next, which keeps round-off small.
 */
export function trapezoidMean(grid: Grid, periodic: readonly boolean[], values: Float64Array): number {
  const mean = (axis: number, first: number): number => {
    const [cells, stride] = [grid.cells[axis], grid.strides[axis]];
    const at = (i: number): number => (axis === 0 ? values[first + i] : mean(axis - 1, first + i * stride));
    let sum = periodic[axis] ? at(0) : (at(0) + at(cells)) / 2;
    for (let i = 1; i < cells; i++) sum += at(i);
    return sum / cells;
  };
  return mean(grid.dimension - 1, 0);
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

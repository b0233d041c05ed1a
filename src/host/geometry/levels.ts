// A level set's values at the nodes, with masks turned into something that changes sign.
import { GreenfieldError } from '../../kernels/errors.js';
import { forEachRow, formatPoint, type Grid } from '../grid.js';
import { sampleGrid } from '../linear/lagrange.js';
import type { Field, PointFunction } from '../problem/spec.js';

export interface Levels {
  readonly nodal: Float64Array;
  readonly at: PointFunction;
  /** One function per axis, where the gradient is known. */
  readonly gradient?: readonly PointFunction[];
  readonly warnings: readonly string[];
}

export function readLevels(grid: Grid, level: Field): Levels {
  const nodal = evaluate(grid, level);
  const pair = maskValues(nodal);
  if (!pair) {
    const { derivative } = level;
    return {
      nodal,
      at: level.at,
      gradient: derivative && grid.cells.map((_, a) => derivative(a).at),
      warnings: [],
    };
  }

  const [low, high] = pair;
  const binary = low === 0;
  const warnings = binary
    ? [`geometry: its values are 0 and ${high}, so it is read as a mask with ${high} inside`]
    : [];
  const sign = (value: number): number => ((binary ? value > high / 2 : value < 0) ? -1 : 1);
  const signs = nodal.map(sign);
  // A formula places its jump exactly. An array only knows a staircase, which is smoothed.
  if (!level.nodal) return { nodal: signs, at: (x, y, z) => sign(level.at(x, y, z)), warnings };
  blur(grid, signs);
  warnings.push(
    'geometry: a mask places the surface only to part of a cell, and loses parts under 3 cells wide',
  );
  const at: PointFunction = (x, y, z) => sampleGrid(grid, signs, [x, y, z].slice(0, grid.dimension)).value;
  return { nodal: signs, at, warnings };
}

function evaluate(grid: Grid, { at, nodal, path }: Field): Float64Array {
  const values = nodal ?? new Float64Array(grid.size);
  const [nx] = grid.cells;
  const [x0] = grid.origin;
  const [h] = grid.spacing;
  forEachRow(grid, (first, y, z) => {
    for (let i = 0; i <= nx; i++) {
      const x = x0 + i * h;
      if (!nodal) values[first + i] = at(x, y, z);
      if (!Number.isNaN(values[first + i])) continue;
      // Polar formulas are 0/0 at their pole, and fine beside it.
      if (!nodal) values[first + i] = at(x + 1e-7 * h, y + 2e-7 * h, z);
      if (Number.isNaN(values[first + i]))
        throw new GreenfieldError(
          'input',
          `is NaN at ${formatPoint([x, y, z].slice(0, grid.dimension))}`,
          path,
        );
    }
  });
  return values;
}

/** The lower and the higher value of an array that holds just two. A sign function may hold 0 as well. */
function maskValues(values: Float64Array): [number, number] | undefined {
  let low = values[0];
  let high = low;
  for (let node = 1; node < values.length; node++) {
    const value = values[node];
    if (value === low || value === high) continue;
    const between = value < low ? low : value > high ? high : value;
    if (low < high && between !== 0) return undefined;
    low = Math.min(low, value);
    high = Math.max(high, value);
  }
  return low < high ? [low, high] : undefined;
}

/** Four passes of (1, 2, 1) / 4 along each axis, in place. Wall values stay. */
function blur(grid: Grid, values: Float64Array): void {
  grid.strides.forEach((stride, axis) => {
    const span = stride * grid.cells[axis];
    for (let slab = 0; slab < grid.size; slab += span + stride)
      for (let first = slab; first < slab + stride; first++)
        for (let pass = 0; pass < 4; pass++)
          for (let node = first + stride, before = values[first]; node < first + span; node += stride) {
            const here = values[node];
            values[node] = (before + 2 * here + values[node + stride]) / 4;
            before = here;
          }
  });
}

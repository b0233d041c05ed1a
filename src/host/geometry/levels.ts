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
  const pair = twoValues(nodal);
  if (!pair) {
    const { derivative } = level;
    return {
      nodal,
      at: level.at,
      gradient: derivative && grid.cells.map((_, a) => derivative(a).at),
      warnings: [],
    };
  }

  const binary = pair[0] === 0 && pair[1] === 1;
  const warnings = binary ? ['geometry: its values are 0 and 1, so it is read as a mask with 1 inside'] : [];
  const sign = (value: number): number => ((binary ? value > 0.5 : value < 0) ? -1 : 1);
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

/** The lower and the higher value of an array that holds just two. */
function twoValues(values: Float64Array): [number, number] | undefined {
  const first = values[0];
  const second = values.find((value) => value !== first);
  if (second === undefined || values.some((value) => value !== first && value !== second)) return undefined;
  return [Math.min(first, second), Math.max(first, second)];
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

// A bounded side does not use the walls, so where its surface comes close to them the box can grow.
import type { Shape } from '../geometry/shape.js';
import { forEachRow, indexAlong, makeGrid, type Grid } from '../grid.js';
import type { MethodPlan } from '../method.js';

/** Plans on the larger grid, and presents the result on the user's. */
export function padded(grid: Grid, shape: Shape, plan: (grid: Grid, shape: Shape) => MethodPlan): MethodPlan {
  // An eighth more keeps a count that transforms fast.
  const margins = grid.cells.map((cells) => Math.max(2, Math.round(cells / 16)));
  const wide = makeGrid(
    grid.cells.map((cells, a) => cells + 2 * margins[a]),
    grid.origin.map((origin, a) => origin - margins[a] * grid.spacing[a]),
    grid.spacing,
  );
  const moved = (node: number): number =>
    wide.strides.reduce((sum, stride, a) => sum + stride * (indexAlong(grid, node, a) + margins[a]), 0);
  const row = grid.strides[1];
  const embed = <T extends Float64Array | Uint8Array>(from: T, into: T): T => {
    forEachRow(grid, (first) => into.set(from.subarray(first, first + row), moved(first)));
    return into;
  };
  const crop = (from: Float64Array, into: Float64Array): void =>
    forEachRow(grid, (first) => into.set(from.subarray(moved(first), moved(first) + row), first));

  const inside = embed(shape.inside, new Uint8Array(wide.size).fill(shape.inside[0]));
  const inner = plan(wide, { ...shape, inside, cutCells: shape.cutCells.map(moved) });
  return {
    async solve(spec, values, report) {
      const sides = spec.sides.map((side) => {
        const { nodal } = side.f;
        return nodal ? { ...side, f: { ...side.f, nodal: embed(nodal, new Float64Array(wide.size)) } } : side;
      });
      const wideValues = new Float64Array(wide.size);
      const outcome = await inner.solve({ ...spec, grid: wide, sides }, wideValues, report);
      crop(wideValues, values);
      const { normalise } = outcome;
      const normaliseCropped = (field: Float64Array): void => {
        const copy = embed(field, new Float64Array(wide.size));
        normalise?.(copy);
        crop(copy, field);
      };
      return { ...outcome, inside: shape.inside, normalise: normalise && normaliseCropped };
    },
  };
}

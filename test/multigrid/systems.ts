// Grid systems made by hand, with right sides from a chosen solution.
import { indexAlong, makeGrid, nodePosition } from '../../src/host/grid.js';
import { Rows } from '../../src/host/immersed/rows.js';
import type { GridSystem } from '../../src/host/multigrid/system.js';

export interface Recipe {
  cells: number[];
  /** Beta in a ball, with 1 around it. */
  contrast?: number;
  kappa?: number;
  /** Neumann rows are one-sided differences. Where constants are free, one node is known. */
  walls?: 'dirichlet' | 'neumann' | 'periodic';
  /** The factor of every row. */
  unit?: number;
}

/** -div(beta grad u) + kappa u on the unit box, with beta at the midpoints of the edges. */
export function makeSystem({ cells, contrast = 1, kappa = 0, walls = 'dirichlet', unit = 1 }: Recipe) {
  const axes = cells.map((_, axis) => axis);
  const grid = makeGrid(
    cells,
    axes.map(() => 0),
    cells.map((count) => 1 / count),
  );
  const { size, strides, spacing } = grid;
  const betaAt = (p: number[]) =>
    (Math.hypot(...p.map((x) => x - 0.48)) < 0.27 ? contrast : 1) * (1 + p[0] * p[1]);
  const coefficients = axes.map((axis) =>
    new Float64Array(size).map((_, i) =>
      betaAt(nodePosition(grid, i).map((x, a) => (a === axis ? x + spacing[a] / 2 : x))),
    ),
  );
  const taps = axes.flatMap((axis) => {
    const common = { scale: unit / spacing[axis] ** 2, coefficients: axis };
    return [
      { ...common, offset: strides[axis], shift: 0 },
      { ...common, offset: -strides[axis], shift: -strides[axis] },
    ];
  });

  const regular = new Uint8Array(size);
  const rows = new Rows(size);
  const [exact, known, b] = [0, 1, 2].map(() => new Float64Array(size));
  const periodic = walls === 'periodic';
  const pin = strides.reduce((sum, stride) => sum + stride);
  const indices = (i: number) => axes.map((axis) => indexAlong(grid, i, axis));
  const unused = (i: number) => periodic && indices(i).some((k, axis) => k === cells[axis]);
  exact.forEach((_, i) => {
    const [x, y, z = 0] = nodePosition(grid, i);
    exact[i] = unused(i) ? 0 : Math.exp(x) * Math.cos(3 * y + z) + 0.01 * Math.sin(i * i);
  });
  for (let i = 0; i < size; i++) {
    const at = indices(i);
    const wall = at.findIndex((k, axis) => k % cells[axis] === 0);
    if (unused(i) || (walls === 'dirichlet' ? wall >= 0 : i === pin && kappa === 0)) {
      known[i] = exact[i];
      continue;
    }
    const terms: [number, number][] = [];
    let own = 0;
    if (wall >= 0 && !periodic) {
      const step = at[wall] === 0 ? strides[wall] : -strides[wall];
      terms.push([i + step, 4 * unit], [i + 2 * step, -unit]);
    } else {
      own = unit * kappa;
      for (const axis of axes) {
        const wrap = periodic ? cells[axis] * strides[axis] : 0;
        const above = i + strides[axis] - (at[axis] === cells[axis] - 1 ? wrap : 0);
        const below = i - strides[axis] + (at[axis] === 0 ? wrap : 0);
        const scale = unit / spacing[axis] ** 2;
        terms.push([above, scale * coefficients[axis][i]], [below, scale * coefficients[axis][below]]);
      }
    }
    b[i] = terms.reduce((sum, [j, weight]) => sum + weight * (exact[i] - exact[j]), own * exact[i]);
    if (wall < 0 && !(periodic && at.some((k, axis) => k === cells[axis] - 1))) regular[i] = 1;
    else {
      rows.add(i, own);
      for (const [j, weight] of terms) {
        rows.add(i, weight);
        rows.add(j, -weight);
      }
      rows.end(i);
    }
  }
  const system: GridSystem = {
    grid,
    periodic: axes.map(() => periodic),
    size,
    places: new Float64Array(0),
    stencil: {
      regular,
      coefficients,
      taps,
      diagonal: kappa ? new Float64Array(size).fill(unit * kappa) : undefined,
    },
    rows: rows.finish(),
    beta: new Float32Array(size).map((_, i) => betaAt(nodePosition(grid, i))),
  };
  return { system, b, known, exact };
}

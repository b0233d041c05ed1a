// The nodes of the open walls (depth 0) and those next to them (depth 1), as sparse maps between a
// field and the sheets of one axis.
import { unknowns } from '../../../kernels/modes.js';
import type { SparseData } from '../../../kernels/products.js';
import { indexAlong } from '../../grid.js';
import { RowBuilder } from '../../linear/sparse.js';
import type { Box } from '../box.js';
import { forEachOnFace, neighbour } from '../faces.js';
import { planeAt, type Convolution, type Sheets } from './convolution.js';

/** Nodes of a field, and their slots in the sheets. */
export interface Layer {
  readonly nodes: Int32Array;
  readonly slots: Int32Array;
}

/** For each axis and index, how far it is from an open wall of that axis. */
function depths({ grid, ends }: Box): Float64Array[] {
  return ends.map(([lower, upper], axis) => {
    const cells = grid.cells[axis];
    return new Float64Array(cells + 1).map((_, i) =>
      Math.min(lower === 'open' ? i : Infinity, upper === 'open' ? cells - i : Infinity),
    );
  });
}

/** The nodes at a depth. Each belongs to the first plane that holds it. */
export function findLayer(box: Box, { heat }: Convolution, sheets: Sheets, depth: number): Layer {
  const { grid } = box;
  const depthAlong = depths(box);
  const nodes: number[] = [];
  const slots: number[] = [];
  const planes = heat[sheets.axis].walls.map((wall) => planeAt(wall, depth));
  planes.forEach((plane, side) => {
    if (planes.indexOf(plane) < side) return;
    forEachOnFace(grid, sheets.axis, plane, (node) => {
      let slot = side * sheets.area + sheets.start;
      for (let axis = 0; axis < grid.dimension; axis++) {
        const i = indexAlong(grid, node, axis);
        if (depthAlong[axis][i] < (axis < sheets.axis ? depth + 1 : depth)) return;
        slot += i * sheets.strides[axis];
      }
      nodes.push(node);
      slots.push(slot);
    });
  });
  return { nodes: Int32Array.from(nodes), slots: Int32Array.from(slots) };
}

/** y[to[r]] = weight(from[r]) x[from[r]] */
export function copying(from: Int32Array, to: Int32Array, weight: (from: number) => number): SparseData {
  const starts = new Int32Array(from.length + 1).map((_, row) => row);
  return { starts, columns: from, values: new Float64Array(from).map(weight), targets: to };
}

/** The share of a node's cell that lies inside the open walls. */
export function shareInside(box: Box): (node: number) => number {
  const depthAlong = depths(box);
  return (node) =>
    depthAlong.reduce(
      (share, depth, axis) => (depth[indexAlong(box.grid, node, axis)] === 0 ? share / 2 : share),
      1,
    );
}

/** The entries of A that join the walls W to the interior I: -A_WI at depth 0, and A_IW at depth 1. */
export function coupling(box: Box, { nodes, slots }: Layer, depth: number): SparseData {
  const [x, y, z] = [0, 1, 2].map((axis) => linksAlong(box, axis));
  const { shift } = box.operator;
  const [nx, ny] = [x.length, y.length];
  const sign = depth === 0 ? -1 : 1;
  const rows = new RowBuilder(nodes.length * (box.operator.mass === 0 ? 1 : 3 ** (box.grid.dimension - 1)));
  for (const node of nodes) {
    for (const c of z[Math.floor(node / (nx * ny))])
      for (const b of y[Math.floor(node / nx) % ny])
        for (const a of x[node % nx]) {
          if ((a.onWall || b.onWall || c.onWall) === (depth === 0)) continue;
          const entry = (shift * a.m + a.k) * b.m * c.m + a.m * (b.k * c.m + b.m * c.k);
          rows.add(a.offset + b.offset + c.offset, sign * entry);
        }
    rows.endRow();
  }
  return { ...rows.finish(), targets: slots };
}

/** An entry of M and of w K on one axis. */
interface Link {
  readonly offset: number;
  readonly onWall: boolean;
  readonly m: number;
  readonly k: number;
}

/** The links of each index of an axis, within the box. Dirichlet nodes and periodic copies have none. */
function linksAlong(box: Box, axis: number): Link[][] {
  const { grid, operator } = box;
  if (axis >= grid.dimension) return [[{ offset: 0, onWall: false, m: 1, k: 0 }]];
  const line = operator.axes[axis];
  const [first, last] = unknowns(line);
  const depth = depths(box)[axis];
  return Array.from(depth, (_, i) => {
    const steps = depth[i] === 0 ? [0, i === 0 ? 1 : -1] : i >= first && i <= last ? [-1, 0, 1] : [];
    return steps.map((step) => {
      const j = neighbour(line, i, step);
      const k = step === 0 ? 2 : -1;
      const m = (step === 0 ? 1 : 0) - operator.mass * k;
      return { offset: j * grid.strides[axis], onWall: depth[j] === 0, m, k: operator.weights[axis] * k };
    });
  });
}

// The user's data at the nodes, checked.
import { GreenfieldError } from '../../kernels/errors.js';
import { forEachRow, formatPoint, indexAlong, nodePosition, type Grid } from '../grid.js';
import type { Field, Medium } from '../problem/spec.js';
import { forEachOnFace } from './faces.js';

/** The nodes at which `mask` equals `value`. */
export interface Region {
  readonly mask: Uint8Array;
  readonly value: 0 | 1;
}

export function notFinite(field: Field, value: number, point: ArrayLike<number>): GreenfieldError {
  return new GreenfieldError('input', `is ${value} at ${formatPoint(point)}; it must be finite`, field.path);
}

/** The value of a coefficient that must be one number. A multiple of the identity counts as one. */
export function constantOf(coefficient: Medium['beta']): number {
  const rows = 'path' in coefficient ? [[coefficient]] : coefficient;
  const { constant, path } = rows[0][0];
  if (
    constant !== undefined &&
    rows.every((row, i) => row.every((entry, j) => entry.constant === (i === j ? constant : 0)))
  )
    return constant;
  throw new GreenfieldError(
    'unsupported',
    'must be a constant scalar: only piecewise constant coefficients can be solved',
    path.replace(/(\[\d+\])+$/, ''),
  );
}

/** out <- scale * field at the nodes. Given a region, only there, and zero elsewhere. */
export function sampleField(grid: Grid, field: Field, scale: number, out: Float64Array, own?: Region): void {
  const { at, constant, nodal } = field;
  const [count, x0, hx] = [grid.cells[0] + 1, grid.origin[0], grid.spacing[0]];
  forEachRow(grid, (first, y, z) => {
    for (let i = 0, node = first; i < count; i++, node++) {
      let value = 0;
      if (!own || own.mask[node] === own.value)
        value = nodal ? nodal[node] : (constant ?? at(x0 + i * hx, y, z));
      if (!Number.isFinite(value)) throw notFinite(field, value, nodePosition(grid, node));
      out[node] = scale * value;
    }
  });
}

/** scale * field on the lower (0) or upper (1) wall of an axis, in the order of `faceGrid`. */
export function sampleWall(
  grid: Grid,
  field: Field,
  scale: number,
  axis: number,
  side: number,
): Float64Array {
  const out = new Float64Array(grid.size / (grid.cells[axis] + 1));
  const [nx, ny, nz] = [0, 1, 2].map((along) => (along === axis ? 2 * side - 1 : 0));
  const coordinate = (node: number, along: number): number =>
    along < grid.dimension ? grid.origin[along] + grid.spacing[along] * indexAlong(grid, node, along) : 0;
  forEachOnFace(grid, axis, side * grid.cells[axis], (node, place) => {
    const value =
      field.nodal?.[node] ??
      field.constant ??
      field.at(coordinate(node, 0), coordinate(node, 1), coordinate(node, 2), nx, ny, nz);
    if (!Number.isFinite(value)) throw notFinite(field, value, nodePosition(grid, node));
    out[place] = scale * value;
  });
  return out;
}

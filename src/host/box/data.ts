// The user's data at the nodes, checked.
import { GreenfieldError } from '../../kernels/errors.js';
import { forEachRow, formatPoint, indexAlong, nodePosition, type Grid } from '../grid.js';
import type { Field, Medium, PointFunction } from '../problem/spec.js';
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
  const { nodal, constant } = field;
  if (!nodal && constant !== undefined) out.fill(constant);
  else if (!nodal) forEachRow(grid, (first, y, z) => evaluateRow(grid, field.at, first, y, z, out, own));
  const values = nodal ?? out;
  const culprit = scaleFinite(values, scale, out, own);
  if (culprit >= 0) throw notFinite(field, values[culprit], nodePosition(grid, culprit));
}

function evaluateRow(
  grid: Grid,
  at: PointFunction,
  first: number,
  y: number,
  z: number,
  out: Float64Array,
  own?: Region,
): void {
  const [cells, x0, hx] = [grid.cells[0], grid.origin[0], grid.spacing[0]];
  for (let i = 0, node = first; i <= cells; i++, node++)
    if (!own || own.mask[node] === own.value) out[node] = at(x0 + i * hx, y, z);
}

/** Stops at the first value in the region that is not finite, and returns its node; otherwise -1. */
function scaleFinite(values: Float64Array, scale: number, out: Float64Array, own?: Region): number {
  for (let node = 0; node < out.length; node++) {
    const value = !own || own.mask[node] === own.value ? values[node] : 0;
    if (!Number.isFinite(value)) return node;
    out[node] = scale * value;
  }
  return -1;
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

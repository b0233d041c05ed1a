// The user's data on a cut grid, checked. A side's data are read on that side and its surface only.
import { GreenfieldError } from '../../kernels/errors.js';
import { notFinite } from '../box/data.js';
import { tooCoarse } from '../geometry/shape.js';
import { formatPoint } from '../grid.js';
import { differenceWeights } from '../linear/lagrange.js';
import type { Field, PointFunction } from '../problem/spec.js';
import type { CutGrid } from './cut-grid.js';
import { combine, Interpolator } from './interpolate.js';
import { walk } from './lines.js';

/** A place this near to a node, in cells, is that node. */
const SLACK = 1e-9;

function checked({ grid }: CutGrid, field: Field, value: number, x: number, y: number, z: number): number {
  if (Number.isFinite(value)) return value;
  throw notFinite(field, value, [x, y, z].slice(0, grid.dimension));
}

export function refuseValue({ grid }: CutGrid, path: string, cause: string, at: readonly number[]): never {
  throw new GreenfieldError('input', `${cause} at ${formatPoint(at.slice(0, grid.dimension))}`, path);
}

/** A field of a region's equation. Nodal values are carried to other places from that region's nodes. */
export function ownField(cut: CutGrid, field: Field, region: number): PointFunction {
  const { at, nodal, constant } = field;
  if (constant !== undefined) return at;
  if (!nodal) return (x, y, z) => checked(cut, field, at(x, y, z), x, y, z);

  const { origin, spacing, strides } = cut.grid;
  let interpolator: Interpolator | undefined;
  return (x, y, z) => {
    const position = [x, y, z];
    let node = 0;
    for (let axis = 0; axis < strides.length; axis++) {
      const index = (position[axis] - origin[axis]) / spacing[axis];
      node += Math.abs(index - Math.round(index)) < SLACK ? Math.round(index) * strides[axis] : NaN;
    }
    if (cut.regions[node] === region) return checked(cut, field, nodal[node], x, y, z);
    const interpolant = (interpolator ??= new Interpolator(cut, 3, 'nodes')).at(position, region);
    if (!interpolant)
      throw tooCoarse(cut.grid, position, `a part there has no node to take ${field.path} from`);
    return checked(cut, field, combine(interpolant, interpolant.value, nodal), x, y, z);
  };
}

/** A datum of the surface at a crossing point, with the normal out of that point's region. */
export function surfaceDatum(cut: CutGrid, field: Field, point: number): number {
  if (field.constant !== undefined) return field.constant;
  const [x, y, z] = cut.position(point);
  const [nx, ny, nz] = cut.outwardNormal(point);
  return checked(cut, field, field.at(x, y, z, nx, ny, nz), x, y, z);
}

/** A datum of the lower (0) or upper (1) wall of an axis, at a point on that wall. */
export function wallDatum(cut: CutGrid, field: Field, point: number, axis: number, end: number): number {
  if (field.constant !== undefined) return field.constant;
  const position = cut.position(point);
  if (!cut.isNode(point)) {
    // The datum may jump where the surface meets the wall, so it is read a little to the point's side.
    const along = cut.crossingOf(point).axis;
    position[along] += (point > cut.twin(point) ? 2e-10 : -2e-10) * cut.grid.spacing[along];
  }
  const [x, y, z] = position;
  const [nx, ny, nz] = [0, 1, 2].map((a) => (a === axis ? 2 * end - 1 : 0));
  if (!field.nodal) return checked(cut, field, field.at(x, y, z, nx, ny, nz), x, y, z);
  if (cut.isNode(point)) return checked(cut, field, field.nodal[point], x, y, z);
  return checked(cut, field, extrapolated(cut, field.nodal, point), x, y, z);
}

/** From the nodes behind a crossing point on its line; without any, from the ends of its edge. */
function extrapolated(cut: CutGrid, nodal: Float64Array, point: number): number {
  const { node, axis, fraction } = cut.crossingOf(point);
  const line = walk(cut, point, axis, Number(point > cut.twin(point)), 5).filter((stop) =>
    cut.isNode(stop.point),
  );
  if (line.length === 0)
    return (1 - fraction) * nodal[node] + fraction * nodal[node + cut.grid.strides[axis]];
  const [weights] = differenceWeights(line.map(({ offset }) => offset));
  return line.reduce((sum, stop, j) => sum + weights[j] * nodal[stop.point], 0);
}

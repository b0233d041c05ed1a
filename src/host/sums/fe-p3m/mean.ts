// The mean of the potential over a periodic box. The mesh solution has none, but the near part does: with
// a net charge it would shift every value by far more than the method's error.
import type { ElementAxis } from '../../elements/axis.js';
import { DenseMatrix, dot } from '../../elements/matrix.js';
import type { Located } from './points.js';
import { REACH } from './screen.js';

/** `far` holds the nodes of each element in turn. The rest is each bare charge, within its near zone. */
export function meanPotential(
  axes: readonly ElementAxis[],
  far: Float64Array,
  { offsets }: Located,
  charges: Float64Array,
): number {
  const [integral] = axes.reduce((field, { cells, spacing, element: { weights } }) => {
    const rule = new Float64Array(cells * weights.length).map(
      (_, i) => spacing * weights[i % weights.length],
    );
    const lines = new DenseMatrix(field.length / rule.length, rule.length, field);
    return new Float64Array(lines.rows).map((_, line) => dot(rule, lines.row(line)));
  }, far);
  const [hx, hy, hz] = axes.map(({ spacing }) => spacing);
  let bare = 0;
  charges.forEach((charge, n) => {
    const side = (a: number, upper: number): number =>
      REACH + (upper ? 1 - offsets[3 * n + a] : offsets[3 * n + a]);
    for (let octant = 0; octant < 8; octant++)
      bare += charge * brick(hx * side(0, octant & 1), hy * side(1, octant & 2), hz * side(2, octant & 4));
  });
  return (
    (integral + bare / (4 * Math.PI)) / axes.reduce((volume, axis) => volume * axis.cells * axis.spacing, 1)
  );
}

/** The integral of 1 / r over [0, x] [0, y] [0, z]. */
function brick(x: number, y: number, z: number): number {
  const r = Math.sqrt(x * x + y * y + z * z);
  return cyclic(x, y, z, r) + cyclic(y, z, x, r) + cyclic(z, x, y, r);
}

function cyclic(a: number, b: number, c: number, r: number): number {
  return (b * c * Math.log((r + a) / (r - a)) - a * a * Math.atan((b * c) / (a * r))) / 2;
}

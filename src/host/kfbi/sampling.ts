// The solution between the nodes: Lagrange interpolation, with the nearest patch's polynomial in
// place of the nodes that lie across the surface.
import { dot } from '../linear/norms.js';
import { lagrangeStencil } from '../linear/lagrange.js';
import type { Sample } from '../method.js';
import type { SideName } from '../problem/spec.js';
import type { Patches } from './patches.js';

/** The farthest that a node of the stencil can be, with room for the spacing of the points. */
const REACH = 7;
/** A place this near to the surface, in cells, is on it. */
const SLACK = 1e-6;

/** `polynomials` is indexed by the value of `Cloud.inside`, and has none for a side that is not solved. */
export function sampler(
  patches: Patches,
  values: Float64Array,
  polynomials: readonly (Float64Array | undefined)[],
): (point: readonly number[], side?: SideName) => Sample {
  const { cloud, owners } = patches;
  const { grid, shape, unit } = cloud;
  const terms = patches.monomials.count;

  return (point, side) => {
    const { nodes, value, gradient } = lagrangeStencil(grid, point);
    const place = Float64Array.from([0, 1, 2], (a) =>
      a < grid.dimension ? (point[a] - grid.origin[a]) / unit : 0,
    );
    const [nearest] = cloud.feet(place, 0, REACH);
    /** The side of the point, after a step along the normal. */
    const sideAt = (step: number): number => {
      if (nearest < 0) return cloud.inside[nodes[0]];
      const [x, y, z = 0] = point.map((x, a) => x + step * unit * cloud.normals[3 * nearest + a]);
      return shape.contains(x, y, z) ? 1 : 0;
    };

    const found = sideAt(0);
    const inside = side ? Number(side === 'inside') : polynomials[found] ? found : 1 - found;
    const polynomial = polynomials[inside];
    if (!polynomial || (inside !== found && sideAt(inside ? -SLACK : SLACK) !== inside))
      return { value: NaN, gradient: point.map(() => NaN) };

    const [foot] = cloud.feet(place, inside, REACH);
    const nearGap = foot >= 0 && cloud.nearGap(foot, REACH);
    const data = Float64Array.from(nodes, (node) => {
      const own = cloud.inside[node] === inside && !(nearGap && cloud.acrossGap(foot, node, inside));
      if (own || foot < 0) return values[node];
      const offset = [0, 1, 2].map(
        (a) => cloud.locate(node)[a] - cloud.points[3 * patches.centres[owners[foot]] + a],
      );
      return patches.monomials.evaluate(polynomial.subarray(owners[foot] * terms), offset);
    });
    const apply = (weights: Float64Array): number => dot(weights, data);
    return { value: apply(value), gradient: gradient.map(apply) };
  };
}

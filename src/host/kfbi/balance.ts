// Regions with a free constant: their sources must balance, and their mean is set to zero.
import { dot3 } from '../geometry/shape.js';
import type { Context } from '../method.js';
import type { Cloud } from './cloud.js';
import { WHOLE, type Part } from './floating.js';
import type { FluxError } from './flux-error.js';
import type { Side } from './side.js';

/** The relative error of differenced data and traced normals. */
const NOISE = 1e-8;

/** The net source of a set of regions, in the user's units, and whether the grid's errors explain it. */
export function netSource(
  cloud: Cloud,
  sides: readonly Side[],
  parts: readonly Part[],
  fluxErrors: readonly FluxError[],
  { order, tolerance }: Context,
): { net: number; balanced: boolean } {
  const { grid, unit, cellVolume: cell } = cloud;
  let [net, gross, error] = [0, 0, 0];
  for (const { gauge, points } of parts) {
    const side = sides[gauge.side];
    const { readings, cauchy, grossCharges } = side;
    const scale = side.plan.beta * unit ** (grid.dimension - 2);
    net += scale * cell * readings[cauchy.length + gauge.index];
    gross +=
      scale *
      points.reduce((sum, p) => sum + Math.abs(cauchy[cloud.count + p]), cell * grossCharges[gauge.index]);
    error += scale * fluxErrors[gauge.side](points);
  }
  // The flux error is the surface's. The walls' is not measured, so it gets a generous allowance.
  const atWalls = parts.some(({ gauge }) => gauge.region === WHOLE) ? Math.min(...grid.cells) ** -order : 0;
  const explained = 10 * error + gross * (100 * (atWalls + tolerance) + NOISE);
  return { net, balanced: Math.abs(net) <= Math.min(explained, 0.05 * gross) };
}

/** The regions' volume: the integral of x . n / d over their surface, and the box if they reach its walls. */
export function volumeOf(
  cloud: Cloud,
  sides: readonly Side[],
  parts: readonly Part[],
  weights: Float64Array,
): number {
  const { grid, points: x, normals, unit } = cloud;
  let volume = 0;
  for (const { gauge, points } of parts) {
    const { sign, ownsWalls } = sides[gauge.side].plan;
    if (ownsWalls && gauge.region === WHOLE)
      volume += grid.cells.reduce((box, n, a) => box * n * grid.spacing[a], 1);
    for (const p of points)
      volume +=
        (sign * weights[p] * unit * (dot3(x, p, normals, p) - dot3(x, points[0], normals, p))) /
        grid.dimension;
  }
  return volume;
}

/** For each side and region, the free set that it belongs to, or -1. */
export function freeSetOf(free: readonly (readonly Part[])[]): (side: number, region: number) => number {
  const sets = new Map<number, number>();
  free.forEach((parts, set) => parts.forEach(({ gauge, region }) => sets.set(2 * region + gauge.side, set)));
  return (side, region) => sets.get(2 * WHOLE + side) ?? sets.get(2 * region + side) ?? -1;
}

/** Gives a function that takes each free set's mean off a field, and returns those means. */
export function centring(
  cloud: Cloud,
  sides: readonly Side[],
  free: readonly (readonly Part[])[],
): (field: Float64Array) => number[] {
  const setOf = freeSetOf(free);
  const layouts = sides.map(({ inside, plan: { regions } }, s) => ({
    inside,
    ofNode: regions?.ofNode,
    sets: Array.from({ length: regions?.count ?? 1 }, (_, region) => setOf(s, region)),
  }));
  const forEachFree = (visit: (node: number, set: number) => void): void => {
    for (const { inside, ofNode, sets } of layouts)
      for (let node = 0; node < cloud.inside.length; node++) {
        const set = cloud.inside[node] === inside ? sets[ofNode ? ofNode[node] : 0] : -1;
        if (set >= 0) visit(node, set);
      }
  };
  return (field) => {
    const sums = new Float64Array(free.length);
    const counts = new Float64Array(free.length);
    forEachFree((node, set) => {
      sums[set] += field[node];
      counts[set]++;
    });
    const means = Array.from(sums, (sum, set) => sum / (counts[set] || 1));
    forEachFree((node, set) => void (field[node] -= means[set]));
    return means;
  };
}

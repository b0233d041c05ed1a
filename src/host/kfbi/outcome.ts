// From the sides' final state to what the user gets. Nothing here keeps the plan alive.
import { forEachRow } from '../grid.js';
import { dot } from '../linear/norms.js';
import type { Outcome, Surface, SurfaceSide } from '../method.js';
import { centring, freeSetOf } from './balance.js';
import type { Cloud } from './cloud.js';
import { profile, profileSlope, type Floating, type Gauge } from './floating.js';
import type { State } from './iteration.js';
import type { Patches } from './patches.js';
import { sampler } from './sampling.js';
import type { Side } from './side.js';

/** Adds the levels, centres what is free, and blanks the unsolved side. */
export function finish(
  patches: Patches,
  sides: readonly Side[],
  floating: Floating,
  { values, levels }: State,
  weights: () => Float64Array,
  polished: boolean,
): Pick<Outcome, 'inside' | 'normalise' | 'sample' | 'surface'> {
  const { cloud } = patches;
  const { count } = cloud;
  // The polish leaves a null field, which is part of the solved side's limits.
  const limits = sides.map(({ cauchy, readings }) =>
    cauchy.map((value, i) => value + (polished ? readings[i] : 0)),
  );

  sides.forEach(({ plan: { regions } }, s) => {
    const raised: ({ gauge: Gauge; level: number } | undefined)[] = [];
    floating.levels.forEach(({ gauge, region, points }, j) => {
      if (gauge.side !== s) return;
      raised[region] = { gauge, level: levels[j] };
      for (const p of points) {
        limits[s][p] += levels[j] * profile(gauge, cloud.points[3 * p]);
        limits[s][count + p] += levels[j] * profileSlope(gauge, cloud.points[3 * p]) * cloud.normals[3 * p];
      }
    });
    if (regions && raised.length > 0) raise(cloud, regions.ofNode, raised, values);
  });

  const centre = floating.free.length > 0 ? centring(cloud, sides, floating.free) : undefined;
  const means = centre?.(values);
  const setOf = freeSetOf(floating.free);
  const polynomials: (Float64Array | undefined)[] = [];
  sides.forEach((side, s) => {
    for (let p = 0; means && p < count; p++)
      limits[s][p] -= means[setOf(s, side.plan.regions?.ofPoint[p] ?? 0)] ?? 0;
    polynomials[side.inside] = side.polynomials(limits[s]);
  });
  if (sides.length === 1) blank(values, cloud.inside, sides[0].inside);

  const facts = sides.map(({ plan: { sign, beta } }, s) => ({ sign, beta, limits: limits[s] }));
  return {
    inside: cloud.inside,
    normalise: centre,
    sample: sampler(patches, values, polynomials),
    surface: lazySurface(cloud, facts, weights),
  };
}

function raise(
  { grid, steps }: Cloud,
  regions: Int32Array,
  raised: readonly ({ gauge: Gauge; level: number } | undefined)[],
  values: Float64Array,
): void {
  forEachRow(grid, (first) => {
    for (let i = 0; i <= grid.cells[0]; i++) {
      const here = regions[first + i] < 0 ? undefined : raised[regions[first + i]];
      if (here)
        values[first + i] += here.gauge.rate ? here.level * profile(here.gauge, i * steps[0]) : here.level;
    }
  });
}

function blank(values: Float64Array, mask: Uint8Array, own: number): void {
  for (let node = 0; node < values.length; node++) if (mask[node] !== own) values[node] = NaN;
}

function lazySurface(
  { count, grid, shape, unit }: Cloud,
  sides: readonly { sign: number; beta: number; limits: Float64Array }[],
  weights: () => Float64Array,
): () => Surface {
  const interleave = (vectors: Float64Array): Float64Array =>
    vectors.filter((_, m) => m % 3 < grid.dimension);
  const limitsOn = ({ sign, beta, limits }: (typeof sides)[number]): [string, SurfaceSide] => {
    const fluxes = limits.slice(count).map((slope) => (sign * beta * slope) / unit);
    const totalFlux = dot(fluxes, weights());
    return [sign > 0 ? 'inside' : 'outside', { values: limits.slice(0, count), fluxes, totalFlux }];
  };
  return () => ({
    points: interleave(shape.points),
    normals: interleave(shape.normals),
    weights: weights().slice(),
    ...Object.fromEntries(sides.map(limitsOn)),
  });
}

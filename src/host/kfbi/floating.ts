// Regions where a constant costs little or nothing: insulated bodies, good conductors in a poor one,
// and boxes with no Dirichlet wall. Left to the iteration, each would be a tiny eigenvalue, lost in
// round-off. So u = v + level psi there, with psi an exact solution close to 1; the level is an
// unknown of its own, and its equation is that the region's box field v holds no net charge.
import type { Box } from '../box/box.js';
import { groupBy } from '../geometry/neighbours.js';
import type { Band } from './band.js';
import { extent, halfWidth } from './cloud.js';
import type { Formulation, Material } from './conditions.js';
import { findRegions, type Regions } from './regions.js';

/** Stands for all the regions of a side. */
export const WHOLE = -1;
/** A bounded region floats if its surface conducts less than this share of what its bulk does. */
const WEAK = 0.1;

/** Measures the charge of a region, the sum of psi times the right side. psi = cosh(rate (x - centre)). */
export interface Gauge {
  readonly side: number;
  readonly region: number;
  /** Its place among the gauges of its side. */
  readonly index: number;
  readonly rate: number;
  readonly centre: number;
}

export interface Part {
  readonly gauge: Gauge;
  readonly region: number;
  readonly points: Int32Array;
}

export interface Floating {
  /** By side; a side with no gauge needs no regions. */
  readonly regions: (Regions | undefined)[];
  readonly gauges: Gauge[][];
  /** The regions with an unknown level. */
  readonly levels: Part[];
  /** Bounded regions, where v is pinned by the mean of its surface values. */
  readonly pinned: Part[];
  /** Sets of regions that share a free constant. Their sources must balance. */
  readonly free: Part[][];
}

export function profile({ rate, centre }: Gauge, x: number): number {
  return Math.cosh(rate * (x - centre));
}

export function profileSlope({ rate, centre }: Gauge, x: number): number {
  return rate * Math.sinh(rate * (x - centre));
}

export function findFloating(
  band: Band,
  sides: readonly (Material & { box: Box })[],
  formulation: Formulation,
): Floating {
  const { cloud } = band;
  const floating: Floating = { regions: [], gauges: sides.map(() => []), levels: [], pinned: [], free: [] };
  const gauge = (side: number, region: number, rate = 0, centre = 0): Gauge => {
    const gauges = floating.gauges[side];
    gauges.push({ side, region, index: gauges.length, rate, centre });
    return gauges[gauges.length - 1];
  };
  // An interface passes all flux on, so only kappa can hold its constant.
  const coupled = sides.length === 2;
  const absorbing = sides.some(({ k }) => k > 0);

  sides.forEach(({ sign, k, box }, side) => {
    const weakAt = (p: number): boolean =>
      formulation.values[side] >= 0 &&
      k * cloud.radii[p] ** 2 < 1 &&
      Math.abs(formulation.conductance(side, p)) * cloud.radii[p] < WEAK;
    const ownsWalls = cloud.inside[0] === (sign > 0 ? 1 : 0);
    const mayEnclose = !ownsWalls || cloud.pieceCount > 1;
    if (!box.floating && !(mayEnclose && cloud.radii.some((_, p) => weakAt(p)))) return;

    const regions = (floating.regions[side] = findRegions(band, sign > 0 ? 1 : 0));
    const { starts, order } = groupBy(regions.ofPoint, regions.count);
    for (let region = 0; region < regions.count; region++) {
      const points = order.subarray(starts[region], starts[region + 1]);
      const conductance = points.reduce((sum, p) => sum + Math.abs(formulation.conductance(side, p)), 0);
      if (region === regions.ofNode[0]) {
        if (!box.floating) continue;
        if (coupled ? absorbing : conductance > 0)
          floating.levels.push({ gauge: gauge(side, WHOLE), region, points });
        else if (box.singular && !coupled)
          floating.free.push([{ gauge: gauge(side, WHOLE), region, points }]);
        continue;
      }
      const radius = halfWidth(cloud.points, points);
      if (
        formulation.values[side] < 0 ||
        !(k * radius ** 2 < 1 && conductance * radius < WEAK * points.length)
      )
        continue;
      const [left, right] = extent(cloud.points, points, 0);
      const part = {
        gauge: gauge(side, region, growthRate(box, cloud.steps[0]), (left + right) / 2),
        region,
        points,
      };
      floating.pinned.push(part);
      if (k === 0 && conductance === 0) floating.free.push([part]);
      else floating.levels.push(part);
    }
  });

  if (coupled && !absorbing && sides.some(({ box }) => box.singular)) {
    const points = new Int32Array(cloud.count).map((_, p) => p);
    floating.free.push(sides.map((_, side) => ({ gauge: gauge(side, WHOLE), region: WHOLE, points })));
  }
  return floating;
}

/** The rate at which cosh solves the discrete equation: 4 sinh^2(rate h / 2) = k h^2 / (1 - mass k h^2). */
function growthRate({ operator: { shift, mass } }: Box, h: number): number {
  const k = shift * h * h;
  return (2 * Math.asinh(Math.sqrt(k / (1 - mass * k)) / 2)) / h;
}

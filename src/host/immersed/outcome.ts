// From the values at the points of a cut grid to what the user gets. Nothing here keeps the plan alive.
import type { CutGrid } from '../cut/cut-grid.js';
import { combine, Interpolator } from '../cut/interpolate.js';
import type { Outcome, Sample, Surface, SurfaceSide } from '../method.js';
import type { SideName, Spec } from '../problem/spec.js';
import { surfacePoints } from './edges.js';
import { materialsOf } from './material.js';
import { areaOf } from './quadrature.js';
import { FluxBalance, type Reader } from './total-flux.js';

/** A place this near to the surface, in cells, is on it. */
const SLACK = 1e-6;

export interface PointValues {
  /** At every point, or at the nodes alone. NaN where no side is solved. */
  readonly values: Float64Array;
  /** Three for each point past the nodes, if the scheme has its own. */
  readonly gradients?: Float64Array;
  /** What was taken off f at a point, to balance the data. */
  readonly removed?: (point: number) => number;
}

/** `edged` tells for each body, from 0, whether its surface has edges. */
export function readings(
  cut: CutGrid,
  spec: Spec,
  order: number,
  { values, gradients, removed }: PointValues,
  edged: readonly boolean[],
): Pick<Outcome, 'sample' | 'surface'> {
  const { grid } = cut;
  const hasLimits = values.length === cut.size;
  const interpolator = new Interpolator(cut, order / 2 + 2, hasLimits ? 'all points' : 'nodes');
  const isSolved = (region: number): boolean => spec.sides.some((side) => side.region === region);
  const read = (interpolant?: ReturnType<Interpolator['at']>): Sample => ({
    value: interpolant ? combine(interpolant, interpolant.value, values) : NaN,
    gradient: grid.cells.map((_, a) =>
      interpolant ? combine(interpolant, interpolant.gradient[a], values) : NaN,
    ),
  });

  function sample([x, y, z = 0]: readonly number[], side?: SideName): Sample {
    const regions = regionsRound(cut, [x, y, z]);
    const [highest, lowest] = [Math.max(...regions), Math.min(...regions)];
    // On a surface, the inside is the upper body. Off it, the outside is region 0 alone.
    const asked =
      side === 'inside' ? (highest > 0 ? highest : -1) : lowest === 0 || lowest < highest ? lowest : -1;
    const region = (side ? [asked] : regions).find(isSolved);
    return read(region === undefined ? undefined : interpolator.at([x, y, z], region));
  }

  function limitAt(point: number): Sample {
    if (!isSolved(cut.regions[point])) return read();
    const first = 3 * (point - grid.size);
    if (gradients)
      return { value: values[point], gradient: [...gradients.subarray(first, first + grid.dimension)] };
    const fitted = read(interpolator.atPoint(point));
    return hasLimits ? { ...fitted, value: values[point] } : fitted;
  }

  const reader: Reader = {
    value: (point) => (point < values.length ? values[point] : limitAt(point).value),
    gradient: (point) => (cut.isNode(point) ? read(interpolator.atPoint(point)) : limitAt(point)).gradient,
  };
  const balance = edged.includes(true) ? new FluxBalance(cut, spec, reader, removed) : undefined;

  function surface(body = 1): Surface {
    const materials = materialsOf(cut, spec);
    const own = surfacePoints(cut, spec, body);
    const weights = Float64Array.from(own, (point) => areaOf(cut, point));
    const interleave = (vectors: number[][]): Float64Array =>
      Float64Array.from(vectors.flatMap((vector) => vector.slice(0, grid.dimension)));

    const limitsOn = (name: SideName, points: number[]): Partial<Record<SideName, SurfaceSide>> => {
      if (!points.some((point) => isSolved(cut.regions[point]))) return {};
      const limits = points.map(limitAt);
      const fluxes = Float64Array.from(points, (point, p) => {
        const beta = materials[cut.regions[point]]?.matrix(cut.position(point));
        const normal = cut.outwardNormal(point);
        const along = (row: number[]): number =>
          row.reduce((sum, entry, l) => sum + entry * limits[p].gradient[l], 0);
        return beta?.reduce((sum, row, k) => sum + normal[k] * along(row), 0) ?? NaN;
      });
      const totalFlux =
        (edged[body - 1] ? balance?.total(body, name) : undefined) ??
        points.reduce(
          (sum, point, p) => sum + (isSolved(cut.regions[point]) ? weights[p] * fluxes[p] : 0),
          0,
        );
      const values = Float64Array.from(limits, ({ value }) => value);
      return {
        [name]: { values, fluxes, totalFlux, gradients: interleave(limits.map(({ gradient }) => gradient)) },
      };
    };
    return {
      points: interleave(own.map((point) => cut.position(point))),
      normals: interleave(own.map((point) => cut.outwardNormal(point))),
      weights,
      ...limitsOn('inside', own),
      ...limitsOn(
        'outside',
        own.map((point) => cut.twin(point)),
      ),
    };
  }

  return { sample, surface: cut.outlines.length > 0 ? surface : undefined };
}

/** The region of a position, and then those a hair away from it. */
function regionsRound(cut: CutGrid, position: readonly number[]): number[] {
  const steps = cut.grid.spacing.flatMap((h, axis) =>
    [-h, h].map((by) => position.map((x, a) => (a === axis ? x + SLACK * by : x))),
  );
  return [position, ...steps].map(([x, y, z]) => cut.regionAt(x, y, z));
}

// Values and gradients anywhere in a region, from the points of that region alone.
import { lagrangeStencil } from '../linear/lagrange.js';
import type { CutGrid } from './cut-grid.js';
import { Fit } from './fit.js';
import { neighbourhoodOf } from './neighbourhood.js';

/** Weights on the points for the value, and for each component of the gradient in the user's units. */
export interface Interpolant {
  readonly points: ArrayLike<number>;
  readonly value: Float64Array;
  readonly gradient: readonly Float64Array[];
}

export class Interpolator {
  private readonly fit: Fit;

  constructor(
    private readonly cut: CutGrid,
    degree: number,
    private readonly from: 'nodes' | 'all points',
  ) {
    this.fit = new Fit(cut, degree);
  }

  /** At a point of the cut grid. Undefined if its part of the region has nothing to interpolate. */
  atPoint(point: number): Interpolant | undefined {
    return this.fitted(point, [0, 0, 0]);
  }

  /** At three coordinates in the region, or just off it. */
  at(position: readonly number[], region: number): Interpolant | undefined {
    const { cut } = this;
    const { grid } = cut;
    const { nodes, value, gradient } = lagrangeStencil(grid, position);
    if (nodes.every((node) => cut.regions[node] === region && !cut.isCut(cut.original(node))))
      return { points: nodes, value, gradient };

    const place = [0, 1, 2].map((a) =>
      a < grid.dimension ? (position[a] - grid.origin[a]) / grid.spacing[a] : 0,
    );
    const seed = neighbourhoodOf(cut).seedFor(position, place, region);
    if (seed < 0) return undefined;
    const offset = place.map((x, a) => (a < grid.dimension ? cut.coordinate(seed, a) - x : 0));
    return this.fitted(cut.isNode(seed) ? cut.original(seed) : seed, offset);
  }

  private fitted(seed: number, offset: readonly number[]): Interpolant | undefined {
    const { fit } = this;
    fit.choose(seed, offset, { crossings: this.from === 'nodes' ? 0 : 1, relative: false });
    if (fit.points.length === 0) return undefined;
    fit.factor();
    return {
      points: [...fit.points],
      value: fit.derivative(),
      gradient: this.cut.grid.spacing.map((h, axis) => fit.derivative(axis).map((weight) => weight / h)),
    };
  }
}

/** The weighted sum of the values at an interpolant's points. */
export function combine({ points }: Interpolant, weights: Float64Array, values: ArrayLike<number>): number {
  let sum = 0;
  for (let j = 0; j < points.length; j++) sum += weights[j] * values[points[j]];
  return sum;
}

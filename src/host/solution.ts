// What a solve returns.
import { GreenfieldError } from '../kernels/errors.js';
import { measureError, type ErrorNorms } from './accuracy.js';
import type { Grid } from './grid.js';
import type { Outcome, Sample, Surface } from './method.js';
import { expected, isList, readChoice } from './problem/check.js';
import { bodiesOf, type SideName, type Spec } from './problem/spec.js';

/** Its `outside` is whatever borders on the body. */
export interface BodySurface extends Surface {
  readonly name?: string;
}

export interface Solution {
  /** One value per node, x fastest; NaN where no side is solved. */
  readonly values: Float64Array;
  /** Node (i, j, k) is at `origin + (i, j, k) * spacing`, for indices from 0 to `cells`. */
  readonly grid: Pick<Grid, 'cells' | 'origin' | 'spacing'>;
  readonly method: string;
  /** Why that method, in a few words. */
  readonly reason: string;
  readonly order: number;
  readonly backend: 'gpu' | 'cpu';
  readonly iterations: number;
  /** The time that the call took; that of `solve(problem)` includes the set-up. */
  readonly seconds: number;
  readonly warnings: readonly string[];
  /** The net source that was removed from data that must balance; otherwise 0. */
  readonly imbalance: number;
  /** The error of `values` against `exact`, if there is one. Computed when first read. */
  readonly error: ErrorNorms | undefined;
  /** Values and fluxes on the surface of a lone geometry. Computed when first read. */
  readonly surface: Surface | undefined;
  /** The same for each body. A solved one gives up the surface that it shares with later ones. Computed when first read. */
  readonly surfaces: readonly BodySurface[];
  /**
   * NaN outside the box and the solved sides. At a point on a surface, `side` picks the limit: from
   * inside the body that it belongs to, or from the region that the body lies on.
   */
  sample(point: ArrayLike<number>, side?: SideName): Sample;
}

type Facts = Pick<Solution, 'values' | 'method' | 'reason' | 'order' | 'backend' | 'seconds' | 'warnings'>;

/** A point that is outside the box by round-off, in cells, is on the wall. */
const WALL_SLACK = 1e-9;

/** How often each array has been solved into. A solution that reads its values late must not find another's. */
const writes = new WeakMap<Float64Array, number>();

export function noteWrite(values: Float64Array): void {
  writes.set(values, (writes.get(values) ?? 0) + 1);
}

function once<Result>(compute: () => Result): () => Result {
  let cache: [Result] | undefined;
  return () => (cache ??= [compute()])[0];
}

/** That of a shape which misses the box. */
function noSurface(): Surface {
  return { points: new Float64Array(), normals: new Float64Array(), weights: new Float64Array() };
}

function readPoint(point: unknown, { dimension }: Grid): number[] {
  if (!isList(point) || point.length !== dimension) expected('point', `${dimension} coordinates`, point);
  return Array.from(point, (x, axis) =>
    typeof x === 'number' && !Number.isNaN(x) ? x : expected(`point[${axis}]`, 'a number', x),
  );
}

function isInBox({ cells, origin, spacing }: Grid, point: number[]): boolean {
  return point.every((x, axis) => {
    const index = (x - origin[axis]) / spacing[axis];
    return index >= -WALL_SLACK && index <= cells[axis] + WALL_SLACK;
  });
}

/** Takes no pass over the grid. */
export function makeSolution(spec: Spec, outcome: Outcome, facts: Facts): Solution {
  const { grid, names = [] } = spec;
  const write = writes.get(facts.values);
  function checkCurrent(): void {
    if (writes.get(facts.values) !== write)
      throw new GreenfieldError(
        'disposed',
        'a later solve has overwritten the values of this solution',
        'out',
      );
  }
  const error = once(() => {
    if (!spec.sides.some((side) => side.exact)) return undefined;
    checkCurrent();
    return measureError(spec, outcome, facts.values);
  });
  const surfaces = once(() =>
    bodiesOf(spec).geometries.map((_, b): BodySurface => {
      const surface = outcome.surface?.(b + 1) ?? noSurface();
      return names[b] === undefined ? surface : { name: names[b], ...surface };
    }),
  );

  return {
    ...facts,
    grid: { cells: [...grid.cells], origin: [...grid.origin], spacing: [...grid.spacing] },
    iterations: outcome.iterations,
    imbalance: outcome.imbalance,
    get error() {
      return error();
    },
    get surface() {
      return spec.geometry && outcome.surface ? surfaces()[0] : undefined;
    },
    get surfaces() {
      return surfaces();
    },
    sample(at, side) {
      checkCurrent();
      const point = readPoint(at, grid);
      if (side !== undefined) readChoice(side, 'side', ['inside', 'outside']);
      const isSolved = !side || spec.bodies || spec.sides.some(({ name }) => name === side);
      if (isSolved && isInBox(grid, point)) return outcome.sample(point, side);
      return { value: NaN, gradient: point.map(() => NaN) };
    },
  };
}

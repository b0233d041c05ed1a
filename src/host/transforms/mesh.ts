// Periodic meshes, and the windows that carry a band of frequencies between them and the points.
import { sequence, type Step, type Vector, type Workspace } from '../../kernels/backend.js';
import type { Axis } from '../../kernels/box.js';
import { transform } from '../../kernels/transform.js';
import { prolateWindow, type ProlateWindow } from '../sums/tables.js';
import { product } from '../counts.js';

/** A window of `width` cells, for frequencies up to `band` radians a cell. */
export interface Sampling {
  readonly width: number;
  readonly band: number;
}

const MAX_WIDTH = 16;
/** The bands to try, from a mesh that is 1.25 times as fine as the modes need to one that is 4 times. */
const BANDS = Array.from({ length: 56 }, (_, i) => (Math.PI * (80 - i)) / 100);

const bandwidth = ({ width, band }: Sampling): number => width * (Math.PI - band / 2);

export function windowFor(sampling: Sampling): ProlateWindow {
  return prolateWindow(sampling.width, bandwidth(sampling));
}

/** The window's transform past its band, where the aliases lie. The constant is a measured bound. */
export function leakage(sampling: Sampling): number {
  const c = bandwidth(sampling);
  return 6 * Math.sqrt(c) * Math.exp(-c);
}

/** How much errors grow at the edge of the band, when the window's transform is divided out. */
export function gain(sampling: Sampling): number {
  return Math.exp(bandwidth(sampling) - Math.PI * sampling.width * Math.sqrt(1 - sampling.band / Math.PI));
}

/** A wider window allows a coarser mesh. Of the pairs that are accurate enough, the cheapest. */
export function cheapestSampling(
  isAccurate: (sampling: Sampling) => boolean,
  cost: (sampling: Sampling) => number,
): Sampling {
  const candidates: Sampling[] = [];
  for (let width = 2; width <= MAX_WIDTH; width++) {
    const band = BANDS.find((band) => isAccurate({ width, band }));
    if (band) candidates.push({ width, band });
  }
  return candidates.reduce((best, next) => (cost(next) < cost(best) ? next : best));
}

/** Nanoseconds to spread one point, or to interpolate at it. */
export function pointCost(width: number, dimension: number): number {
  return 60 + 0.6 * width ** dimension;
}

export function periodicAxes(cells: readonly number[]): Axis[] {
  return cells.map((count) => ({ cells: count, lower: 'periodic', upper: 'periodic' }));
}

export function nodeCount(cells: readonly number[]): number {
  return product(cells.map((count) => count + 1));
}

/** Hartley's transform along every axis. */
export function hartley(
  workspace: Workspace,
  cells: readonly number[],
  direction: 'forward' | 'inverse',
  field: Vector,
): Step {
  const steps = periodicAxes(cells).map((axis, a) => {
    const lines = { axis, inner: nodeCount(cells.slice(0, a)), outer: nodeCount(cells.slice(a + 1)) };
    return transform(workspace, lines, direction, field);
  });
  return sequence(...steps);
}

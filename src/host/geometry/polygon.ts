// A closed parametric curve as a polygon on it, and what that encloses.
import { GreenfieldError } from '../../kernels/errors.js';
import { formatPoint, type Grid } from '../grid.js';
import type { Curve } from '../problem/spec.js';

const TURN = 2 * Math.PI;
const LEAST_STEP = 1e-13;
const MAX_VERTICES = 4e6;
/** Further from the box than this many largest spacings, sides may be long. */
export const MARGIN = 5;
/** In a sharp polygon, sides meet at no more than this angle unless they are shorter than this, in cells. */
const [MAX_BEND, LEAST_SIDE] = [0.05, 1e-9];

/** Side m runs from vertex m - 1 to vertex m. The last vertex is the first. */
export interface Polygon {
  readonly t: number[];
  readonly x: number[];
  readonly y: number[];
}

/** Where a side passes a height, and the step in the winding number to the right of there. */
export type Passage = [x: number, step: number];

export function badCurve({ path }: Curve, message: string): GreenfieldError {
  return new GreenfieldError('input', message, path);
}

function pointAt(curve: Curve, t: number): number[] {
  const point = curve.at(t);
  if (!point.every(Number.isFinite))
    throw badCurve(curve, `is not finite at t = ${Number(t.toPrecision(4))}`);
  return point;
}

function append(curve: Curve, polygon: Polygon, t: number, [x, y]: readonly number[]): void {
  if (polygon.t.length > MAX_VERTICES) throw badCurve(curve, 'is too long for the grid');
  polygon.t.push(t);
  polygon.x.push(x);
  polygon.y.push(y);
}

/** The distance from the box along the axis on which it is greatest; negative within. */
export function beyondBox({ cells, origin, spacing }: Grid, point: readonly number[]): number {
  return Math.max(
    ...cells.map((n, a) => Math.max(origin[a] - point[a], point[a] - origin[a] - n * spacing[a])),
  );
}

/** Near the box, the sides are under a quarter of a cell long. */
export function tracePolygon(grid: Grid, curve: Curve): Polygon {
  const [hx, hy] = grid.spacing;
  const polygon: Polygon = { t: [], x: [], y: [] };
  const isFine = (p: number[], q: number[]): boolean =>
    Math.hypot((p[0] - q[0]) / hx, (p[1] - q[1]) / hy) < 0.25 ||
    beyondBox(grid, p) > MARGIN * Math.max(hx, hy) + 4 * Math.hypot(p[0] - q[0], p[1] - q[1]);
  const divide = (a: number, b: number, p: number[], q: number[]): void => {
    if (b - a < TURN / 200 && isFine(p, q)) return append(curve, polygon, b, q);
    if (b - a < LEAST_STEP) throw badCurve(curve, `jumps from ${formatPoint(p)} to ${formatPoint(q)}`);
    const middle = pointAt(curve, (a + b) / 2);
    divide(a, (a + b) / 2, p, middle);
    divide((a + b) / 2, b, middle, q);
  };
  const start = pointAt(curve, 0);
  append(curve, polygon, 0, start);
  divide(0, TURN, start, start);
  return polygon;
}

/** Halves the sides at every sharp vertex until each arc is nearly straight. That closes in on the corners. */
export function sharpen(grid: Grid, curve: Curve, polygon: Polygon): Polygon {
  const { t, x, y } = polygon;
  const last = t.length - 1;
  const lengthOf = (m: number): number => Math.hypot(x[m] - x[m - 1], y[m] - y[m - 1]);
  const floor = (m: number): number =>
    LEAST_SIDE * grid.spacing[0] + 1e3 * Number.EPSILON * (Math.abs(x[m]) + Math.abs(y[m]));
  // Where the curve rests, sides have no direction; those before and after them meet.
  const sides = t.map((_, m) => m).filter((m) => m > 0 && lengthOf(m) > 0);
  const isHalved = new Uint8Array(last + 1);
  sides.forEach((m, k) => {
    const n = sides[(k + 1) % sides.length];
    const dot = (x[m] - x[m - 1]) * (x[n] - x[n - 1]) + (y[m] - y[m - 1]) * (y[n] - y[n - 1]);
    if (dot > Math.cos(MAX_BEND) * lengthOf(m) * lengthOf(n)) return;
    for (const s of [m, n]) if (lengthOf(s) > floor(s) && t[s] - t[s - 1] > LEAST_STEP) isHalved[s] = 1;
  });
  if (!isHalved.includes(1)) return polygon;

  const finer: Polygon = { t: [], x: [], y: [] };
  for (let m = 0; m <= last; m++) {
    if (isHalved[m]) append(curve, finer, (t[m - 1] + t[m]) / 2, pointAt(curve, (t[m - 1] + t[m]) / 2));
    append(curve, finer, t[m], [x[m], y[m]]);
  }
  return sharpen(grid, curve, finer);
}

/** 1 if it runs anticlockwise, and else -1. */
export function orientationOf({ x, y }: Polygon): number {
  let area = 0;
  for (let m = 1; m < x.length; m++) area += (x[m] - x[0] + x[m - 1] - x[0]) * (y[m] - y[m - 1]);
  return area < 0 ? -1 : 1;
}

/** The row of nodes that is nearest to a height. */
export function rowOf({ cells, origin, spacing }: Grid, height: number): number {
  return Math.max(0, Math.min(cells[1], Math.round((height - origin[1]) / spacing[1])));
}

/** For each row of nodes, the sides that pass some height which is nearest to it. */
export function sidesByRow(grid: Grid, { y }: Polygon): number[][] {
  const rows = Array.from({ length: grid.cells[1] + 1 }, (): number[] => []);
  for (let m = 1; m < y.length; m++) {
    const [from, to] = [rowOf(grid, y[m - 1]), rowOf(grid, y[m])];
    for (let j = Math.min(from, to); j <= Math.max(from, to); j++) rows[j].push(m);
  }
  return rows;
}

/** Marks the nodes with winding number 1, and refuses a curve that winds any other way. */
export function fillRows(
  grid: Grid,
  curve: Curve,
  rows: readonly (readonly number[])[],
  passage: (m: number, height: number) => Passage | undefined,
): Uint8Array {
  const [nx] = grid.cells;
  const [x0, y0] = grid.origin;
  const [hx, hy] = grid.spacing;
  const inside = new Uint8Array(grid.size);
  const column = (index: number): number => Math.max(0, Math.min(nx + 1, index));
  rows.forEach((sides, j) => {
    const height = y0 + j * hy;
    const row = sides.map((m) => passage(m, height)).filter((found) => found !== undefined);
    row.sort((p, q) => p[0] - q[0]);
    let winding = 0;
    for (let k = 0; k + 1 < row.length; k++) {
      winding += row[k][1];
      const [from, to] = [(row[k][0] - x0) / hx, (row[k + 1][0] - x0) / hx];
      if (winding !== 0 && winding !== 1 && to - from > 1e-6) {
        const place = formatPoint([(row[k][0] + row[k + 1][0]) / 2, height]);
        throw badCurve(curve, `crosses or retraces itself, round ${place}`);
      }
      const first = j * (nx + 1);
      if (winding === 1) inside.fill(1, first + column(Math.floor(from) + 1), first + column(Math.ceil(to)));
    }
  });
  return inside;
}

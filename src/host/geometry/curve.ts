// The shape inside a closed parametric curve, of either orientation.
import { GreenfieldError } from '../../kernels/errors.js';
import { formatPoint, type Grid } from '../grid.js';
import type { CurveFunction } from '../problem/spec.js';
import { signChange } from './roots.js';
import { tooCoarse, type Shape } from './shape.js';

const TURN = 2 * Math.PI;
/** The distance between surface points, in largest spacings. */
const SPACING = 1.1;

/** A closed polygon on the curve, fine enough to see every cell that the curve visits. */
interface Polygon {
  readonly t: number[];
  readonly x: number[];
  readonly y: number[];
}

const fail = (message: string): GreenfieldError => new GreenfieldError('input', message, 'geometry.curve');

export function curveShape(grid: Grid, at: CurveFunction, tangent: CurveFunction): Shape {
  const polygon = trace(grid, at);
  const { t, x, y } = polygon;
  let area = 0;
  for (let m = 1; m < t.length; m++) area += (x[m] - x[0] + x[m - 1] - x[0]) * (y[m] - y[m - 1]);
  const orientation = area < 0 ? -1 : 1;

  /** Where segment m passes the height, and the step in the winding number to the right of there. */
  const crossing = (m: number, height: number): [x: number, step: number] | undefined => {
    if (y[m - 1] < height === y[m] < height) return undefined;
    const root = signChange((s) => at(s)[1] - height, t[m - 1], t[m], y[m - 1] - height, y[m] - height);
    return [at(root)[0], y[m] < height ? orientation : -orientation];
  };
  const contains = (px: number, py: number): boolean => {
    let winding = 0;
    for (let m = 1; m < t.length; m++) {
      const found = crossing(m, py);
      if (found && found[0] < px) winding += found[1];
    }
    return winding > 0;
  };
  return {
    inside: fillRows(grid, polygon, crossing),
    cutCells: cellsOf(grid, polygon),
    ...spread(grid, polygon, at, tangent, orientation),
    warnings: [],
    contains,
  };
}

function trace(grid: Grid, at: CurveFunction): Polygon {
  const [hx, hy] = grid.spacing;
  const polygon: Polygon = { t: [], x: [], y: [] };
  const evaluate = (t: number): [number, number] => {
    const point = at(t);
    if (!point.every(Number.isFinite)) throw fail(`is not finite at t = ${Number(t.toPrecision(4))}`);
    const cells = point.map((value, a) => (value - grid.origin[a]) / grid.spacing[a]);
    if (cells.some((index, a) => index < -1e-9 || index > grid.cells[a] + 1e-9))
      throw new GreenfieldError('unsupported', `leaves the box near ${formatPoint(point)}`, 'geometry.curve');
    return point;
  };
  const apart = (p: number[], q: number[]): number => Math.hypot((p[0] - q[0]) / hx, (p[1] - q[1]) / hy);
  const append = (t: number, [x, y]: number[]): void => {
    polygon.t.push(t);
    polygon.x.push(x);
    polygon.y.push(y);
  };
  const divide = (a: number, b: number, p: number[], q: number[]): void => {
    if (b - a < TURN / 200 && apart(p, q) < 0.25) return append(b, q);
    if (b - a < 1e-13) throw fail(`jumps from ${formatPoint(p)} to ${formatPoint(q)}`);
    if (polygon.t.length > 4e6) throw fail('is too long for the grid');
    const middle = evaluate((a + b) / 2);
    divide(a, (a + b) / 2, p, middle);
    divide((a + b) / 2, b, middle, q);
  };

  const [start, end] = [evaluate(0), evaluate(TURN)];
  if (apart(start, end) > 1e-3)
    throw fail(
      `is not closed: it is at ${formatPoint(start)} for t = 0, and at ${formatPoint(end)} for t = 2 pi`,
    );
  append(0, start);
  divide(0, TURN, start, start);
  return polygon;
}

/** Marks the nodes with winding number 1, and refuses a curve that winds any other way. */
function fillRows(
  grid: Grid,
  { t, y }: Polygon,
  crossing: (m: number, height: number) => [x: number, step: number] | undefined,
): Uint8Array {
  const [nx, ny] = grid.cells;
  const [x0, y0] = grid.origin;
  const [hx, hy] = grid.spacing;
  const rows = Array.from({ length: ny + 1 }, (): [x: number, step: number][] => []);
  for (let m = 1; m < t.length; m++) {
    const j = Math.round((y[m] - y0) / hy);
    const found = crossing(m, y0 + j * hy);
    if (found) rows[j].push(found);
  }

  // The curve stays in the box, so the wall nodes are outside it.
  const inside = new Uint8Array(grid.size);
  rows.forEach((row, j) => {
    row.sort((p, q) => p[0] - q[0]);
    let winding = 0;
    for (let m = 0; m + 1 < row.length; m++) {
      winding += row[m][1];
      const [from, to] = [(row[m][0] - x0) / hx, (row[m + 1][0] - x0) / hx];
      if (winding !== 0 && winding !== 1 && to - from > 1e-6)
        throw fail(
          `crosses or retraces itself, round ${formatPoint([(row[m][0] + row[m + 1][0]) / 2, y0 + j * hy])}`,
        );
      const first = j * (nx + 1);
      if (winding === 1 && j > 0 && j < ny)
        inside.fill(
          1,
          first + Math.max(1, Math.floor(from) + 1),
          first + Math.min(nx, Math.max(1, Math.ceil(to))),
        );
    }
  });
  return inside;
}

/** The cells under each segment's bounding box, widened for the arc over the chord. */
function cellsOf(grid: Grid, { x, y }: Polygon): number[] {
  const range = (values: number[], m: number, a: number): number[] =>
    [-1, 1].map((sign) => {
      const middle = ((values[m - 1] + values[m]) / 2 - grid.origin[a]) / grid.spacing[a];
      return Math.max(0, Math.min(grid.cells[a] - 1, Math.floor(middle + 0.15 * sign)));
    });
  const cells = new Set<number>();
  for (let m = 1; m < x.length; m++)
    for (const j of range(y, m, 1)) for (const i of range(x, m, 0)) cells.add(i + j * grid.strides[1]);
  return [...cells];
}

/** Points at equal steps of arclength. */
function spread(
  grid: Grid,
  { t, x, y }: Polygon,
  at: CurveFunction,
  tangent: CurveFunction,
  orientation: number,
): Pick<Shape, 'points' | 'normals' | 'areas'> {
  const arclength = [0];
  for (let m = 1; m < t.length; m++)
    arclength.push(arclength[m - 1] + Math.hypot(x[m] - x[m - 1], y[m] - y[m - 1]));
  const length = arclength[t.length - 1];
  const count = Math.round(length / (SPACING * Math.max(...grid.spacing)));
  if (count < 3) throw tooCoarse(grid, at(0), 'the curve is smaller than a cell. Use more cells');

  const points = new Float64Array(3 * count);
  const normals = new Float64Array(3 * count);
  for (let i = 0, m = 1; i < count; i++) {
    // The odd offset keeps points off the corners of symmetric curves.
    const s = ((i + 0.382) * length) / count;
    while (arclength[m] < s) m++;
    const here = t[m] - ((t[m] - t[m - 1]) * (arclength[m] - s)) / (arclength[m] - arclength[m - 1]);
    const [dx, dy] = tangent(here);
    const speed = orientation * Math.hypot(dx, dy);
    if (!Number.isFinite(dx / speed + dy / speed)) throw fail(`has no tangent at ${formatPoint(at(here))}`);
    points.set(at(here), 3 * i);
    normals.set([dy / speed, -dx / speed], 3 * i);
  }
  return { points, normals, areas: new Float64Array(count).fill(length / count) };
}

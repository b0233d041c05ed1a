// The shape inside a closed parametric curve, of either orientation, that stays in the box.
import { GreenfieldError } from '../../kernels/errors.js';
import { forEachOnFace } from '../box/faces.js';
import { formatPoint, type Grid } from '../grid.js';
import type { Curve } from '../problem/spec.js';
import { polygonCorner } from './corners.js';
import {
  badCurve,
  beyondBox,
  fillRows,
  orientationOf,
  rowOf,
  sharpen,
  sidesByRow,
  tracePolygon,
} from './polygon.js';
import type { Passage, Polygon } from './polygon.js';
import { signChange } from './roots.js';
import { tooCoarse, type Shape } from './shape.js';

/** The distance between surface points, in largest spacings. */
const SPACING = 1.1;

export function curveShape(grid: Grid, curve: Curve): Shape {
  const { at } = curve;
  const polygon = tracePolygon(grid, curve);
  const { t, x, y } = polygon;
  const stray = x.findIndex((_, m) => beyondBox(grid, [x[m], y[m]]) > 1e-9 * grid.spacing[0]);
  if (stray >= 0)
    throw new GreenfieldError(
      'unsupported',
      `leaves the box near ${formatPoint([x[stray], y[stray]])}`,
      curve.path,
    );
  const orientation = orientationOf(polygon);
  const rows = sidesByRow(grid, polygon);

  const passage = (m: number, height: number): Passage | undefined => {
    if (y[m - 1] < height === y[m] < height) return undefined;
    const root = signChange((s) => at(s)[1] - height, t[m - 1], t[m], y[m - 1] - height, y[m] - height);
    return [at(root)[0], y[m] < height ? orientation : -orientation];
  };
  const contains = (px: number, py: number): boolean => {
    let winding = 0;
    for (const m of rows[rowOf(grid, py)]) {
      const found = passage(m, py);
      if (found && found[0] < px) winding += found[1];
    }
    return winding > 0;
  };
  const inside = fillRows(grid, curve, rows, passage);
  // A curve that is tangent to a wall must not cross it by round-off.
  grid.cells.forEach((cells, axis) => {
    for (const index of [0, cells]) forEachOnFace(grid, axis, index, (node) => (inside[node] = 0));
  });
  return {
    inside,
    cutCells: cellsOf(grid, polygon),
    ...spread(grid, polygon, curve, orientation),
    warnings: [],
    contains,
    findCorner: () => polygonCorner(grid, sharpen(grid, curve, polygon)),
  };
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
  curve: Curve,
  orientation: number,
): Pick<Shape, 'points' | 'normals' | 'areas'> {
  const { at, tangent } = curve;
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
    if (!Number.isFinite(dx / speed + dy / speed))
      throw badCurve(curve, `has no tangent at ${formatPoint(at(here))}`);
    points.set(at(here), 3 * i);
    normals.set([dy / speed, -dx / speed], 3 * i);
  }
  return { points, normals, areas: new Float64Array(count).fill(length / count) };
}

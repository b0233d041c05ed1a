// Which bodies have an edge on their surface, where a flux may be singular.
import type { CutGrid } from '../cut/cut-grid.js';
import { levelCorner } from '../geometry/corners.js';
import { Neighbours } from '../geometry/neighbours.js';
import type { Spec } from '../problem/spec.js';

/** A surface that leans on a wall by less than this is square to it, and its mirror image continues it. */
const SQUARE = 1e-6;

/** The crossing points of a region. */
export function pointsOf(cut: CutGrid, region: number): number[] {
  const points: number[] = [];
  for (let point = cut.grid.size; point < cut.size; point++)
    if (cut.regions[point] === region) points.push(point);
  return points;
}

/** A solved body gives up the surface that it shares with later bodies. A hole keeps all of its own. */
function owns({ sides }: Spec, body: number, other: number): boolean {
  return other < body || !sides.some(({ region }) => region === body);
}

/** The crossing points on the inner side of a body's surface. */
export function surfacePoints(cut: CutGrid, spec: Spec, body: number): number[] {
  return pointsOf(cut, body).filter((point) => owns(spec, body, cut.regions[cut.twin(point)]));
}

/** Whether a point lies on the lower (0) or the upper (1) wall of an axis that is not periodic. */
export function liesOn(cut: CutGrid, point: number, axis: number, end: number): boolean {
  return !cut.periodic[axis] && cut.coordinate(point, axis) === end * cut.grid.cells[axis];
}

/** An edge is a corner of a shape, or a line where the surface meets a third region, or a wall at a slant. */
export function hasEdges(cut: CutGrid, spec: Spec, body: number): boolean {
  const { grid, regions } = cut;
  const points = pointsOf(cut, body);
  const isSlanted = (point: number): boolean =>
    cut
      .crossingOf(point)
      .normal.some(
        (n, axis) => Math.abs(n) > SQUARE && (liesOn(cut, point, axis, 0) || liesOn(cut, point, axis, 1)),
      );
  if (surfacePoints(cut, spec, body).some(isSlanted)) return true;

  const neighbours = [...new Set(points.map((point) => regions[cut.twin(point)]))];
  const sheets = neighbours.map((other) => points.filter((point) => regions[cut.twin(point)] === other));
  return sheets.some((sheet, s) => {
    if (!owns(spec, body, neighbours[s])) return false;
    if (sheets.some((other) => other !== sheet && meeting(cut, sheet, other) !== undefined)) return true;
    const normals = Float64Array.from(sheet.flatMap((point) => cut.crossingOf(point).normal));
    const outline = cut.outlines[Math.max(body, neighbours[s]) - 1];
    return levelCorner(grid, outline, { points: positionsOf(cut, sheet), normals }) !== undefined;
  });
}

/** One of `those` crossing points that comes as near to one of `these` as the points of a surface do. */
export function meeting(
  cut: CutGrid,
  these: readonly number[],
  those: readonly number[],
  counts: (one: number, other: number) => boolean = () => true,
): number | undefined {
  if (these.length === 0 || those.length === 0) return undefined;
  const reach = 1.5 * Math.max(...cut.grid.spacing);
  const search = new Neighbours(positionsOf(cut, these), reach);
  return those.find((point) => {
    const [x, y, z] = cut.position(point);
    for (let m = search.within(x, y, z, reach) - 1; m >= 0; m--)
      if (counts(these[search.found[m]], point)) return true;
    return false;
  });
}

function positionsOf(cut: CutGrid, points: readonly number[]): Float64Array {
  return Float64Array.from(points.flatMap((point) => cut.position(point)));
}

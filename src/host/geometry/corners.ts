// Tells a corner from a bend. Where the normal turns between two points of a surface, the gap is halved
// again and again: at a bend the turn halves with it, and at a corner it stays.
import type { Grid } from '../grid.js';
import { Neighbours } from './neighbours.js';
import type { Polygon } from './polygon.js';
import { signChange } from './roots.js';
import { dot3, type Shape } from './shape.js';

/** A turn is the distance between unit normals. A smaller one than this is no corner. */
const LEAST_TURN = 0.2;
/** A bend of a smaller radius, in largest spacings, is as good as a corner. */
const LEAST_RADIUS = 0.4;
/** Points that turn by more than a right angle may face each other across a thin part, unless this close. */
const TIP = 0.01;

export interface Level {
  at(x: number, y: number, z: number): number;
  normal(point: readonly number[], axis: number): number[] | undefined;
}

interface Mark {
  readonly point: readonly number[];
  readonly normal: readonly number[];
}

const apart = (p: readonly number[], q: readonly number[]): number =>
  Math.sqrt((p[0] - q[0]) ** 2 + (p[1] - q[1]) ** 2 + (p[2] - q[2]) ** 2);

/** A point at a corner or an edge of a level set, given points on it about a cell apart. */
export function levelCorner(
  grid: Grid,
  level: Level,
  { points, normals }: Pick<Shape, 'points' | 'normals'>,
): readonly number[] | undefined {
  const unit = Math.max(...grid.spacing);
  const search = new Neighbours(points, 2.2 * unit);
  const markOf = (p: number): Mark => ({
    point: [points[3 * p], points[3 * p + 1], points[3 * p + 2]],
    normal: [normals[3 * p], normals[3 * p + 1], normals[3 * p + 2]],
  });
  for (let p = 0; p < points.length / 3; p++) {
    let [partner, fastest] = [-1, 0];
    for (let m = search.around(points, p, 2.2 * unit) - 1; m >= 0; m--) {
      const q = search.found[m];
      const squareTurn = q < p ? 2 - 2 * dot3(normals, p, normals, q) : 0;
      if (squareTurn > LEAST_TURN ** 2 && squareTurn > fastest * search.squares[m])
        [partner, fastest] = [q, squareTurn / search.squares[m]];
    }
    const corner = partner < 0 ? undefined : closeIn(level, markOf(p), markOf(partner), unit);
    if (corner) return corner;
  }
  return undefined;
}

function closeIn(level: Level, from: Mark, to: Mark, unit: number): readonly number[] | undefined {
  for (let step = 0; step < 16; step++) {
    const [turn, gap] = [apart(from.normal, to.normal), apart(from.point, to.point) / unit];
    if (turn < LEAST_TURN) break;
    if (gap < (turn < Math.SQRT2 ? LEAST_RADIUS * turn : TIP)) return from.point;
    const middle = between(level, from, to, unit);
    if (!middle) break;
    if (apart(middle.normal, from.normal) > apart(middle.normal, to.normal)) to = middle;
    else from = middle;
  }
  return undefined;
}

/** Where the line through the midpoint, along the mean normal, meets the surface within a few cells. */
function between(level: Level, from: Mark, to: Mark, unit: number): Mark | undefined {
  const sum = from.normal.map((n, a) => n + to.normal[a]);
  const length = apart(sum, [0, 0, 0]);
  if (length < 1e-2) return undefined;
  const pointAt = (s: number): number[] =>
    sum.map((n, a) => (from.point[a] + to.point[a]) / 2 + (s * n) / length);
  const along = (s: number): number => {
    const [x, y, z] = pointAt(s);
    return level.at(x, y, z);
  };
  const here = along(0);
  for (let s = ((here < 0 ? 1 : -1) * apart(from.point, to.point)) / 4; Math.abs(s) < 8 * unit; s *= 2) {
    const there = along(s);
    if (there < 0 === here < 0) continue;
    const point = pointAt(signChange(along, 0, s, here, there));
    const sizes = sum.map(Math.abs);
    const normal = level.normal(point, sizes.indexOf(Math.max(...sizes)));
    // Where two faces tie, the gradient may be missing; such a point is on the corner itself.
    return { point, normal: normal ?? sum.map((n) => n / length) };
  }
  return undefined;
}

/** The same for a sharpened polygon: a vertex from which it turns that much within too short a way. */
export function polygonCorner(grid: Grid, { x, y }: Polygon): readonly number[] | undefined {
  const reach = LEAST_RADIUS * LEAST_TURN * Math.max(...grid.spacing);
  const sides = x.slice(1).flatMap((_, m) => {
    const [dx, dy] = [x[m + 1] - x[m], y[m + 1] - y[m]];
    const length = Math.hypot(dx, dy);
    return length > 0 ? { end: m + 1, length, direction: [dx / length, dy / length, 0] } : [];
  });
  for (const [k, { end, direction }] of sides.entries())
    for (let ahead = 1, way = 0; way < reach && ahead < sides.length; ahead++) {
      const next = sides[(k + ahead) % sides.length];
      if (apart(direction, next.direction) > LEAST_TURN) return [x[end], y[end], 0];
      way += next.length;
    }
  return undefined;
}

// The signed distance to a closed parametric curve, which may have corners and may leave the box.
// A polygon gives it to a hundredth of a cell. Close to the curve, the arcs over its sides take over.
import type { Grid } from '../grid.js';
import type { Curve } from '../problem/spec.js';
import { Neighbours } from './neighbours.js';
import type { Outline } from './outline.js';
import {
  beyondBox,
  fillRows,
  MARGIN,
  orientationOf,
  rowOf,
  sharpen,
  sidesByRow,
  tracePolygon,
} from './polygon.js';
import type { Passage, Polygon } from './polygon.js';
import { signChange } from './roots.js';

/** In largest spacings: where the distance is cut off, and within which it is taken to the arcs. */
const [REACH, CLOSE] = [3, 0.05];
/** An arc strays from its side by less than this share of the side's length. */
const BULGE = 0.02;

/** The nearest point of the curve: its side, its parameter, and the signed distance to it. */
interface Foot {
  readonly side: number;
  readonly t: number;
  readonly distance: number;
}

export function curveOutline(grid: Grid, curve: Curve): Outline {
  const distance = new CurveDistance(grid, curve);
  return {
    at: (x, y) => distance.at(x, y),
    nodal: distance.atNodes(),
    normal: ([x, y]) => distance.normal(x, y),
    warnings: [],
  };
}

class CurveDistance {
  private readonly unit: number;
  private readonly polygon: Polygon;
  private readonly orientation: number;
  private readonly rows: number[][];
  /** The sides near the box that have a length, and a search among their ends. */
  private readonly sides: number[];
  private readonly search: Neighbours;

  constructor(
    private readonly grid: Grid,
    private readonly curve: Curve,
  ) {
    const unit = (this.unit = Math.max(...grid.spacing));
    const { x, y } = (this.polygon = sharpen(grid, curve, tracePolygon(grid, curve)));
    this.orientation = orientationOf(this.polygon);
    this.rows = sidesByRow(grid, this.polygon);
    this.sides = x
      .map((_, m) => m)
      .filter((m) => m > 0 && this.lengthOf(m) > 0 && beyondBox(grid, [x[m], y[m]]) < MARGIN * unit);
    this.search = new Neighbours(Float64Array.from(this.sides.flatMap((m) => [x[m], y[m], 0])), unit);
  }

  at(px: number, py: number): number {
    const { search, sides, unit } = this;
    // No side is longer than a quarter, so the end of the nearest is at most that much further.
    let distance = Infinity;
    for (const radius of [0.6, 1.5, REACH + 0.25]) {
      for (let k = search.within(px, py, 0, radius * unit) - 1; k >= 0; k--)
        distance = Math.min(distance, this.toSide(sides[search.found[k]], px, py));
      if (distance < (radius - 0.25) * unit) break;
    }
    if (distance >= CLOSE * unit) return this.signOf(px, py) * Math.min(distance, REACH * unit);
    // Round-off must not scatter the points of a straight piece over both sides.
    const exact = this.foot(px, py)?.distance ?? distance;
    return Math.abs(exact) > 4 * Number.EPSILON * (Math.abs(px) + Math.abs(py) + unit) ? exact : 0;
  }

  atNodes(): Float64Array {
    const { grid, polygon, unit } = this;
    const { cells, origin, spacing } = grid;
    const inside = fillRows(grid, this.curve, this.rows, (m, height) => this.passage(m, height));
    const nodal = new Float64Array(grid.size);
    for (let node = 0; node < grid.size; node++) nodal[node] = (inside[node] ? -REACH : REACH) * unit;

    const isDone = new Uint8Array(grid.size);
    const span = (centre: number, a: number): number[] => [
      Math.max(0, Math.ceil((centre - (REACH + 0.25) * unit - origin[a]) / spacing[a])),
      Math.min(cells[a], Math.floor((centre + (REACH + 0.25) * unit - origin[a]) / spacing[a])),
    ];
    for (const m of this.sides) {
      const [[left, right], [bottom, top]] = [span(polygon.x[m], 0), span(polygon.y[m], 1)];
      for (let j = bottom; j <= top; j++)
        for (let i = left, node = j * grid.strides[1] + left; i <= right; i++, node++) {
          if (!isDone[node]) nodal[node] = this.at(origin[0] + i * spacing[0], origin[1] + j * spacing[1]);
          isDone[node] = 1;
        }
    }
    return nodal;
  }

  /** From the tangent, unless a short chord belies it, as it may beside a corner or where the curve rests. */
  normal(px: number, py: number): number[] | undefined {
    const foot = this.foot(px, py);
    if (!foot) return undefined;
    const { curve, orientation } = this;
    const [from, to] = [this.polygon.t[foot.side - 1], this.polygon.t[foot.side]];
    const step = (to - from) * Math.min(1, (1e-5 * this.unit) / this.lengthOf(foot.side));
    const [p, q] = [curve.at(Math.max(from, foot.t - step)), curve.at(Math.min(to, foot.t + step))];
    const [chord, tangent] = [[q[0] - p[0], q[1] - p[1]], curve.tangent(foot.t)].map(([dx, dy]) => {
      const speed = orientation * Math.hypot(dx, dy);
      return [dy / speed, -dx / speed, 0];
    });
    if (Math.hypot(chord[0] - tangent[0], chord[1] - tangent[1]) < 1e-5) return tangent;
    return chord.every(Number.isFinite) ? chord : undefined;
  }

  /** Of a point that is close to the curve. */
  private foot(px: number, py: number): Foot | undefined {
    const { search, sides } = this;
    const count = search.within(px, py, 0, (CLOSE + 0.25) * this.unit);
    let bound = Infinity;
    for (let k = 0; k < count; k++) {
      const m = sides[search.found[k]];
      bound = Math.min(bound, this.toSide(m, px, py) + BULGE * this.lengthOf(m));
    }
    let best: Foot | undefined;
    for (let k = 0; k < count; k++) {
      const m = sides[search.found[k]];
      if (this.toSide(m, px, py) - BULGE * this.lengthOf(m) > bound) continue;
      const foot = this.footOnArc(m, px, py);
      if (!best || Math.abs(foot.distance) < Math.abs(best.distance)) best = foot;
    }
    return best;
  }

  /** An arc is a graph over its side. So the foot is taken straight across the side, or else at an end. */
  private footOnArc(side: number, px: number, py: number): Foot {
    const { t, x, y } = this.polygon;
    const [dx, dy] = [x[side] - x[side - 1], y[side] - y[side - 1]];
    const past = (qx: number, qy: number): number => (qx - px) * dx + (qy - py) * dy;
    const [before, after] = [past(x[side - 1], y[side - 1]), past(x[side], y[side])];
    if (before >= 0 || after < 0) {
      const end = after < 0 ? side : side - 1;
      return { side, t: t[end], distance: this.signOf(px, py) * Math.hypot(px - x[end], py - y[end]) };
    }
    const root = signChange((s) => past(...this.curve.at(s)), t[side - 1], t[side], before, after);
    const [qx, qy] = this.curve.at(root);
    return {
      side,
      t: root,
      distance: (this.orientation * ((px - qx) * dy - (py - qy) * dx)) / this.lengthOf(side),
    };
  }

  private lengthOf(m: number): number {
    const { x, y } = this.polygon;
    return Math.sqrt((x[m] - x[m - 1]) ** 2 + (y[m] - y[m - 1]) ** 2);
  }

  private toSide(m: number, px: number, py: number): number {
    const { x, y } = this.polygon;
    const dx = x[m] - x[m - 1];
    const dy = y[m] - y[m - 1];
    const back = Math.max(0, Math.min(1, ((x[m] - px) * dx + (y[m] - py) * dy) / (dx * dx + dy * dy)));
    return Math.sqrt((x[m] - px - back * dx) ** 2 + (y[m] - py - back * dy) ** 2);
  }

  private passage(m: number, height: number): Passage | undefined {
    const { x, y } = this.polygon;
    if (y[m - 1] < height === y[m] < height) return undefined;
    const across = x[m] + ((x[m - 1] - x[m]) * (height - y[m])) / (y[m - 1] - y[m]);
    return [across, y[m] < height ? this.orientation : -this.orientation];
  }

  /** -1 inside the polygon, and 1 outside. */
  private signOf(px: number, py: number): number {
    let winding = 0;
    for (const m of this.rows[rowOf(this.grid, py)]) {
      const found = this.passage(m, py);
      if (found && found[0] < px) winding += found[1];
    }
    return winding > 0 ? -1 : 1;
  }
}

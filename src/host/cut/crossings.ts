// Lays the bodies on one another, and lists the crossings of the surfaces that stay exposed.
import { outlineOf, type Outline } from '../geometry/outline.js';
import { coarseNear } from '../geometry/shape.js';
import { indexAlong, position3, type Grid } from '../grid.js';
import { bodiesOf, type SideSpec, type Spec } from '../problem/spec.js';
import { HAIR, traceOutline, type Trace } from './edges.js';
import { checkNothingHides } from './hidden.js';
import { slitWarnings } from './seams.js';

/** A crossing keeps this far from a node, in cells, so that no arm has length zero. */
const CLEARANCE = 1e-10;

export interface Crossing {
  /** It lies on the edge from this node along this axis, at this fraction of the way. */
  readonly node: number;
  readonly axis: number;
  readonly fraction: number;
  /** The regions before and after it, along the axis. The higher is the body whose surface it is. */
  readonly before: number;
  readonly after: number;
  /** The unit normal out of that body, with three components. */
  readonly normal: readonly number[];
}

export interface Layout {
  /** By node. */
  readonly regions: Uint8Array;
  /** Sorted by axis, node and fraction. */
  readonly crossings: readonly Crossing[];
  /** The edges, as `axis * grid.size + node`, from which a pair of crossings was dropped. */
  readonly bridges: ReadonlySet<number>;
  /** By body, from 0. */
  readonly outlines: readonly Pick<Outline, 'at' | 'normal'>[];
  readonly warnings: readonly string[];
}

/** As much of a problem as says what is where. */
export interface Scene extends Pick<Spec, 'grid' | 'geometry' | 'bodies'> {
  readonly sides: readonly Pick<SideSpec, 'region' | 'walls'>[];
}

export function layOut(spec: Scene, periodic: readonly boolean[], seesThinParts: boolean): Layout {
  const { grid } = spec;
  const { geometries } = bodiesOf(spec);
  const isSolved = (region: number): boolean => spec.sides.some((side) => side.region === region);
  const regions = new Uint8Array(grid.size).fill(geometries.length > 0 ? 0 : 1);
  const warnings: string[] = [];
  const bodies = geometries.map((geometry, b): Body => {
    const outline = outlineOf(grid, geometry);
    const trace = traceOutline(grid, outline, periodic, [isSolved(0), isSolved(b + 1)]);
    checkNothingHides(grid, outline, trace);
    for (let node = 0; node < grid.size; node++) if (trace.inside[node]) regions[node] = b + 1;
    warnings.push(...outline.warnings, ...slitWarnings(grid, trace));
    return { at: outline.at, normal: outline.normal, inside: trace.inside, edges: trace.edges };
  });

  const crossings: Crossing[] = [];
  const bridges = new Set<number>();
  let lost: Crossing | undefined;
  for (const edge of Float64Array.from(new Set(bodies.flatMap(({ edges }) => [...edges.keys()]))).sort()) {
    const [node, axis] = [edge % grid.size, Math.floor(edge / grid.size)];
    if (periodic.some((wraps, a) => wraps && indexAlong(grid, node, a) === grid.cells[a])) continue;
    const found = crossEdge(grid, bodies, node, axis);
    while (!seesThinParts && found.length > 1 && found[0].before === found[1].after) {
      const [first, second] = found.splice(0, 2);
      bridges.add(edge);
      // Where a line only grazes the surface, the two normals agree.
      if (first.normal.reduce((dot, n, a) => dot + n * second.normal[a], 0) < -0.5) lost ??= first;
    }
    crossings.push(...found.filter(({ before, after }) => isSolved(before) || isSolved(after)));
  }
  if (lost)
    warnings.push(
      coarseNear(grid, positionOf(grid, lost), 'this method misses a part that is thinner than a cell'),
    );
  return {
    regions,
    crossings,
    bridges,
    outlines: bodies.map(({ at, normal }) => ({ at, normal })),
    warnings,
  };
}

type Body = Pick<Outline, 'at' | 'normal'> & Pick<Trace, 'inside' | 'edges'>;

export function positionOf(
  grid: Grid,
  { node, axis, fraction }: Pick<Crossing, 'node' | 'axis' | 'fraction'>,
): number[] {
  const position = position3(grid, node);
  position[axis] += fraction * grid.spacing[axis];
  return position;
}

function crossEdge(grid: Grid, bodies: readonly Body[], node: number, axis: number): Crossing[] {
  const events = bodies
    .flatMap(({ edges }, b) => (edges.get(axis * grid.size + node) ?? []).map((t) => ({ t, b })))
    .sort((p, q) => p.t - q.t);
  const within = bodies.map(({ inside }) => inside[node]);
  const crossings: Crossing[] = [];
  for (let e = 0; e < events.length;) {
    const { t } = events[e];
    const before = within.lastIndexOf(1) + 1;
    for (; e < events.length && events[e].t < t + HAIR; e++) within[events[e].b] ^= 1;
    const after = within.lastIndexOf(1) + 1;
    if (before === after) continue;

    const body = bodies[Math.max(before, after) - 1];
    const outwards = before > after ? 1 : -1;
    const fraction = Math.min(1 - CLEARANCE, Math.max(CLEARANCE, t));
    const normalAt = (t: number): number[] | undefined => {
      const normal = body.normal(positionOf(grid, { node, axis, fraction: t }), axis);
      return normal && normal[axis] * outwards > -1e-6 ? normal : undefined;
    };
    // At a corner the normal may be that of the other face, or none; a step to either side may tell.
    const normal =
      normalAt(fraction) ??
      normalAt(fraction - HAIR) ??
      normalAt(fraction + HAIR) ??
      [0, 1, 2].map((a) => (a === axis ? outwards : 0));
    crossings.push({ node, axis, fraction, before, after, normal });
  }
  return crossings;
}

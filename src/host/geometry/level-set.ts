// The shape of a level set: its crossings with the grid lines, and the normals there.
import { indexAlong, isOnWall, position3, type Grid } from '../grid.js';
import type { Field } from '../problem/spec.js';
import { levelCorner, type Level } from './corners.js';
import { checkSaddle, checkSpeck } from './critical-points.js';
import { readLevels, type Levels } from './levels.js';
import { gather3, Neighbours, thinOut } from './neighbours.js';
import { findDip, signChange } from './roots.js';
import { dot3, type Shape } from './shape.js';

/** Points of one sheet are at least this many largest spacings apart. */
const LEAST_DISTANCE = 0.7;

export function levelSetShape(grid: Grid, level: Field): Shape {
  const levels = readLevels(grid, level);
  const inside = classify(grid, levels.nodal);
  const crossings = findCrossings(grid, levels, inside);
  const { cutCells, throughWall, points, normals } = crossings;

  const radius = LEAST_DISTANCE * Math.max(...grid.spacing);
  const search = new Neighbours(points, 4 * radius);
  const { chosen: kept, owners } = thinOut(
    points,
    search,
    radius,
    (i, j) => dot3(normals, i, normals, j) > 0.5,
  );
  const areas = new Float64Array(kept.length);
  owners.forEach((owner, p) => (areas[owner] += crossings.areas[p]));
  const cloud = { points: gather3(points, kept), normals: gather3(normals, kept) };
  return {
    inside,
    cutCells,
    throughWall,
    ...cloud,
    areas,
    warnings: levels.warnings,
    ...queries(grid, levels, cloud),
  };
}

/** A function of its own, so that the closures do not keep the nodal values alive. */
function queries(
  grid: Grid,
  { at, gradient }: Levels,
  cloud: Pick<Shape, 'points' | 'normals'>,
): Pick<Shape, 'contains' | 'findCorner'> {
  const normal: Level['normal'] = (point, axis) => normalAt(grid, { at, gradient }, point, axis);
  return {
    contains: (x, y, z) => at(x, y, z) < 0,
    findCorner: () => levelCorner(grid, { at, normal }, cloud),
  };
}

function classify(grid: Grid, values: Float64Array): Uint8Array {
  const inside = new Uint8Array(grid.size);
  for (let node = 0; node < grid.size; node++) inside[node] = values[node] < 0 ? 1 : 0;
  // A shape that is tangent to a wall must not cross it by round-off.
  grid.strides.forEach((stride, axis) => {
    const span = stride * grid.cells[axis];
    for (let slab = 0; slab < grid.size; slab += span + stride)
      for (let node = slab; node < slab + stride; node++) {
        if (Math.abs(values[node]) < 1e-10 * Math.abs(values[node + stride])) inside[node] = inside[0];
        const far = node + span;
        if (Math.abs(values[far]) < 1e-10 * Math.abs(values[far - stride])) inside[far] = inside[0];
      }
  });
  return inside;
}

function findCrossings(
  grid: Grid,
  levels: Levels,
  inside: Uint8Array,
): Pick<Shape, 'cutCells' | 'points' | 'normals' | 'areas' | 'throughWall'> {
  const { nodal } = levels;
  const cutCells: number[] = [];
  const points: number[] = [];
  const normals: number[] = [];
  const areas: number[] = [];
  const suspects = new Set<number>();
  let throughWall: number | undefined;
  const volume = grid.spacing.reduce((product, h) => product * h);

  /** Records the crossing between a and b, counted in cells from the node along the axis. */
  function cross(node: number, axis: number, a: number, b: number, fa: number, fb: number): void {
    const point = position3(grid, node);
    const along = line(grid, levels, point, axis);
    const t = fa < 0 === fb < 0 ? (Math.abs(fa) < Math.abs(fb) ? a : b) : signChange(along, a, b, fa, fb);
    point[axis] += t * grid.spacing[axis];
    cutCells.push(...cellsRound(grid, t < 0 ? node - grid.strides[axis] : node, axis));
    const normal = normalAt(grid, levels, point, axis);
    if (!normal) return;
    // The lines that cross the surface most densely sample it evenly; the others add little.
    const density = grid.spacing.map((h, a) => (Math.abs(normal[a]) * h) / volume);
    const densest = density.map((value) => (value * (1 + 1e-9) < Math.max(...density) ? 0 : value));
    if (densest[axis] === 0) return;
    areas.push(1 / densest.reduce((sum, value) => sum + value));
    points.push(...point);
    normals.push(...normal);
  }

  /** Two sheets may pass between nodes of one sign. */
  function crossTwice(node: number, axis: number): void {
    const along = line(grid, levels, position3(grid, node), axis);
    const t = findDip(inside[node] ? (t) => -along(t) : along, -1, 1, 38);
    if (Number.isNaN(t)) return;
    const end = Math.sign(t);
    if (isOnWall(grid, node) && Math.abs(along(t)) > 1e-10 * Math.abs(along(-end))) throughWall ??= node;
    cross(node, axis, 0, t, nodal[node], along(t));
    cross(node, axis, t, end, along(t), nodal[node + end * grid.strides[axis]]);
  }

  grid.strides.forEach((stride, axis) => {
    const { edges, dips } = scan(grid, nodal, inside, axis);
    for (const node of edges) cross(node, axis, 0, 1, nodal[node], nodal[node + stride]);
    for (const node of dips) crossTwice(node, axis);
    for (const node of edges) suspects.add(node).add(node + stride);
    for (const node of dips) suspects.add(node);
    if (axis === 0) for (const node of dips) if (!isOnWall(grid, node)) checkSpeck(grid, levels, node);
  });
  for (const node of suspects) if (!isOnWall(grid, node)) checkSaddle(grid, levels, node);
  return {
    cutCells,
    throughWall,
    points: Float64Array.from(points),
    normals: Float64Array.from(normals),
    areas: Float64Array.from(areas),
  };
}

/** Along one axis: the lower ends of edges that change side, and the nodes where |level| dips near zero. */
function scan(
  grid: Grid,
  values: Float64Array,
  inside: Uint8Array,
  axis: number,
): Record<'edges' | 'dips', number[]> {
  const stride = grid.strides[axis];
  const span = stride * grid.cells[axis];
  const edges: number[] = [];
  const dips: number[] = [];
  for (let slab = 0; slab < grid.size; slab += span + stride)
    for (let node = slab; node < slab + span; node++) {
      if (inside[node] !== inside[node + stride]) edges.push(node);
      else if (node >= slab + stride) {
        const here = Math.abs(values[node]);
        const before = Math.abs(values[node - stride]);
        const after = Math.abs(values[node + stride]);
        // A convex function falls by no more than it rises to the higher neighbour.
        if (2 * here < Math.max(before, after) && here <= before && here < after)
          if (inside[node - stride] === inside[node]) dips.push(node);
      }
    }
  return { edges, dips };
}

/** The cells that share the edge from a node along an axis. */
function cellsRound(grid: Grid, node: number, axis: number): number[] {
  let cells = [node];
  for (let a = 0; a < grid.dimension; a++) {
    if (a === axis) continue;
    const index = indexAlong(grid, node, a);
    const below = index > 0 ? cells.map((cell) => cell - grid.strides[a]) : [];
    cells = index < grid.cells[a] ? below.concat(cells) : below;
  }
  return cells;
}

/** The level set on the line through a point along an axis, in cells from the point. */
export function line(
  grid: Grid,
  { at }: Pick<Levels, 'at'>,
  [x, y, z]: readonly number[],
  axis: number,
): (t: number) => number {
  const h = grid.spacing[axis];
  return (t) => at(axis === 0 ? x + t * h : x, axis === 1 ? y + t * h : y, axis === 2 ? z + t * h : z);
}

type Formula = Pick<Levels, 'at' | 'gradient'>;

/** The unit normal where a line along the axis meets the surface, if it can be told. */
export function normalAt(
  grid: Grid,
  levels: Formula,
  point: readonly number[],
  axis: number,
): number[] | undefined {
  let normal = exactNormal(grid, levels, point);
  // Tracing needs lines that cross the surface steeply, and those of some axis do.
  for (let turn = 0; !normal && turn < grid.dimension; turn++)
    normal = tracedNormal(grid, levels, point, (axis + turn) % grid.dimension);
  return normal;
}

/** The normal from the gradient, unless that is unknown or zero, or the level set jumps here. */
function exactNormal(
  grid: Grid,
  { at, gradient }: Formula,
  [x, y, z]: readonly number[],
): number[] | undefined {
  if (!gradient) return undefined;
  const slope = [0, 1, 2].map((a) => gradient[a]?.(x, y, z) ?? 0);
  const length = Math.hypot(slope[0], slope[1], slope[2]);
  if (!(Math.abs(at(x, y, z)) < 1e-6 * length * grid.spacing[0] && length < Infinity)) return undefined;
  return slope.map((component) => component / length);
}

/** The normal from the crossings of parallel lines close by. It needs signs alone, so it suits masks. */
function tracedNormal(
  grid: Grid,
  levels: Formula,
  point: readonly number[],
  axis: number,
): number[] | undefined {
  const step = 2 ** -11;
  let rising = false;
  const height = (across: number, by: number): number => {
    const shifted = point.map((value, a) => (a === across ? value + by * grid.spacing[a] : value));
    const along = line(grid, levels, shifted, axis);
    const [below, above] = [along(-2 * step), along(2 * step)];
    rising = below < 0;
    return below < 0 === above < 0 ? NaN : signChange(along, -2 * step, 2 * step, below, above);
  };
  const slope = [0, 0, 0];
  for (let a = 0; a < grid.dimension; a++)
    slope[a] = (a === axis ? 1 : (height(a, -step) - height(a, step)) / (2 * step)) / grid.spacing[a];
  const length = (rising ? 1 : -1) * Math.hypot(slope[0], slope[1], slope[2]);
  return Number.isNaN(length) ? undefined : slope.map((component) => component / length);
}

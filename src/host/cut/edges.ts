// Where one body's surface crosses the edges of the grid, however often it does so on each.
import { GreenfieldError } from '../../kernels/errors.js';
import { line } from '../geometry/level-set.js';
import type { Outline } from '../geometry/outline.js';
import { findDip, signChange } from '../geometry/roots.js';
import { forEachOnFace } from '../box/faces.js';
import {
  AXIS_NAMES,
  formatPoint,
  indexAlong,
  isOnWall,
  nodePosition,
  position3,
  type Grid,
} from '../grid.js';
import type { PointFunction } from '../problem/spec.js';

/** A part thinner than this, in cells, is round-off between surfaces that were meant to coincide. */
export const HAIR = 1e-7;
/** A step out of such a part, in a direction that no seam is likely to follow. */
const SKEW = [3 * HAIR, 5 * HAIR, 7 * HAIR];
/** An edge near the surface is sampled in this many parts, and searched wherever the samples dip. */
const PARTS = 6;

export interface Trace {
  /** 1 at the nodes inside. */
  readonly inside: Uint8Array;
  /** 1 at the nodes that may be within a cell of the surface. */
  readonly near: Uint8Array;
  /** The fractions of the edge `axis * grid.size + node` at which the side changes, ascending. */
  readonly edges: Map<number, number[]>;
  /** Where edges meet a part of no thickness within a solved side. */
  readonly seams: readonly { node: number; axis: number; fraction: number }[];
}

/** `solved` tells whether the outside, and the inside, take the conditions of the walls. */
export function traceOutline(
  grid: Grid,
  outline: Outline,
  periodic: readonly boolean[],
  solved: readonly [outside: boolean, inside: boolean],
): Trace {
  const { nodal } = outline;
  const near = nearSurface(grid, nodal);
  const inside = new Uint8Array(grid.size);
  const seams: Trace['seams'][number][] = [];
  for (let node = 0; node < grid.size; node++) {
    inside[node] = nodal[node] < 0 ? 1 : 0;
    if (!near[node] || !isInSliver(grid, outline, node, solved[inside[node]])) continue;
    inside[node] ^= 1;
    if (solved[inside[node]]) seams.push({ node, axis: 0, fraction: 0 });
  }
  periodic.forEach((wraps, axis) => wraps && matchWalls(grid, outline, inside, axis));

  const edges = new Map<number, number[]>();
  grid.strides.forEach((stride, axis) => {
    const span = stride * grid.cells[axis];
    for (let slab = 0; slab < grid.size; slab += span + stride)
      for (let node = slab; node < slab + span; node++) {
        if (!near[node] && !near[node + stride] && inside[node] === inside[node + stride]) continue;
        const ends = [node, node + stride] as const;
        const moved = ends.find((end) => nodal[end] < 0 !== (inside[end] === 1));
        const level =
          moved === undefined ? outline : { at: pastSliver(grid, outline.at, inside[moved] === 1) };
        const along = line(grid, level, position3(grid, node), axis);
        const { roots, touch } = rootsOnEdge(along, ends, nodal, inside);
        if (roots.length > 0) edges.set(axis * grid.size + node, roots);
        if (touch !== undefined && solved[inside[node]]) seams.push({ node, axis, fraction: touch });
      }
  });
  return { inside, near, edges, seams };
}

/** The level may reach zero within a cell if it changes by as much towards some neighbour. */
function nearSurface(grid: Grid, levels: Float64Array): Uint8Array {
  const near = new Uint8Array(grid.size);
  grid.strides.forEach((stride, axis) => {
    const span = stride * grid.cells[axis];
    for (let slab = 0; slab < grid.size; slab += span + stride)
      for (let node = slab; node < slab + span; node++) {
        const change = 1.5 * Math.abs(levels[node + stride] - levels[node]);
        if (Math.abs(levels[node]) <= change) near[node] = 1;
        if (Math.abs(levels[node + stride]) <= change) near[node + stride] = 1;
      }
  });
  return near;
}

/**
 * Whether a node lies in a part of no thickness: the seam of two shapes that abut, or the film between a
 * wall and a surface that lies on it. An unsolved film stays, so that the surface's condition holds there.
 */
function isInSliver(grid: Grid, { at, nodal }: Outline, node: number, solved: boolean): boolean {
  let steepest = 0;
  for (const stride of grid.strides)
    steepest = Math.max(steepest, Math.abs(nodal[node - stride] ?? 0), Math.abs(nodal[node + stride] ?? 0));
  if (Math.abs(nodal[node]) > HAIR * steepest) return false;
  const centre = position3(grid, node);
  const isInside = nodal[node] < 0;

  for (let corner = 0; corner < 2 ** grid.dimension; corner++) {
    const probe = [...centre];
    for (let axis = 0; axis < grid.dimension; axis++) {
      let sign = (corner >> axis) & 1 ? 1 : -1;
      const index = indexAlong(grid, node, axis);
      if (index % grid.cells[axis] === 0) {
        if (!solved) return false;
        sign = index === 0 ? 1 : -1;
      }
      probe[axis] += sign * SKEW[axis] * grid.spacing[axis];
    }
    if (at(probe[0], probe[1], probe[2]) < 0 === isInside) return false;
  }
  // The tip of a wedge may slip between the probes, but the level then changes sign along an axis.
  return grid.strides.every((_, axis) =>
    [-1, 1].every((sign) => {
      const index = indexAlong(grid, node, axis) + sign;
      if (index < 0 || index > grid.cells[axis] || isOnWall(grid, node)) return true;
      const level = line(grid, { at }, centre, axis)(sign * 1e-2);
      return (isInside ? -level : level) <= HAIR * steepest;
    }),
  );
}

/** The level on both flanks of a place, within the box. It takes the given side only where both flanks do. */
export function pastSliver(
  { origin, spacing, cells }: Grid,
  at: PointFunction,
  inside: boolean,
): PointFunction {
  const flank = (position: number[], sign: number): number => {
    const [x, y, z = 0] = spacing.map((h, a) => {
      const step = SKEW[a] * h;
      return Math.max(origin[a] + step, Math.min(origin[a] + cells[a] * h - step, position[a] + sign * step));
    });
    return at(x, y, z);
  };
  return (x, y, z) => (inside ? Math.max : Math.min)(flank([x, y, z], 1), flank([x, y, z], -1));
}

/** The two walls of a periodic axis are one, so the shape must agree on them up to round-off. */
function matchWalls(grid: Grid, { nodal }: Outline, inside: Uint8Array, axis: number): void {
  const stride = grid.strides[axis];
  forEachOnFace(grid, axis, 0, (node) => {
    const image = node + stride * grid.cells[axis];
    const slope = Math.max(...grid.strides.map((s) => Math.abs((nodal[node + s] ?? 0) - nodal[node])));
    if (inside[image] !== inside[node] && Math.abs(nodal[image] - nodal[node]) > HAIR * slope)
      throw new GreenfieldError(
        'input',
        `is not periodic in ${AXIS_NAMES[axis]}: ${formatPoint(nodePosition(grid, node))} and ` +
          `${formatPoint(nodePosition(grid, image))} lie on different sides`,
        'geometry',
      );
    inside[image] = inside[node];
  });
}

const samples = new Float64Array(PARTS + 1);

/** `touch` is where the level comes to zero within a hair, and turns back. */
function rootsOnEdge(
  level: (t: number) => number,
  ends: readonly [number, number],
  nodal: Float64Array,
  inside: Uint8Array,
): { roots: number[]; touch?: number } {
  // An end that was moved to the other side keeps the sign of that side.
  ends.forEach((node, end) => {
    const agrees = nodal[node] < 0 === (inside[node] === 1);
    samples[end * PARTS] = agrees ? nodal[node] : inside[node] ? -Number.MIN_VALUE : 0;
  });
  for (let j = 1; j < PARTS; j++) samples[j] = level(j / PARTS);

  const roots: number[] = [];
  let touch: number | undefined;
  for (let j = 0; j < PARTS; j++) {
    const [a, b, fa, fb] = [j / PARTS, (j + 1) / PARTS, samples[j], samples[j + 1]];
    if (fa < 0 !== fb < 0) roots.push(signChange(level, a, b, fa, fb));
    else if (mayDip(j)) {
      const dip = (slack: number): number =>
        findDip((t) => (fa < 0 ? -level(t) : level(t)) - slack, a, b, 34);
      const low = dip(HAIR * Math.abs(samples[0] + samples[PARTS]));
      if (Number.isNaN(low)) continue;
      const t = dip(0);
      if (Number.isNaN(t)) touch = low;
      else roots.push(signChange(level, a, t, fa, level(t)), signChange(level, t, b, level(t), fb));
    }
  }
  return { roots, touch: roots.find((t, r) => roots[r + 1] < t + HAIR) ?? touch };
}

/** Whether the slopes beside part j, carried on, would take the level through zero within it. */
function mayDip(j: number): boolean {
  const size = (k: number): number => (samples[j] < 0 ? -samples[k] : samples[k]);
  const fallsIn = j === 0 || size(j) < 1.5 * (size(j - 1) - size(j));
  const risesOut = j === PARTS - 1 || size(j + 1) < 1.5 * (size(j + 2) - size(j + 1));
  return fallsIn && risesOut;
}

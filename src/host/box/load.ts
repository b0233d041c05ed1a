// The right side: M F, and the terms that wall data add to it.
//
// Derivatives are in cells, along the outward normal n. Let w be a wall's weight in A, and T the
// part of A that acts along the wall. Past a Neumann wall with du/dn = q, the scheme needs
// u[-1] = u[1] + 2 q + u_nnn / 3, and the equation gives w M u_nnn = T q - M F_n. So the wall's rows gain
//
//     2 w M q + (T q - M F_n) / 6,       or just 2 w q at order 2.
//
// The last term is Gregory's correction to the trapezoid rule. Where the wall meets another Neumann
// wall, of normal m and weight w', the ghost nodes across the edge add -M (w q_m / 3 + w' q_mmm / 36).
// Each wall's term uses its own data, so the net flux is right even where two walls disagree.
import type { HostWorkspace, Vector } from '../../kernels/backend.js';
import { stencil, type Axis, type BoxOperator } from '../../kernels/box.js';
import { AXIS_NAMES, type Grid } from '../grid.js';
import { lagrangeWeights } from '../linear/lagrange.js';
import type { Field, Walls } from '../problem/spec.js';
import type { Box, WallKind } from './box.js';
import { sampleWall } from './data.js';
import { faceGrid, forEachOnFace, neighbour, without } from './faces.js';
import { planOpenLoad } from './open/james.js';
import { maxNorm } from '../linear/norms.js';

/** The Dirichlet wall values that are not zero. They complete the solution that `planInverse` gives. */
export interface Lift {
  readonly nodes: Int32Array;
  readonly values: Float64Array;
  readonly warnings: string[];
}

/** A grid and an operator on it: the box, or one of its walls. */
interface Patch {
  readonly grid: Grid;
  readonly operator: BoxOperator;
}

/** One-sided differences, inwards, by the number of nodes: the first derivative, and the third. */
const FIRST = [0, 1, 2, 3, 4, 5].map((count) => lagrangeWeights(count, 0).slope);
const THIRD = [[], [], [], [], [-1, 3, -3, 1], [-2.5, 9, -12, 7, -1.5]];

/**
 * Plans rhs <- M source + wall terms. One-sided differences of the source keep to `usable` nodes.
 * All data end at open walls. A row there gets half of what it would on a Neumann wall, which keeps
 * the order for a source that does not vanish there.
 */
export function planLoad(
  host: HostWorkspace,
  box: Box,
  source: Vector,
  rhs: Vector,
  usable?: (node: number) => boolean,
): (walls: Walls, inspect?: (rhs: Float64Array) => void) => Lift {
  const { grid } = box;
  const mirrored = (end: WallKind): Axis['lower'] => (end === 'open' ? 'neumann' : end);
  const axes = box.ends.map(([lower, upper], axis) => ({
    cells: grid.cells[axis],
    lower: mirrored(lower),
    upper: mirrored(upper),
  }));
  const whole = { grid, operator: { ...box.operator, axes } };
  const weigh = stencil(host, { ...whole.operator, weights: axes.map(() => 0), shift: 1 }, 1, source, 0, rhs);
  const loadOpenWalls = box.open ? planOpenLoad(host, box, rhs) : undefined;

  return (walls, inspect) => {
    weigh();
    const out = host.view(rhs);
    const warnings: string[] = [];
    const fixed: { axis: number; index: number; values: Float64Array }[] = [];
    walls.forEach((pair, axis) => {
      correctEnds(whole, axis, 1 / 6, 0, host.view(source), out, usable);
      pair.forEach((wall, side) => {
        if (!('g' in wall) || wall.g.constant === 0) return;
        const index = side * grid.cells[axis];
        const scale = wall.kind === 'dirichlet' ? 1 : grid.spacing[axis] / box.beta;
        const values = sampleWall(grid, wall.g, scale, axis, side);
        warnings.push(...cutOffWarnings(box, axis, wall.g, values));
        if (wall.kind === 'dirichlet') {
          shareEdges(wallOf(whole, axis), values);
          fixed.push({ axis, index, values });
          addToFace(grid, axis, index + 1 - 2 * side, dirichletTerm(whole, axis, values), out);
        } else addToFace(grid, axis, index, neumannTerm(whole, axis, values), out);
      });
    });
    clearKnowns(whole, out);

    // The cleared wall nodes lend their room to the sum of the walls' shares.
    const nodes: number[] = [];
    const values: number[] = [];
    for (const wall of fixed) addToFace(grid, wall.axis, wall.index, wall.values, out);
    for (const wall of fixed)
      forEachOnFace(grid, wall.axis, wall.index, (node) => {
        if (out[node] === 0) return;
        nodes.push(node);
        values.push(out[node]);
        out[node] = 0;
      });
    // Until the next step, every entry is a source, and an open wall is like a Neumann one.
    inspect?.(out);
    loadOpenWalls?.();
    return { nodes: Int32Array.from(nodes), values: Float64Array.from(values), warnings };
  };
}

/** What the values g on a wall add to the next plane: w M g - mass T g. */
function dirichletTerm(box: Patch, axis: number, g: Float64Array): Float64Array {
  return alongWall(wallOf(box, axis), box.operator.weights[axis], -box.operator.mass, g);
}

/** What the slopes q add to their own wall: 2 w M q + 2 mass T q, corrected at the edges. */
function neumannTerm(box: Patch, axis: number, q: Float64Array): Float64Array {
  const wall = wallOf(box, axis);
  const weight = box.operator.weights[axis];
  const term = alongWall(wall, 2 * weight, 2 * box.operator.mass, q);
  wall.operator.weights.forEach((other, along) => correctEnds(wall, along, weight / 3, other / 36, q, term));
  return term;
}

/** At order 4, out -= M (a data_n + b data_nnn) on the Neumann ends of an axis. */
function correctEnds(
  patch: Patch,
  axis: number,
  a: number,
  b: number,
  data: Float64Array,
  out: Float64Array,
  usable: (node: number) => boolean = () => true,
): void {
  const { grid, operator } = patch;
  const { cells, lower, upper } = operator.axes[axis];
  const most = Math.min(FIRST.length - 1, cells + 1);
  const taps = FIRST.map((slope, count) => slope.map((tap, i) => a * tap + b * (THIRD[count][i] ?? 0)));
  [lower, upper].forEach((end, side) => {
    if (end !== 'neumann' || operator.mass === 0) return;
    const wall = wallOf(patch, axis);
    const inwards = (1 - 2 * side) * grid.strides[axis];
    const term = new Float64Array(wall.grid.size);
    forEachOnFace(grid, axis, side * cells, (node, place) => {
      // Data that stop short of the wall have no slope there, however near a point source lies.
      if (data[node] === 0 && data[node + inwards] === 0) return;
      let count = 0;
      while (count < most && usable(node + count * inwards)) count++;
      for (let i = 0; i < count; i++) term[place] += taps[count][i] * data[node + i * inwards];
    });
    addToFace(grid, axis, side * cells, smooth(wall, term), out);
  });
}

function wallOf({ grid, operator }: Patch, axis: number): Patch {
  return {
    grid: faceGrid(grid, axis),
    operator: { ...operator, axes: without(operator.axes, axis), weights: without(operator.weights, axis) },
  };
}

/** (a M + b T) data, where T is the wall's own operator. */
function alongWall(wall: Patch, a: number, b: number, data: Float64Array): Float64Array {
  const { shift, weights } = wall.operator;
  const out = smooth(wall, data).map((value) => (a + b * shift) * value);
  weights.forEach((weight, axis) =>
    addSecondDifference(wall, axis, b * weight, smooth(wall, data, axis), out),
  );
  return out;
}

/** The product of M over the axes, less perhaps one, times data. */
function smooth(patch: Patch, data: Float64Array, except?: number): Float64Array {
  const out = data.slice();
  for (let axis = 0; axis < patch.grid.dimension; axis++)
    if (axis !== except) addSecondDifference(patch, axis, -patch.operator.mass, out.slice(), out);
  return out;
}

/** out += scale K data along an axis. Only the rows of unknowns mean anything. */
function addSecondDifference(
  { grid, operator }: Patch,
  axis: number,
  scale: number,
  data: Float64Array,
  out: Float64Array,
): void {
  if (scale === 0) return;
  const stride = grid.strides[axis];
  for (let i = 0; i <= grid.cells[axis]; i++) {
    const [before, after] = [-1, 1].map((step) => (neighbour(operator.axes[axis], i, step) - i) * stride);
    forEachOnFace(grid, axis, i, (node) => {
      out[node] += scale * (2 * data[node] - data[node + before] - data[node + after]);
    });
  }
}

/** Dirichlet walls that meet take equal shares in the value there, and periodic copies are copies. */
function shareEdges({ grid, operator }: Patch, values: Float64Array): void {
  const sharers = new Uint8Array(grid.size).fill(1);
  operator.axes.forEach(({ cells, lower, upper }, axis) => {
    if (lower === 'dirichlet') forEachOnFace(grid, axis, 0, (node) => sharers[node]++);
    if (upper === 'dirichlet') forEachOnFace(grid, axis, cells, (node) => sharers[node]++);
    if (upper === 'periodic')
      forEachOnFace(grid, axis, cells, (node) => (values[node] = values[node - cells * grid.strides[axis]]));
  });
  sharers.forEach((count, node) => (values[node] /= count));
}

function addToFace(grid: Grid, axis: number, index: number, values: Float64Array, out: Float64Array): void {
  forEachOnFace(grid, axis, index, (node, place) => (out[node] += values[place]));
}

/** Zeroes the nodes that are not unknowns. */
function clearKnowns({ grid, operator }: Patch, out: Float64Array): void {
  operator.axes.forEach(({ cells, lower, upper }, axis) => {
    if (lower === 'dirichlet') forEachOnFace(grid, axis, 0, (node) => (out[node] = 0));
    if (upper !== 'neumann') forEachOnFace(grid, axis, cells, (node) => (out[node] = 0));
  });
}

/** A wall that meets an open one runs on for ever, but its data do not. */
function cutOffWarnings(box: Box, axis: number, field: Field, values: Float64Array): string[] {
  const grid = faceGrid(box.grid, axis);
  const negligible = 1e-3 * maxNorm(values);
  let cut = false;
  without(box.ends, axis).forEach((pair, along) =>
    pair.forEach((end, side) => {
      if (end === 'open')
        forEachOnFace(
          grid,
          along,
          side * grid.cells[along],
          (node) => (cut ||= Math.abs(values[node]) > negligible),
        );
    }),
  );
  return cut
    ? [
        `${field.path}: the ${AXIS_NAMES[axis]} wall runs on past the open walls, and its data are taken as zero there`,
      ]
    : [];
}

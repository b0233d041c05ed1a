// Polynomial interpolation between the nodes of a grid.
import type { Grid } from '../grid.js';
import type { Sample } from '../method.js';

/** Nodes along each axis. Six leave a fourth-order solution its order in the gradient too. */
const WIDTH = 6;

/** The value at a point is the sum of `value[i]` times the value at `nodes[i]`; likewise the gradient. */
export interface LagrangeStencil {
  readonly nodes: Int32Array;
  readonly value: Float64Array;
  readonly gradient: Float64Array[];
}

/** The Lagrange polynomials of the nodes 0..count-1, and their derivatives, at t. */
export function lagrangeWeights(count: number, t: number): { value: number[]; slope: number[] } {
  const value: number[] = [];
  const slope: number[] = [];
  for (let i = 0; i < count; i++) {
    // The product rule, factor by factor: nothing is divided by t - j, so t may be a node.
    let product = 1;
    let derivative = 0;
    for (let j = 0; j < count; j++) {
      if (j === i) continue;
      derivative = (derivative * (t - j) + product) / (i - j);
      product *= (t - j) / (i - j);
    }
    value.push(product);
    slope.push(derivative);
  }
  return { value, slope };
}

/** Tensor weights on the nodes round the point, shifted inwards at walls. Past a wall they extrapolate. */
export function lagrangeStencil(grid: Grid, point: ArrayLike<number>): LagrangeStencil {
  const size = grid.cells.reduce((product, cells) => product * Math.min(WIDTH, cells + 1), 1);
  const nodes = new Int32Array(size);
  const value = new Float64Array(size).fill(1);
  const gradient = grid.cells.map(() => new Float64Array(size).fill(1));
  let run = 1;
  grid.cells.forEach((cells, axis) => {
    const count = Math.min(WIDTH, cells + 1);
    const t = (point[axis] - grid.origin[axis]) / grid.spacing[axis];
    const first = Math.max(0, Math.min(Math.floor(t) - (WIDTH / 2 - 1), cells + 1 - count));
    const weights = lagrangeWeights(count, t - first);
    for (let entry = 0; entry < size; entry++) {
      const i = Math.floor(entry / run) % count;
      nodes[entry] += (first + i) * grid.strides[axis];
      value[entry] *= weights.value[i];
      for (let along = 0; along < grid.dimension; along++)
        gradient[along][entry] *= along === axis ? weights.slope[i] / grid.spacing[axis] : weights.value[i];
    }
    run *= count;
  });
  return { nodes, value, gradient };
}

/** The interpolant of nodal values, and its gradient, at a point. */
export function sampleGrid(grid: Grid, values: ArrayLike<number>, point: ArrayLike<number>): Sample {
  const { nodes, value, gradient } = lagrangeStencil(grid, point);
  const apply = (weights: Float64Array): number =>
    weights.reduce((sum, weight, entry) => sum + weight * values[nodes[entry]], 0);
  return { value: apply(value), gradient: gradient.map(apply) };
}

/** Weights on values at the offsets, for the value and the first two derivatives of their polynomial at 0. */
export function differenceWeights(offsets: readonly number[]): [number[], number[], number[]] {
  const weights: [number[], number[], number[]] = [[], [], []];
  for (let i = 0; i < offsets.length; i++) {
    let value = 1;
    let first = 0;
    let second = 0;
    for (let j = 0; j < offsets.length; j++) {
      if (j === i) continue;
      const slope = 1 / (offsets[i] - offsets[j]);
      second = (2 * first - second * offsets[j]) * slope;
      first = (value - first * offsets[j]) * slope;
      value *= -offsets[j] * slope;
    }
    weights[0].push(value);
    weights[1].push(first);
    weights[2].push(second);
  }
  return weights;
}

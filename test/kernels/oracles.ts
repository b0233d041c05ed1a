// The kernels' definitions, computed the slow and obvious way in f64.
import type { Axis, BoxOperator } from '../../src/kernels/box.js';
import { eigenvalue, mode, unknowns } from '../../src/kernels/modes.js';
import type { Lines } from '../../src/kernels/transform.js';

export const nodeCount = (axes: readonly Axis[]) => axes.reduce((count, { cells }) => count * (cells + 1), 1);

export const linesOf = (axes: readonly Axis[], d: number): Lines => ({
  axis: axes[d],
  inner: nodeCount(axes.slice(0, d)),
  outer: nodeCount(axes.slice(d + 1)),
});

export function mapLines(
  { axis, inner, outer }: Lines,
  field: Float64Array,
  map: (line: Float64Array) => Float64Array,
) {
  const result = new Float64Array(field.length);
  const line = new Float64Array(axis.cells + 1);
  for (let o = 0; o < outer; o++) {
    for (let i = 0; i < inner; i++) {
      const start = o * line.length * inner + i;
      for (let j = 0; j < line.length; j++) line[j] = field[start + j * inner];
      map(line).forEach((value, j) => (result[start + j * inner] = value));
    }
  }
  return result;
}

const alongAxes = (
  axes: readonly Axis[],
  field: Float64Array,
  map: (axis: Axis, line: Float64Array, d: number) => Float64Array,
) =>
  axes.reduce((result, axis, d) => mapLines(linesOf(axes, d), result, (line) => map(axis, line, d)), field);

/** The line with `value` wherever it holds no unknown. */
export function mask(axis: Axis, line: Float64Array, value: number) {
  const [first, last] = unknowns(axis);
  return line.map((entry, j) => (j < first || j > last ? value : entry));
}

export const maskField = (axes: readonly Axis[], field: Float64Array, value: number) =>
  alongAxes(axes, field, (axis, line) => mask(axis, line, value));

/** The field with `value` in its periodic copies. */
export const maskCopies = (axes: readonly Axis[], field: Float64Array, value: number) =>
  alongAxes(axes, field, (axis, line) => (axis.lower === 'periodic' ? mask(axis, line, value) : line));

function wrap(axis: Axis, line: Float64Array) {
  if (axis.lower === 'periodic') line[axis.cells] = line[0];
  return line;
}

export function synthesise(axis: Axis, coefficients: Float64Array) {
  const [first, last] = unknowns(axis);
  const line = new Float64Array(axis.cells + 1);
  for (let j = first; j <= last; j++) {
    for (let k = first; k <= last; k++) line[j] += coefficients[k] * mode(axis, k, j);
  }
  return wrap(axis, line);
}

/** The modes are orthogonal under the trapezoidal rule. */
export function analyse(axis: Axis, line: Float64Array) {
  const [first, last] = unknowns(axis);
  const coefficients = new Float64Array(axis.cells + 1);
  for (let k = first; k <= last; k++) {
    let [product, norm] = [0, 0];
    for (let j = first; j <= last; j++) {
      const weight = axis.lower !== 'periodic' && (j === 0 || j === axis.cells) ? 0.5 : 1;
      const value = mode(axis, k, j);
      product += weight * value * line[j];
      norm += weight * value * value;
    }
    coefficients[k] = product / norm;
  }
  return coefficients;
}

/** The eigenvalue of A for the mode with these indices. */
export function symbol({ axes, weights, shift, mass }: BoxOperator, indices: number[]) {
  const k = axes.map((axis, d) => eigenvalue(axis, indices[d]));
  const m = k.map((value) => 1 - mass * value);
  return m.reduce((a, b) => a * b) * k.reduce((sum, value, d) => sum + (weights[d] * value) / m[d], shift);
}

export function solve(operator: BoxOperator, field: Float64Array) {
  const { axes } = operator;
  const divided = alongAxes(axes, field, analyse).map((value, node) => {
    const indices = axes.map((axis, d) => Math.floor(node / linesOf(axes, d).inner) % (axis.cells + 1));
    const lambda = symbol(operator, indices);
    return lambda === 0 ? 0 : value / lambda;
  });
  return alongAxes(axes, divided, synthesise);
}

function secondDifference({ cells, lower }: Axis, u: Float64Array) {
  const at =
    lower === 'periodic'
      ? (j: number) => u[(j + cells) % cells]
      : (j: number) => u[cells - Math.abs(cells - Math.abs(j))];
  return u.map((_, j) => 2 * at(j) - at(j - 1) - at(j + 1));
}

/** A x at the unknowns, and 0 elsewhere. */
export function apply({ axes, weights, shift, mass }: BoxOperator, x: Float64Array) {
  const y = new Float64Array(x.length);
  [...weights, shift].forEach((weight, term) => {
    const product = alongAxes(axes, x, (axis, u, d) =>
      secondDifference(axis, u).map((k, j) => (d === term ? k : u[j] - mass * k)),
    );
    product.forEach((value, i) => (y[i] += weight * value));
  });
  return maskField(axes, y, 0);
}

/** A sum of a few modes with known eigenvalues: an exact solution on grids too large for `solve`. */
export function sumOfModes(operator: BoxOperator, modes: number[][]) {
  const u = new Float64Array(nodeCount(operator.axes));
  const f = new Float64Array(u.length);
  for (const indices of modes) {
    const [x, y, z = [1]] = operator.axes.map((axis, d) =>
      Array.from({ length: axis.cells + 1 }, (_, j) => mode(axis, indices[d], j)),
    );
    const lambda = symbol(operator, indices);
    let node = 0;
    for (const c of z) {
      for (const b of y) {
        for (const a of x) {
          f[node] += a * b * c;
          u[node++] += (a * b * c) / lambda;
        }
      }
    }
  }
  return { u, f };
}

export const dot = (x: Float64Array, y: Float64Array) => x.reduce((sum, value, i) => sum + value * y[i], 0);
export const norm = (x: Float64Array) => Math.sqrt(dot(x, x));
export const axpy = (a: number, x: Float64Array, y: Float64Array) => y.map((value, i) => value + a * x[i]);

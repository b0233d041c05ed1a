// The coupled problem in a box: (1 + A) w + A phi = r and A w + (A + B) phi = s.
//
// Transforms along all axes but the last leave A = a + alpha K and B = b + beta K on each line. In the
// potentials sqrt(alpha) (w + phi) and sqrt(beta) phi, K has a unit weight, and a rotation parts the two.
import { sequence, type Step, type Vector, type Workspace } from '../../../kernels/backend.js';
import type { Axis } from '../../../kernels/box.js';
import { eigenvalue } from '../../../kernels/modes.js';
import { solvePencils, type Pencils } from '../../../kernels/pencils.js';
import { transform } from '../../../kernels/transform.js';

/** An operator, as the weight of the second difference along each axis. */
export type Weights = readonly number[];

/** Gives a planner of the solve, in place on [r, s]. `screening` is added to B. */
export function coupledInverse(
  device: Workspace,
  axes: readonly Axis[],
  operators: readonly Weights[],
  screening = 0,
): (fields: readonly Vector[]) => Step {
  const nodesOf = (some: readonly Axis[]): number =>
    some.reduce((count, { cells }) => count * (cells + 1), 1);
  const lines = axes
    .slice(0, -1)
    .map((axis, a) => ({ axis, inner: nodesOf(axes.slice(0, a)), outer: nodesOf(axes.slice(a + 1)) }));
  const pencils = diagonalise(axes, operators, screening);
  return (fields) => {
    const transforms = (direction: 'forward' | 'inverse'): Step[] =>
      fields.flatMap((field) => lines.map((along) => transform(device, along, direction, field)));
    return sequence(
      ...transforms('forward'),
      solvePencils(device, pencils, fields),
      ...transforms('inverse'),
    );
  };
}

function diagonalise(axes: readonly Axis[], operators: readonly Weights[], screening: number): Pencils {
  const last = axes.length - 1;
  const [alpha, beta] = operators.map((weights) => weights[last]);
  const [inner, outer] = operators.map((weights) => symbol(axes.slice(0, last), weights));
  const count = inner.length;
  const [shifts, vectors] = [2, 4].map((runs) => new Float64Array(runs * count));
  const [p, q] = [1 / Math.sqrt(alpha), 1 / Math.sqrt(beta)];
  for (let line = 0; line < count; line++) {
    const [a, b] = [inner[line], outer[line] + screening];
    // The matrix is [[upper, -p q], [-p q, lower]].
    const [upper, lower] = [(1 + a) / alpha, (1 + b) / beta];
    const greater = (upper + lower) / 2 + Math.hypot((upper - lower) / 2, p * q);
    shifts[line] = greater;
    // From the determinant, in a form without cancellation.
    shifts[count + line] = (a * b + a + b) / (alpha * beta * greater);
    const angle = Math.atan2(-2 * p * q, upper - lower) / 2;
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    [p * cos - q * sin, -p * sin - q * cos, q * sin, q * cos].forEach(
      (entry, run) => (vectors[run * count + line] = entry),
    );
  }
  return { axis: axes[last], shifts, vectors };
}

/** The eigenvalue on each mode of these axes. */
function symbol(axes: readonly Axis[], weights: Weights): Float64Array {
  return axes.reduce((lower, axis, a) => {
    const values = new Float64Array(lower.length * (axis.cells + 1));
    for (let k = 0; k <= axis.cells; k++) {
      const along = weights[a] * eigenvalue(axis, k);
      for (let j = 0; j < lower.length; j++) values[k * lower.length + j] = lower[j] + along;
    }
    return values;
  }, new Float64Array(1));
}

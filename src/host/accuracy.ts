// The error of a solution against `exact`.
import { forEachRow } from './grid.js';
import type { Outcome } from './method.js';
import type { Spec } from './problem/spec.js';

/** Norms of the error over the nodes of the sides that have an `exact`. */
export interface ErrorNorms {
  readonly max: number;
  readonly rms: number;
}

/** Visits the exact value at each node that has one. Each side's is evaluated at its own nodes only. */
function forEachExact(
  { grid, sides }: Spec,
  { inside }: Outcome,
  visit: (node: number, u: number) => void,
): void {
  const [x0, hx, nx] = [grid.origin[0], grid.spacing[0], grid.cells[0]];
  for (const { region, exact } of sides) {
    if (!exact) continue;
    const { at, nodal } = exact;
    forEachRow(grid, (first, y, z) => {
      for (let i = 0, node = first; i <= nx; i++, node++)
        if ((inside ? inside[node] : 1) === region) visit(node, nodal ? nodal[node] : at(x0 + i * hx, y, z));
    });
  }
}

/** Undefined if there is nothing to compare with. */
export function measureError(spec: Spec, outcome: Outcome, values: Float64Array): ErrorNorms | undefined {
  let shifted: Float64Array | undefined;
  if (outcome.normalise) {
    // The free constant is fixed by a mean over all sides.
    if (!spec.sides.every((side) => side.exact)) return undefined;
    const field = new Float64Array(values.length);
    forEachExact(spec, outcome, (node, u) => (field[node] = u));
    outcome.normalise(field);
    shifted = field;
  }
  let [max, squares, count] = [0, 0, 0];
  forEachExact(spec, outcome, (node, u) => {
    const error = values[node] - (shifted ? shifted[node] : u);
    max = Math.max(max, Math.abs(error));
    squares += error * error;
    count++;
  });
  return count > 0 ? { max, rms: Math.sqrt(squares / count) } : undefined;
}

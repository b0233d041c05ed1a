// Derivatives of a user's function, by eighth-order central differences.
import type { Compiled } from '../expression/compile.js';
import { ZERO, type External } from '../expression/tree.js';

/** Weights of the first and of the second derivative, at offsets -4..4. */
const FIRST = [1 / 280, -4 / 105, 1 / 5, -4 / 5, 0, 4 / 5, -1 / 5, 4 / 105, -1 / 280];
const SECOND = [-1 / 560, 8 / 315, -1 / 5, 8 / 5, -205 / 72, 8 / 5, -1 / 5, 8 / 315, -1 / 560];

function difference(at: Compiled, index: number, step: number, order: 1 | 2): Compiled {
  const weights = order === 1 ? FIRST : SECOND;
  const scale = step ** -order;
  return (...point) => {
    const centre = point[index];
    let total = 0;
    for (let k = 0; k < weights.length; k++) {
      point[index] = centre + (k - 4) * step;
      if (weights[k] !== 0) total += weights[k] * at(...point);
    }
    return total * scale;
  };
}

/** `at` as a leaf of an expression. `steps` has a step for each of its leading arguments, in order. */
export function differenced(at: Compiled, steps: ReadonlyMap<string, number>): External {
  return {
    kind: 'external',
    at,
    derivative(variable) {
      const index = [...steps.keys()].indexOf(variable);
      if (index < 0) return ZERO;
      // With a power of two, the offset points are nearly always exact.
      const step = 2 ** Math.floor(Math.log2(steps.get(variable) as number));
      const first = differenced(difference(at, index, step, 1), steps);
      const second = differenced(difference(at, index, step, 2), steps);
      return { ...first, derivative: (next) => (next === variable ? second : first.derivative(next)) };
    },
  };
}

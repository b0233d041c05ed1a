// The tables of Gamage, Peng and Li, with their gradients on the interface.
import { solve, type Surface } from '../../../src/index.js';
import type { Comparison } from '../comparison.js';
import { CASES, problemOf } from './cases.js';

/** The error of a piecewise quadratic solution: that of the linear solver. */
const EXACT = 1e-8;

const DIRECTIONS = ['normal', 'eta', 'zeta'];

/** The largest errors of the derivative along each direction, from 11 to 81 cells. */
const GRADIENTS: Record<string, number[][] | undefined> = {
  'example 2, sphere, beta 1 : 1': [
    [1.34e-1, 3.47e-2, 8.98e-3, 2.41e-3],
    [1.42e-1, 4.08e-2, 1.12e-2, 2.79e-3],
    [1.43e-1, 4.15e-2, 1.09e-2, 2.78e-3],
  ],
  'example 2, sphere, beta 1 : 100': [
    [1.23e-1, 2.95e-2, 9.94e-3, 3.18e-3],
    [3.64e-1, 8.97e-2, 2.5e-2, 9.32e-3],
    [3.73e-1, 8.7e-2, 2.49e-2, 9.38e-3],
  ],
  'example 2, sphere, beta 1 : 10000': [
    [1.24e-1, 2.98e-2, 8.29e-3, 3.87e-3],
    [3.64e-1, 9.29e-2, 2.79e-2, 9.9e-3],
    [3.8e-1, 8.97e-2, 2.8e-2, 9.96e-3],
  ],
  'example 2, sphere, beta 100 : 1': [
    [4.65e-1, 1.23e-1, 2.13e-2, 6.04e-3],
    [5.45e-1, 1.6e-1, 2.87e-2, 5.4e-3],
    [5.45e-1, 1.66e-1, 3.1e-2, 6.13e-3],
  ],
  'example 2, ellipsoid, beta 1 : 1': [
    [1.09e-1, 2.68e-2, 8.52e-3, 2.22e-3],
    [1.23e-1, 4.05e-2, 1.14e-2, 2.71e-3],
    [1.23e-1, 3.96e-2, 1.18e-2, 3.04e-3],
  ],
  'example 2, ellipsoid, beta 1 : 1000': [
    [1.44e-1, 7.61e-2, 1.22e-2, 3.78e-3],
    [3.53e-1, 9.84e-2, 2.24e-2, 7.4e-3],
    [4.08e-1, 1.02e-1, 2.51e-2, 8.4e-3],
  ],
  'example 2, ellipsoid, beta 1 : 10000': [
    [1.44e-1, 7.84e-2, 1.23e-2, 4.15e-3],
    [3.53e-1, 9.87e-2, 2.25e-2, 7.41e-3],
    [4.08e-1, 1.02e-1, 2.52e-2, 8.42e-3],
  ],
  'example 2, ellipsoid, beta 100 : 1': [
    [4.33e-1, 3.75e-1, 9.67e-2, 3.68e-2],
    [3.95e-1, 1.92e-1, 4.48e-2, 6.86e-3],
    [3.74e-1, 1.94e-1, 4.61e-2, 6.5e-3],
  ],
};

export async function* compare(): AsyncIterable<Comparison> {
  for (const example of CASES.filter(({ scheme }) => scheme === 'direct-iim'))
    for (const [row, { cells, error: published }] of example.published.entries()) {
      if (cells[0] > 81) continue;
      const { source } = example;
      const name = `${example.name}, ${cells[0]}^3`;
      const solution = await solve(
        { ...problemOf(example, cells), method: 'direct-iim' },
        { backend: 'cpu' },
      );
      const limit = Math.max(2 * published, EXACT);
      yield { source, name, published, limit, ours: solution.error?.max ?? NaN };
      if (example.name === 'example 2, sphere, beta 1 : 1' && cells[0] === 81)
        yield { source, name: `${name}, seconds`, limit: 20, ours: solution.seconds };

      const figures = GRADIENTS[example.name];
      if (!figures) continue;
      for (const [k, ours] of gradientErrors(solution.surface as Surface).entries()) {
        const published = figures[k][row];
        yield { source, name: `${name}, ${DIRECTIONS[k]}`, published, limit: 2 * published, ours };
      }
    }
}

/**
 * Against the gradient of exp(r^2), in the paper's frame. Its tables name no side; this is the inside.
 * Outside, the normal error is that times the ratio of the betas, and the others are the same.
 */
function gradientErrors({ points, normals, inside }: Surface): number[] {
  const errors = [0, 0, 0];
  for (let p = 0; p < points.length; p += 3) {
    const point = [...points.subarray(p, p + 3)];
    const [x, y, z] = normals.subarray(p, p + 3);
    const frame = [
      [x, y, z],
      [y, -x, 0],
      [x * z, y * z, -x * x - y * y],
    ];
    const rate = 2 * Math.exp(Math.hypot(...point) ** 2);
    frame.forEach((direction, k) => {
      const gradient = inside?.gradients?.subarray(p, p + 3) ?? [];
      const miss = direction.reduce((sum, c, a) => sum + c * (gradient[a] - rate * point[a]), 0);
      errors[k] = Math.max(errors[k], Math.abs(miss) / Math.hypot(...direction));
    });
  }
  return errors;
}

import type { Problem } from '../../src/index.js';

/** An interface problem that is in none of the papers. */
export const own = {
  box: [
    [-1, 1],
    [-1, 1],
  ],
  cells: [24, 18],
  geometry: '(x - 0.03)^2 + 2*(y + 0.02)^2 + x*y - 0.3',
  inside: { beta: '5 + x*y', kappa: '1 + x^2', exact: 'exp(x)*cos(y) + x*y^2' },
  outside: { beta: '2 + sin(pi*x)', exact: 'sin(pi*x + 1)*cos(pi*y)' },
} satisfies Problem;

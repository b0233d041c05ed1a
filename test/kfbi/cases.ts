// Shapes, solutions and measures that the tests of the boundary integral method share.
import type { Solution } from '../../src/index.js';

export const box = (dimension: number, half = 1) => Array.from({ length: dimension }, () => [-half, half]);

export const STAR = 'sqrt(x^2 + y^2) - 0.7 - 0.3*cos(5*atan2(y, x))';
export const STAR_CURVE = { curve: ['(0.7 + 0.3*cos(5*t))*cos(t)', '(0.7 + 0.3*cos(5*t))*sin(t)'] };
/** Tilted and off centre, so that no symmetry of the grid helps. */
export const ELLIPSE = '((x - 0.03)/0.7)^2 + ((y + 0.02 - 0.2*x)/0.45)^2 - 1';
export const ELLIPSOID = '((x - 0.03)/0.7)^2 + ((y + 0.02 - 0.1*x)/0.6)^2 + ((z - 0.01)/0.55)^2 - 1';
export const disc = (x: number, y: number, radius: number) =>
  `sqrt((x - (${x}))^2 + (y - (${y}))^2) - ${radius}`;

export const WAVE = 'sin(3*x)*cos(2*y) + exp(x*y)';
export const RIPPLE = 'cos(2*x + y) + x*y^2';
export const WAVE_3D = 'sin(2*x)*cos(y + z) + exp(x*y/2 - z/2)';
export const RIPPLE_3D = 'cos(x + 2*y - z) + x*y*z';

/** Calls `visit` with each solved node's value and position. */
export function forEachSolved(
  { values, grid: { cells, origin, spacing } }: Solution,
  visit: (value: number, x: number, y: number, z: number) => void,
) {
  const [nx, ny] = cells.map((count) => count + 1);
  values.forEach((value, node) => {
    if (Number.isNaN(value)) return;
    const index = [node % nx, Math.floor(node / nx) % ny, Math.floor(node / (nx * ny))];
    const [x, y, z = 0] = origin.map((start, a) => start + index[a] * spacing[a]);
    visit(value, x, y, z);
  });
}

/** The largest and the mean error over the solved nodes. */
export function errorsAgainst(solution: Solution, exact: (x: number, y: number, z: number) => number) {
  let [max, sum, count] = [0, 0, 0];
  forEachSolved(solution, (value, x, y, z) => {
    const error = Math.abs(value - exact(x, y, z));
    max = Math.max(max, error);
    sum += error;
    count++;
  });
  return { max: count > 0 ? max : NaN, mean: sum / count };
}

/** The largest difference, or NaN if the two do not leave out the same nodes. */
export function distance(a: Float64Array, b: Float64Array) {
  return a.reduce(
    (most, value, i) =>
      Number.isNaN(value) && Number.isNaN(b[i]) ? most : Math.max(most, Math.abs(value - b[i])),
    0,
  );
}

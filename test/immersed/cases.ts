// Manufactured problems, and the order at which their errors fall.
import type { PlanOptions, Problem } from '../../src/index.js';
import { cpu } from '../kfbi/engines.js';

export const square = [0, 1].map(() => [-1, 1]);
export const cube = [0, 1, 2].map(() => [-1, 1]);

export const u = 'exp(x)*cos(2*y) + sin(3*x*y)';
export const v = '2*exp(-x^2 - y^2/2) + sin(2*x + y)';
export const beta = '2 + sin(x + y)';
/** Not symmetric. */
export const matrix = [
  ['3 + x', '1 + y/2'],
  ['0.5', '2 + x*y'],
];
export const oval = '(x - 0.03)^2/0.5 + (y + 0.02)^2/0.35 + 0.4*x*y - 1';

export type Case = Partial<Problem>;

export const run = (problem: Case, options: PlanOptions = {}) =>
  cpu.run({ box: square, cells: 32, ...problem }, { method: 'immersed', ...options });

export async function observedOrder(problem: Case, [coarse, fine]: number[], order: 2 | 4 = 4) {
  const errorAt = async (cells: number) => (await run({ ...problem, cells }, { order })).error!.max;
  return Math.log((await errorAt(coarse)) / (await errorAt(fine))) / Math.log(fine / coarse);
}

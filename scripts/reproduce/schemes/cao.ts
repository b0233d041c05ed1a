// The examples of Cao, Jia, Yuan and Yuan, and the curved case that they lack: one that is not radial.
import { solve, type Problem } from '../../../src/index.js';
import type { Comparison } from '../comparison.js';
import { CASES, problemOf } from './cases.js';

/** The error of a piecewise quadratic solution: that of the linear solver. */
const EXACT = 1e-8;

async function errorOf(problem: Problem): Promise<number> {
  const { error } = await solve({ ...problem, method: 'cao' }, { backend: 'cpu' });
  return error?.max ?? NaN;
}

/** Second order leaves a sixteenth of the error after two halvings of h; an order of 1.8 leaves this. */
const TWO_HALVINGS = 4 ** -1.8;

export async function* compare(): AsyncIterable<Comparison> {
  for (const example of CASES.filter(({ scheme }) => scheme === 'cao')) {
    const errors: number[] = [];
    for (const { cells, error: published } of example.published.filter(({ cells }) => cells[0] <= 320)) {
      const ours = await errorOf(problemOf(example, cells));
      // Only the straight line's tables follow from the paper's text. The rest are held to their order.
      let limit = errors.length < 2 ? Infinity : TWO_HALVINGS * errors[errors.length - 2];
      if (/^example 4\.[12]/.test(example.name)) limit = Math.min(limit, 2 * published);
      if (/^example 4\.[34]/.test(example.name)) limit = EXACT;
      errors.push(ours);
      yield { source: example.source, name: `${example.name}, ${cells[0]}^2 cells`, published, limit, ours };
    }
  }

  const errors: number[] = [];
  for (const cells of [40, 80, 160, 320]) {
    const ours = await errorOf({
      box: [
        [-1, 1],
        [-1, 1],
      ],
      cells,
      geometry: 'x^2 + y^2 - 0.25',
      inside: { beta: 10, exact: 'x' },
      outside: { beta: 1, exact: '8.5*x - 0.375*x/(x^2 + y^2)' },
      surface: { resistance: 0.3, jump: 0, fluxJump: 0 },
    });
    const limit = errors.length < 2 ? Infinity : TWO_HALVINGS * errors[errors.length - 2];
    errors.push(ours);
    yield { source: 'A coated disc in a uniform field, by cao', name: `${cells}^2 cells`, limit, ours };
  }
}

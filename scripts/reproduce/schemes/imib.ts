// The tables of Pan, Tan and Hu: the problem on a line to its printed digits, and six in the plane.
import { solve, type Problem } from '../../../src/index.js';
import type { Comparison } from '../comparison.js';
import { CASES, problemOf } from './cases.js';

const MOST_CELLS = 320;

/** The IMIB column of table 2, by the number of cells. */
export const ON_A_LINE = [
  [10, 2.42e-4],
  [40, 1.13e-5],
  [160, 6.4e-7],
  [640, 3.9e-8],
  [2560, 2.42e-9],
] as const;

/** Example 4.1, on a strip along which nothing depends on y. */
export function strip(cells: number): Problem {
  return {
    box: [
      [0, 1],
      [0, 1],
    ],
    cells: [cells, 2],
    geometry: 'x - 1/3',
    inside: { beta: 1, exact: 'x^2' },
    outside: { beta: 10, exact: 'exp(x)' },
    walls: { y: 'periodic' },
    tolerance: 1e-13,
  };
}

async function errorOf(problem: Problem): Promise<number> {
  return (await solve({ ...problem, method: 'imib' }, { backend: 'cpu' })).error?.max ?? NaN;
}

export async function* compare(): AsyncIterable<Comparison> {
  const examples = CASES.filter(({ scheme }) => scheme === 'imib');
  const { source } = examples[0];
  for (const [cells, published] of ON_A_LINE) {
    const ours = Number((await errorOf(strip(cells))).toPrecision(3));
    yield { source, name: `example 4.1, ${cells} cells, to three digits`, published, ours };
  }
  for (const example of examples)
    for (const { cells, error: published } of example.published) {
      if (Math.max(...cells) > MOST_CELLS) continue;
      const name = `${example.name}, ${cells.join(' x ')} cells`;
      yield { source, name, published, limit: 2 * published, ours: await errorOf(problemOf(example, cells)) };
    }
}

// The five problems of Cisternino and Weynans. Problem 2 is a guess and problem 5 has no table, so those
// are held to their order.
import { solve, type Problem } from '../../../src/index.js';
import type { Comparison } from '../comparison.js';
import { CASES, problemOf, type Case } from './cases.js';

const MOST_CELLS = 320;
const LEAST_ORDER = 1.8;

const EXAMPLES = CASES.filter(({ scheme }) => scheme === 'cisternino-weynans');
const named = (name: string): Case => EXAMPLES.find((example) => example.name === name) as Case;

/** The grid whose nodes are the centres of the paper's n x n cells. */
export function onCentres(example: Case, n: number): Problem {
  const box = example.box.map(([low, high]): [number, number] => {
    const half = (high - low) / (2 * n);
    return [low + half, high - half];
  });
  return problemOf({ ...example, box }, n - 1);
}

/** Problem 5 is problem 3 on a flower. */
function flower(petals: number, radius: number, beta: number): Case {
  const ellipse = named('problem 3, k = 10');
  const [x, y] = ['x', 'y'].map((axis) => `(${axis} - 0.2/sqrt(20))`);
  return {
    ...ellipse,
    name: `problem 5, ${petals} petals`,
    geometry: `sqrt(${x}^2 + ${y}^2) - ${radius} - 0.2*sin(${petals}*atan2(${y}, ${x}))`,
    inside: { ...ellipse.inside, beta },
  };
}

async function errorOf(example: Case, n: number): Promise<number> {
  const problem: Problem = { ...onCentres(example, n), method: 'cisternino-weynans' };
  return (await solve(problem, { backend: 'cpu' })).error?.max ?? NaN;
}

export async function* compare(): AsyncIterable<Comparison> {
  const discs = named('problem 2, k = 2');
  const { source } = discs;
  for (const example of EXAMPLES)
    for (const { cells, error: published } of example.published) {
      const [n] = cells;
      if (n > MOST_CELLS) continue;
      const limit = example === discs ? Infinity : 2 * published;
      yield { source, name: `${example.name}, N = ${n}`, published, limit, ours: await errorOf(example, n) };
    }

  const stiffDiscs = { ...discs, name: 'problem 2, k = 100', inside: { ...discs.inside, beta: 100 } };
  for (const example of [discs, stiffDiscs, flower(5, 0.5, 1000), flower(12, 0.4, 100)]) {
    const ours = (await errorOf(example, MOST_CELLS)) / (await errorOf(example, MOST_CELLS / 4));
    const name = `${example.name}, error at N = ${MOST_CELLS} over that at ${MOST_CELLS / 4}`;
    yield { source, name, limit: 4 ** -LEAST_ORDER, ours };
  }
}

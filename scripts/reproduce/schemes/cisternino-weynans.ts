// The five problems of Cisternino and Weynans. Problem 2 is a guess and problem 5 has no table, so those
// are held to their order.
import { solve, type Problem } from '../../../src/index.js';
import { fittedRatio, type Comparison } from '../comparison.js';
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
  const series: [Case, number[]][] = [
    [discs, [20, 40, 80, 160, 320]],
    [stiffDiscs, [20, 40, 80, 160, 320]],
    [flower(5, 0.5, 1000), [80, 160, 320]],
    [flower(12, 0.4, 100), [80, 160, 320]],
  ];
  for (const [example, grids] of series) {
    const name = `${example.name}, error ratio per halving from N = ${grids[0]}`;
    const errors = [];
    for (const n of grids) errors.push(await errorOf(example, n));
    yield { source, name, limit: 2 ** -LEAST_ORDER, ours: fittedRatio(grids, errors) };
  }
}

// The default settings against every table of the six papers.
import { GreenfieldError, solve } from '../../../src/index.js';
import type { Comparison } from '../comparison.js';
import { CASES, PAPERS, problemOf, type Case } from './cases.js';

/** The most cells along an axis, by dimension. */
const FINEST: Record<number, number> = { 2: 320, 3: 81 };
const SHARE = 0.9;

/** A problem that is refused counts as an infinite error. */
async function attempt(example: Case, cells: readonly number[]): Promise<{ method: string; error: number }> {
  try {
    const { method, error } = await solve(problemOf(example, cells), { backend: 'cpu' });
    return { method, error: error!.max };
  } catch (error) {
    if (!(error instanceof GreenfieldError)) throw error;
    console.error(error.message);
    return { method: 'refused', error: Infinity };
  }
}

export async function* compare(): AsyncIterable<Comparison> {
  const worst: Comparison[] = [];
  for (const example of CASES) {
    const rows = example.published.filter(({ cells }) => Math.max(...cells) <= FINEST[cells.length]);
    if (rows.length === 0) continue;
    const source = `auto against ${example.source}`;
    const methods = new Set<string>();
    let ratio = 0;
    for (const { cells, error: published } of rows) {
      const { method, error: ours } = await attempt(example, cells);
      yield {
        source,
        name: `${example.name}, ${cells[0]} cells, ${method}`,
        published,
        limit: Infinity,
        ours,
      };
      methods.add(method);
      ratio = Math.max(ratio, ours / published);
    }
    worst.push({
      source: "auto's error over the published one, on each case's worst grid",
      name: `${PAPERS[example.scheme].authors.split(/\W/)[0]}, ${example.name}, ${[...methods].join(', ')}`,
      published: 1,
      limit: Infinity,
      ours: ratio,
    });
  }
  yield* worst;
  yield {
    source: `auto must be at or below the tables in ${100 * SHARE}% of the cases`,
    name: `cases above them on any grid, of ${worst.length}`,
    limit: worst.length - Math.ceil(SHARE * worst.length),
    ours: worst.filter(({ ours }) => !(ours <= 1)).length,
  };
}

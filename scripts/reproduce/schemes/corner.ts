// The L-shape's singular solution, r^(2/3) sin(2 theta/3). On a uniform grid, a scheme of order 2 or more
// has an error of order 2/3 at the corner, which pollutes the rest at order 4/3.
import { solve } from '../../../src/index.js';
import { box, forEachSolved } from '../../../test/kfbi/cases.js';
import type { Comparison } from '../comparison.js';

const GRIDS = [64, 256];
/** Nodes this far from the corner are away from it. */
const AWAY = 0.4;
/** How far below theory a measured order may be. */
const SLACK = 0.1;

/** The corner's place in its cell is the same on each grid, since the error's constant depends on it. */
const OFFSETS = { 'on the grid lines': [0, 0], 'off the grid lines': [0.37, 0.21] };

async function errorsOf(cells: number, offset: number[], order: 2 | 4): Promise<number[]> {
  const [x0, y0] = offset.map((share) => (2 * share) / cells);
  // The branch cut halves the quadrant that is left out.
  const exact = (x: number, y: number): number => {
    const theta = Math.atan2(x0 - x + y0 - y, x0 - x + y - y0) + (3 * Math.PI) / 4;
    return Math.hypot(x - x0, y - y0) ** (2 / 3) * Math.sin((2 * theta) / 3);
  };
  const geometry = `min(x - ${x0}, ${y0} - y)`;
  const conditions = { surface: { dirichlet: 0 }, walls: { dirichlet: exact } };
  const solution = await solve(
    { box: box(2), cells, geometry, inside: {}, ...conditions },
    { backend: 'cpu', order },
  );
  let [all, away] = [0, 0];
  forEachSolved(solution, (value, x, y) => {
    const error = Math.abs(value - exact(x, y));
    all = Math.max(all, error);
    if (Math.hypot(x, y) >= AWAY) away = Math.max(away, error);
  });
  return [all, away];
}

export async function* compare(): AsyncIterable<Comparison> {
  const source = `A re-entrant corner: the largest error's factor per halving of h, from ${GRIDS.join(' to ')} cells`;
  for (const order of [2, 4] as const)
    for (const [place, offset] of Object.entries(OFFSETS)) {
      const coarse = await errorsOf(GRIDS[0], offset, order);
      const fine = await errorsOf(GRIDS[1], offset, order);
      for (const [k, where] of ['everywhere', 'away from the corner'].entries()) {
        const theory = (2 * (k + 1)) / 3;
        yield {
          source,
          name: `order ${order}, ${place}, ${where}`,
          published: 2 ** -theory,
          limit: 2 ** (SLACK - theory),
          ours: (fine[k] / coarse[k]) ** (1 / Math.log2(GRIDS[1] / GRIDS[0])),
        };
      }
    }
}

// The multigrid-preconditioned iteration must not slow down with the grid or the contrast.
import { solve } from '../../../src/index.js';
import { box, ELLIPSE, RIPPLE, WAVE } from '../../../test/kfbi/cases.js';
import type { Comparison } from '../comparison.js';

export async function* compare(): AsyncIterable<Comparison> {
  const source = 'Iterations of immersed to 1e-10, on an ellipse with a variable beta on each side';
  for (const order of [2, 4] as const)
    for (const cells of [64, 256, 1024])
      for (const contrast of [1e-3, 1, 1e3]) {
        const inside = { beta: `${contrast}*(1 + x^2 + y^2)`, exact: WAVE };
        const outside = { beta: '1 + 0.5*sin(x + y)', exact: RIPPLE };
        const problem = { box: box(2), cells, geometry: ELLIPSE, inside, outside };
        const { iterations } = await solve(problem, { backend: 'cpu', method: 'immersed', order });
        yield {
          source,
          name: `order ${order}, ${cells} cells, contrast ${contrast}`,
          limit: 25,
          ours: iterations,
        };
      }
}

// The error must not depend much on how the surface happens to cut the grid.
import { createEngine, solve, type Problem, type Side } from '../../../src/index.js';
import { box, RIPPLE, WAVE } from '../../../test/kfbi/cases.js';
import { seeded } from '../../../test/sums/references-points.js';
import type { Comparison } from '../comparison.js';

const SHIFTS = 30;
const CELLS = 48;

/** Level sets, in the text of the shifted coordinates. */
const SHAPES: Record<string, (x: string, y: string) => string> = {
  ellipse: (x, y) => `(${x}/0.7)^2 + ((${y} - 0.2*${x})/0.45)^2 - 1`,
  trefoil: (x, y) => `sqrt(${x}^2 + ${y}^2) - 0.6 - 0.12*cos(3*atan2(${y}, ${x}))`,
};

const CONDITIONS: Record<string, (inside: Side, outside: Side) => Partial<Problem>> = {
  Dirichlet: (inside) => ({ inside, surface: { dirichlet: 'exact' } }),
  Neumann: (inside) => ({ inside, surface: { neumann: 'exact' } }),
  Robin: (inside) => ({ inside, surface: { robin: { alpha: 2 } } }),
  interface: (inside, outside) => ({ inside, outside }),
  contact: (inside, outside) => ({ inside, outside, surface: { resistance: 0.1 } }),
};

/** With a variable beta, `auto` would only repeat `immersed`. */
const BETAS = { immersed: '10 + 3*sin(x + 2*y)', auto: 10 } as const;

export async function* compare(): AsyncIterable<Comparison> {
  const source = `The worst error over the median, in ${SHIFTS} random shifts on ${CELLS} cells`;
  const random = seeded(1);
  const shifted = (name: string): string => `(${name} - ${(random() * 2) / CELLS})`;
  const shifts = Array.from({ length: SHIFTS }, () => [shifted('x'), shifted('y')]);
  const engine = await createEngine({ backend: 'cpu' });
  for (const method of ['immersed', 'auto'] as const)
    for (const order of [2, 4] as const)
      for (const [shape, levelSet] of Object.entries(SHAPES))
        for (const [condition, sidesOf] of Object.entries(CONDITIONS)) {
          const sides = sidesOf({ beta: BETAS[method], exact: WAVE }, { exact: RIPPLE });
          const errors = new Float64Array(SHIFTS);
          for (const [draw, [x, y]] of shifts.entries()) {
            const problem = { box: box(2), cells: CELLS, geometry: levelSet(x, y), ...sides };
            errors[draw] = (await solve(problem, { engine, method, order })).error!.max;
          }
          errors.sort();
          const median = (errors[SHIFTS / 2 - 1] + errors[SHIFTS / 2]) / 2;
          const name = `${method}, order ${order}, ${shape}, ${condition}`;
          yield { source, name, limit: 5, ours: errors[SHIFTS - 1] / median };
        }
  engine.dispose();
}

// The four examples of Oevermann and Klein. We have the orders that they fit, but not their errors.
// Example 2's amplitude is corrected from 2 to 0.2, and example 4's box is inferred.
import { solve, type Problem } from '../../../src/index.js';
import { fittedRatio, type Comparison } from '../comparison.js';
import { CASES, problemOf } from './cases.js';

/** From 39 to 318. An order takes many grids, since the error depends on where the surface cuts them. */
const CELLS = Array.from({ length: 16 }, (_, k) => 3 * Math.round(13 * 1.15 ** k));
/** By how much a fitted order may fall short of the published one, or of 2. */
const SLACK = 0.2;

const box = [
  [-1, 1],
  [-1, 1],
];
const flower = (x: string, y: string, amplitude: number, petals: number): string =>
  `sqrt((${x})^2 + (${y})^2) - 0.5 - ${amplitude}*sin(${petals}*atan2(${y}, ${x}))`;

function fivePetals(inside: number, outside: number): (cells: number) => Problem {
  const [x, y] = ['x - 0.2/sqrt(20)', 'y - 0.2/sqrt(20)'];
  const square = `((${x})^2 + (${y})^2)`;
  return (cells) => ({
    box,
    cells,
    geometry: flower(x, y, 0.2, 5),
    inside: { beta: inside, exact: `${square}/${inside}` },
    outside: { beta: outside, exact: `(${square}^2 - 0.1*log(2*sqrt(${square})))/${outside}` },
  });
}

const fourPetals = (cells: number): Problem => ({
  box: [box[0], [0, 2]],
  cells,
  geometry: flower('x - 0.1', 'y - 1.2', 0.15, 4),
  inside: { beta: '1 + x^2 + y^2', exact: '-(x^2 + y^2)' },
  outside: { beta: '1000*(x*y + 5)', exact: 'exp(x)*(x^2*sin(y) + y^2)' },
});

const cardioid = (cells: number): Problem => ({
  box,
  cells,
  geometry: '(3*(x^2 + y^2) - x)^2 - x^2 - y^2',
  inside: { beta: 'x*y + 3', exact: 'x^2 + y^2 + 2' },
  outside: { beta: 'x^2 - y^2 + 3', exact: '1 - x^2 - y^2' },
});

const [circle] = CASES.filter(({ scheme }) => scheme === 'oevermann-klein');

/** With the published orders; the lower one where the paper gives a range. */
const EXAMPLES: { name: string; problem: (cells: number) => Problem; rms: number; max: number }[] = [
  { name: 'example 1', problem: (cells) => problemOf(circle, cells), rms: 2, max: 2 },
  { name: 'example 1, dx = 3 dy', problem: (cells) => problemOf(circle, [cells / 3, cells]), rms: 2, max: 2 },
  { name: 'example 2, beta 1 : 1000', problem: fivePetals(1, 1000), rms: 2, max: 1.8 },
  { name: 'example 2, beta 1000 : 1', problem: fivePetals(1000, 1), rms: 2, max: 1.8 },
  { name: 'example 3', problem: fourPetals, rms: 2.1, max: 1.8 },
  { name: 'example 4', problem: cardioid, rms: 2, max: 2 },
];

export async function* compare(): AsyncIterable<Comparison> {
  for (const { name, problem, ...orders } of EXAMPLES) {
    const errors = { rms: [] as number[], max: [] as number[] };
    for (const cells of CELLS) {
      const { error } = await solve({ ...problem(cells), method: 'oevermann-klein' }, { backend: 'cpu' });
      errors.rms.push(error?.rms ?? NaN);
      errors.max.push(error?.max ?? NaN);
    }
    for (const norm of ['rms', 'max'] as const)
      yield {
        source: circle.source,
        name: `${name}, ${norm} error, 2^-order`,
        published: 2 ** -orders[norm],
        limit: 2 ** (SLACK - Math.min(2, orders[norm])),
        ours: fittedRatio(CELLS, errors[norm]),
      };
  }
}

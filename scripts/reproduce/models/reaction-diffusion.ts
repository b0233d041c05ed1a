// Reaction-diffusion against the tables of two papers, with their schemes and with the default.
// The columns of a table are independent species of one run, which share the set-up of the domain.
import { simulate, type SimulationResult } from '../../../src/index.js';
import type {
  ReactionDiffusionModel,
  SpeciesFields,
} from '../../../src/host/models/reaction-diffusion/index.js';
import type { Comparison } from '../comparison.js';

const CHEN = 'Chen and Xie, A kernel-free boundary integral method for reaction-diffusion equations';
const ZENG =
  'Zeng and Xie, A Cartesian grid-based kernel-free boundary integral method for Allen-Cahn equation';
const SLACK = 1.5;
const HALF_WIDTH = 1.2;

type Scheme = ReactionDiffusionModel['scheme'];

function run(
  geometry: ReactionDiffusionModel['geometry'],
  species: SpeciesFields[],
  scheme: Scheme,
  cells: number,
  step: number,
): Promise<SimulationResult> {
  return simulate(
    {
      model: 'reaction-diffusion',
      box: [0, 1].map(() => [-HALF_WIDTH, HALF_WIDTH]),
      cells,
      geometry,
      species: Object.fromEntries(species.map((fields, s) => [`u${s}`, fields])),
      scheme,
      time: { end: 1, step },
    },
    { backend: 'cpu' },
  );
}

/** The largest and the mean error of a species at the solved nodes. */
function errorsOf(
  { fields, grid }: SimulationResult,
  s: number,
  expected: (i: number, j: number) => number,
): { max: number; mean: number } {
  const width = grid.cells[0] + 1;
  let [max, sum, count] = [0, 0, 0];
  fields[`u${s}`].values.forEach((value, node) => {
    if (Number.isNaN(value)) return;
    const error = Math.abs(value - expected(node % width, Math.floor(node / width)));
    max = Math.max(max, error);
    sum += error;
    count++;
  });
  return { max, mean: sum / count };
}

const row = (source: string, name: string, published: number, ours: number): Comparison => ({
  source,
  name,
  published,
  limit: SLACK * published,
  ours,
});

const nameOf = (scheme: Scheme): string =>
  typeof scheme === 'object' ? `(${scheme.alpha}, ${scheme.beta})` : (scheme ?? 'default');

const DIFFUSIONS = [1, 0.1, 0.01, 0.001];
const GRIDS = [128, 256, 512, 1024];

/** For each diffusion: the largest errors on the four grids, and the mean errors on the first and the last. */
const EXAMPLES = [
  {
    table: 2,
    curve: ['(0.9 - 0.1*cos(4*t))*cos(t)', '(0.9 - 0.1*sin(3*t))*sin(t) - 0.1'],
    solution: 'exp(0.6*x + 0.8*y + 2*t)',
    atEnd: (s: number) => Math.exp(s + 2),
    rate: (diffusion: number) => 2 - diffusion,
    published: [
      [7.62e-2, 1.99e-2, 5.13e-3, 1.31e-3, 3.59e-2, 5.82e-4],
      [1.06e-1, 2.88e-2, 7.49e-3, 1.91e-3, 6.04e-2, 1.07e-3],
      [1.55e-1, 4.25e-2, 1.09e-2, 2.8e-3, 7.71e-2, 1.39e-3],
      [8.67e-1, 2.02e-1, 5.35e-2, 1.35e-2, 8.36e-2, 1.45e-3],
    ],
  },
  {
    table: 3,
    curve: ['(0.8 - 0.2*sin(3*t))*cos(t)', '(0.8 - 0.2*cos(2*t))*sin(t)'],
    solution: 'exp(t)*sin(0.6*x + 0.8*y)',
    atEnd: (s: number) => Math.E * Math.sin(s),
    rate: (diffusion: number) => 1 + diffusion,
    published: [
      [2.5e-3, 6.54e-4, 1.68e-4, 4.22e-5, 1.32e-3, 2.36e-5],
      [2.83e-3, 7.41e-4, 1.92e-4, 4.91e-5, 1.58e-3, 2.7e-5],
      [4.17e-3, 9.84e-4, 2.91e-4, 7.23e-5, 1.36e-3, 2.33e-5],
      [6.14e-2, 1.36e-2, 3.93e-3, 1.02e-3, 2.1e-3, 2.64e-5],
    ],
  },
];

async function* chenAndXie(): AsyncIterable<Comparison> {
  for (const { table, curve, solution, atEnd, rate, published } of EXAMPLES)
    for (const [g, cells] of GRIDS.entries()) {
      const species = DIFFUSIONS.map((diffusion, s) => ({
        diffusion,
        reaction: `${rate(diffusion)}*u${s}`,
        initial: solution,
        surface: { dirichlet: solution },
      }));
      const coordinate = (index: number): number => HALF_WIDTH * ((2 * index) / cells - 1);
      const exact = (i: number, j: number): number => atEnd(0.6 * coordinate(i) + 0.8 * coordinate(j));
      const sirk = await run({ curve }, species, 'sirk', cells, 12.8 / cells);
      const ours = await run({ curve }, species, undefined, cells, 12.8 / cells);
      for (const [s, diffusion] of DIFFUSIONS.entries()) {
        const name = `table ${table}, D = ${diffusion}, ${cells} cells`;
        const errors = { sirk: errorsOf(sirk, s, exact), default: errorsOf(ours, s, exact) };
        const mean = published[s][{ 128: 4, 1024: 5 }[cells] ?? NaN];
        for (const [scheme, error] of Object.entries(errors)) {
          yield row(CHEN, `${name}, ${scheme}`, published[s][g], error.max);
          if (mean) yield row(CHEN, `${name}, ${scheme}, mean`, mean, error.mean);
        }
        yield {
          source: CHEN,
          name: `${name}, default / sirk`,
          limit: 1,
          ours: errors.default.max / errors.sirk.max,
        };
      }
    }
}

const ELLIPSE = '(x/0.8)^2 + (y/0.6)^2 - 1';
const ALLEN_CAHN = [
  { eps: 0.1, published: [1.75e-4, 4.54e-5, 1.21e-5, 2.94e-6] },
  { eps: 0.01, published: [2.0e-4, 4.44e-5, 1.18e-5, 2.66e-6] },
];

/** As in the paper, errors are taken against a run on 1024 cells. One with the default serves both schemes. */
async function* zengAndXie(): AsyncIterable<Comparison> {
  const species = ALLEN_CAHN.map(({ eps }, s) => ({
    diffusion: eps,
    reaction: `u${s} - u${s}^3`,
    initial: `sin(${eps}*(0.6*x + 0.8*y))`,
    surface: { dirichlet: 0 },
  }));
  const finest = 1024;
  const { fields } = await run(ELLIPSE, species, undefined, finest, 2 / finest);
  for (const scheme of [{ alpha: -0.75, beta: 0.5 }, undefined])
    for (const [g, cells] of [64, 128, 256, 512].entries()) {
      const result = await run(ELLIPSE, species, scheme, cells, 2 / cells);
      for (const [s, { eps, published }] of ALLEN_CAHN.entries()) {
        const { values } = fields[`u${s}`];
        const { max } = errorsOf(result, s, (i, j) => values[(finest / cells) * (i + (finest + 1) * j)]);
        yield row(ZENG, `table 1, eps = ${eps}, ${cells} cells, ${nameOf(scheme)}`, published[g], max);
      }
    }
}

/** From three steps on one grid, for a nonlinear reaction and boundary data that depend on time. */
async function* orderInTime(): AsyncIterable<Comparison> {
  const data = 'cos(x + 2*t)*exp(y/2)';
  const species = [
    { diffusion: 0.1, reaction: 'u0 - u0^3 + sin(3*t)', initial: data, surface: { dirichlet: data } },
  ];
  const names = ['sirk', 'leapfrog', 'cnab', 'modified-cnab', 'sbdf2'] as const;
  for (const scheme of [undefined, ...names, { alpha: -0.75, beta: 0.5 }]) {
    const results: SimulationResult[] = [];
    for (const steps of [80, 160, 320]) results.push(await run(ELLIPSE, species, scheme, 32, 1 / steps));
    const [coarse, fine] = [0, 1].map(
      (k) => errorsOf(results[k], 0, (i, j) => results[k + 1].values[i + 33 * j]).max,
    );
    const ours = Math.abs(Math.log2(coarse / fine) - 2);
    yield { source: 'Second order in time', name: `${nameOf(scheme)}, |order - 2|`, limit: 0.2, ours };
  }
}

export async function* compare(): AsyncIterable<Comparison> {
  yield* orderInTime();
  yield* chenAndXie();
  yield* zengAndXie();
}

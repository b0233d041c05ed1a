// The bidomain equations against a manufactured solution, and against a paper's self-convergence.
import { planSimulation, simulate } from '../../../src/index.js';
import { fittedRatio, type Comparison } from '../comparison.js';
import { disc, manufactured } from './bidomain-cases.js';

const GAO = 'Gao, Cai, Henriquez and Ying, A kernel-free boundary integral method for the bidomain equations';
const TIMES = [0.5, 1, 1.5, 2];
/** Example 1: by cells, the errors of V at those times, against 2048 cells. */
const PUBLISHED: Record<number, { rms: number[]; max: number[] }> = {
  64: { rms: [0.0633, 0.157, 0.244, 0.312], max: [0.663, 0.892, 0.944, 0.954] },
  128: { rms: [0.0169, 0.0373, 0.063, 0.0851], max: [0.209, 0.371, 0.551, 0.699] },
  256: { rms: [0.00442, 0.00859, 0.0139, 0.0189], max: [0.0614, 0.0925, 0.128, 0.185] },
};
const [REFERENCE, THEIR_REFERENCE] = [512, 2048];
const SLACK = 1.5;

/** By dimension. */
const GRIDS: Record<number, number[]> = { 2: [32, 64, 128, 256], 3: [16, 32, 48] };
const LEAST_ORDER = 1.8;

async function* orders(dimension: number): AsyncIterable<Comparison> {
  const source = 'A manufactured solution of the bidomain equations in an insulated ellipse or ellipsoid';
  const grids = GRIDS[dimension];
  const errors = [];
  for (const cells of grids) {
    const problem = manufactured(dimension, cells);
    errors.push(problem.errors(await simulate(problem.model, { backend: 'cpu' })));
  }
  for (const field of ['V', 'phi'] as const) {
    const largest = errors.map((error) => error[field]);
    for (const [k, ours] of largest.entries())
      yield {
        source,
        name: `${dimension}D, ${grids[k]} cells, largest error of ${field}`,
        limit: Infinity,
        ours,
      };
    const name = `${dimension}D, fitted ratio of those errors for twice the cells`;
    yield { source, name, limit: 2 ** -LEAST_ORDER, ours: fittedRatio(grids, largest) };
  }
}

async function framesOf(cells: number): Promise<Float64Array[]> {
  const simulation = await planSimulation(disc(cells), { backend: 'cpu', tolerance: 1e-5 });
  try {
    const frames = [];
    for (const until of TIMES) {
      await simulation.run({ until });
      frames.push((await simulation.read()).values);
    }
    return frames;
  } finally {
    simulation.dispose();
  }
}

async function* selfConvergence(): AsyncIterable<Comparison> {
  const references = await framesOf(REFERENCE);
  for (const [key, published] of Object.entries(PUBLISHED)) {
    const cells = Number(key);
    const ratio = REFERENCE / cells;
    // At second order, a nearer reference hides this much more of the error.
    const allowance = (1 - (cells / THEIR_REFERENCE) ** 2) / (1 - ratio ** -2);
    for (const [k, frame] of (await framesOf(cells)).entries()) {
      const misses = frame
        .map((value, node) => {
          const [i, j] = [node % (cells + 1), Math.floor(node / (cells + 1))];
          return allowance * Math.abs(value - references[k][ratio * (i + (REFERENCE + 1) * j)]);
        })
        .filter((miss) => !Number.isNaN(miss));
      const ours = {
        rms: Math.sqrt(misses.reduce((sum, miss) => sum + miss ** 2, 0) / misses.length),
        max: misses.reduce((most, miss) => Math.max(most, miss)),
      };
      for (const norm of ['rms', 'max'] as const)
        yield {
          source: GAO,
          name: `disc, ${cells} cells against ${REFERENCE}, t = ${TIMES[k]}, ${norm}`,
          published: published[norm][k],
          limit: SLACK * published[norm][k],
          ours: ours[norm],
        };
    }
  }
}

export async function* compare(): AsyncIterable<Comparison> {
  yield* orders(2);
  yield* orders(3);
  yield* selfConvergence();
}

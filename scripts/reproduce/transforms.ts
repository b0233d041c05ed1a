// Strain's tables of the non-uniform FFTs and the fast Gauss transform. His errors are the largest, over
// the sum of the sizes of the data. His random numbers are not known, so seeded ones stand in.
import { createEngine, gaussTransform, modesToPoints, pointsToModes, type Engine } from '../../src/index.js';
import { pointSet, sampleRows, strengths, unitBox } from '../../test/sums/references.js';
import { directGauss, directModes, directPoints, errors } from '../../test/transforms/direct.js';
import type { Comparison } from './comparison.js';

const PAPER = 'Strain, Fast potential theory II';
const TABLE_I = [3.0e-8, 6.2e-8, 6.2e-11, 8.8e-12, 7.3e-12, 5.9e-14, 2.9e-14, 3.0e-14];
const TABLE_III = [1.5e-6, 8.6e-7, 9.7e-7, 9.6e-7, 1.1e-6, 1.7e-7, 2.5e-7, 1.2e-7];
const TABLE_IV = [
  4.79e-10, 4.47e-7, 4.99e-7, 7.37e-7, 7.49e-7, 7.55e-7, 1.99e-7, 1.99e-7, 1.99e-7, 2e-7, 2e-7,
];

/** Points of 24 bits, at which the phases of the direct sums are exact. */
const angles = (count: number): Float64Array => strengths(count, count, -Math.PI, Math.PI).map(Math.fround);
/** Real numbers in [0, 1], as complex ones. */
const reals = (count: number): Float64Array => strengths(2 * count, 1, 0, 1).map((x, i) => (i % 2 ? 0 : x));
const total = (values: Float64Array): number => values.reduce((sum, value) => sum + value);

async function* tableI(engine: Engine): AsyncIterable<Comparison> {
  // At his tolerance of 1e-7, the smaller figures hold only for the low modes. Here they are asked of all.
  const source = `${PAPER}, Table I: points to modes, with the published error as the tolerance`;
  for (const [row, published] of TABLE_I.entries()) {
    const count = 16 << row;
    const input = { positions: angles(count), weights: reals(count), modes: [2 * count + 1] };
    const { values } = await pointsToModes(input, { engine, tolerance: Math.max(published, 1e-13) });
    const rows = sampleRows(2 * count + 1, Infinity);
    const ours = errors(values, directModes(input, rows), rows).max / total(input.weights);
    yield { source, name: `N = p = ${count}`, published, ours };
  }
}

async function* tableIII(engine: Engine): AsyncIterable<Comparison> {
  const source = `${PAPER}, Table III: modes to points, tolerance 1e-5`;
  for (const [row, published] of TABLE_III.entries()) {
    const count = 16 << row;
    const input = { positions: angles(count), coefficients: reals(2 * count + 1), modes: [2 * count + 1] };
    const { values } = await modesToPoints(input, { engine, tolerance: 1e-5 });
    const rows = sampleRows(count, Infinity);
    const ours = errors(values, directPoints(input, rows), rows).max / total(input.coefficients);
    yield { source, name: `N = p = ${count}`, published, ours };
  }
}

async function* tableIV(engine: Engine): AsyncIterable<Comparison> {
  const source = `${PAPER}, Table IV: Gauss transform on a circle, delta 0.01`;
  for (const [row, published] of TABLE_IV.entries()) {
    const count = 100 << row;
    const [positions, weights] = [pointSet('curve', count, unitBox(2)), strengths(count, 1, 0, 1)];
    const input = { dimension: 2, positions, weights, delta: 0.01 } as const;
    // His tolerance is 1e-6 throughout, but his first error lies far below it.
    const tolerance = row === 0 ? published : 1e-6;
    const { values } = await gaussTransform(input, { engine, tolerance });
    const rows = sampleRows(count, 200);
    const ours = errors(values, directGauss(input, rows), rows).max / total(weights);
    yield { source, name: `N = ${count}, tolerance ${tolerance.toExponential()}`, published, ours };
  }
}

export async function* compare(): AsyncIterable<Comparison> {
  const engine = await createEngine({ backend: 'cpu' });
  try {
    for (const table of [tableI, tableIII, tableIV]) yield* table(engine);
  } finally {
    engine.dispose();
  }
}

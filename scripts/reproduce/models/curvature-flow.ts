// Mean curvature flow against the tables of Zhou, Li and Ying. An error is a point's distance to the surface.
import { simulate, type CurvatureFlowModel, type SimulationResult } from '../../../src/index.js';
import type { Comparison } from '../comparison.js';
import { torusDistance } from './torus-section.js';

type Shape = CurvatureFlowModel['geometry'];
type Errors = readonly [max: number, rms: number];

const source = 'Zhou, Li and Ying, An Alternating Direction Implicit Method for Mean Curvature Flows';
const SIDE = 2.4;

/** Cells, the longest step in units of h, and the published errors. */
type Table = readonly (readonly [cells: number, step: number, published: Errors])[];

/** Three of the printed root mean squares are ten times too small for their printed orders, and are mended. */
const CIRCLE: Table = [
  [64, 0.1, [7.99e-3, 3.99e-3]],
  [128, 0.1, [3.8e-3, 1.79e-3]],
  [256, 0.1, [1.88e-3, 8.42e-4]],
  [512, 0.1, [9.45e-4, 4.12e-4]],
  [1024, 0.1, [4.72e-4, 2.05e-4]],
];

/** To save time, 256 cells take five times the paper's step. 512 and 1024 would take 8 and 64 times as long. */
const SPHERE: Table = [
  [64, 0.05, [4.72e-3, 1.42e-3]],
  [128, 0.05, [3.46e-3, 7.46e-4]],
  [256, 0.25, [1.45e-3, 3.63e-4]],
];
const SPHERE_AT_1024: Errors = [3.47e-4, 8.81e-5];

const STAR: Shape = { curve: ['(0.8 + 0.2*sin(5*t))*cos(t)', '(0.8 + 0.2*sin(5*t))*sin(t)'] };
const TORUS = '(0.8 - sqrt(x^2 + y^2))^2 + z^2 - 0.34^2';
const ATOMS = [
  [Math.sqrt(3) / 3, 0, -Math.sqrt(6) / 12],
  [-Math.sqrt(3) / 6, 0.5, -Math.sqrt(6) / 12],
  [-Math.sqrt(3) / 6, -0.5, -Math.sqrt(6) / 12],
  [0, 0, Math.sqrt(6) / 4],
];
const MOLECULE = ATOMS.reduce(
  (level, [x, y, z]) => `${level} - exp(-4*((x - (${x}))^2 + (y - (${y}))^2 + (z - (${z}))^2))`,
  '0.5',
);

function flow(
  dimension: number,
  geometry: Shape,
  cells: number,
  end: number,
  step: number,
): Promise<SimulationResult> {
  const box = Array.from({ length: dimension }, () => [-SIDE / 2, SIDE / 2]);
  const time = { end, step: end / Math.ceil((end * cells) / (step * SIDE)) };
  return simulate({ model: 'curvature-flow', box, cells, geometry, time }, { backend: 'cpu' });
}

function rowsOf({ values, shape: [count, dimension] }: SimulationResult['fields'][string]): number[][] {
  return Array.from({ length: count }, (_, p) => [...values.subarray(dimension * p, dimension * (p + 1))]);
}

function errorsOf(distances: readonly number[]): Errors {
  const squares = distances.reduce((sum, distance) => sum + distance ** 2, 0);
  const most = distances.reduce((most, distance) => Math.max(most, Math.abs(distance)), 0);
  return [most, Math.sqrt(squares / distances.length)];
}

function* against(name: string, ours: Errors, published: Errors): Iterable<Comparison> {
  yield { source, name: `${name}, max`, published: published[0], limit: 1.5 * published[0], ours: ours[0] };
  yield { source, name: `${name}, RMS`, published: published[1], limit: 1.5 * published[1], ours: ours[1] };
}

async function* roundShapes(): AsyncIterable<Comparison> {
  for (const [dimension, name, geometry, table] of [
    [2, 'Table 1, circle', 'x^2 + y^2 - 1', CIRCLE],
    [3, 'Table 5, sphere', 'x^2 + y^2 + z^2 - 1', SPHERE],
  ] as const)
    for (const [cells, step, published] of table) {
      const points = rowsOf(await flow(dimension, geometry, cells, 0.2, step));
      const errors = errorsOf(points.map((point) => Math.hypot(...point) - Math.sqrt(0.6)));
      yield* against(`${name}, ${cells} cells, step ${step} h`, errors, published);
      if (table === SPHERE && cells === 256)
        yield* against('  the same, against the figure for 1024 cells', errors, SPHERE_AT_1024);
    }
}

/** The length and radii are from an independent computation on a parametrised curve, to four figures. */
async function* star(): AsyncIterable<Comparison> {
  const result = await flow(2, STAR, 512, 0.1, 0.1);
  const { time, area, length } = result.traces;
  const radii = rowsOf(result).map((point) => Math.hypot(...point));
  const rates = area.slice(1).map((next, k) => (area[k] - next) / (time[k + 1] - time[k]) / (2 * Math.PI));
  const rows: [name: string, difference: number, limit: number][] = [
    ['rate of loss of area over 2 pi, less 1: worst step', errorsOf([...rates].map((r) => r - 1))[0], 1e-2],
    ['area at t = 0.1, less 0.46 pi', area[area.length - 1] - 0.46 * Math.PI, 2e-4],
    ['length, less 4.262', length[length.length - 1] - 4.262, 1e-3],
    ['least radius, less 0.6752', Math.min(...radii) - 0.6752, 1e-4],
    ['greatest radius, less 0.6814', Math.max(...radii) - 0.6814, 1e-4],
  ];
  for (const [name, difference, limit] of rows)
    yield { source: 'The star under curvature flow, 512 cells', name, limit, ours: Math.abs(difference) };
}

/** A coarse grid's lines are lines of the fine grid too, so heights compare with no interpolation. */
function distancesTo(fine: SimulationResult, coarse: SimulationResult): number[] {
  const h = fine.grid.spacing[0];
  const lineOf = (point: number[], axis: number): string | undefined => {
    const indices = point.map((x, a) => (a === axis ? 0 : x / h));
    const isOnLine = indices.every((index) => Math.abs(index - Math.round(index)) < 1e-9);
    return isOnLine ? `${axis}: ${indices.map(Math.round)}` : undefined;
  };
  const heights = new Map<string, number[]>();
  for (const point of rowsOf(fine))
    point.forEach((height, axis) => {
      const line = lineOf(point, axis);
      if (line) heights.set(line, [...(heights.get(line) ?? []), height]);
    });
  const normals = rowsOf(coarse.fields.normals);
  // The paper's control points: those whose lines are within 60 degrees of the normal.
  return rowsOf(coarse).flatMap((point, p) =>
    point.flatMap((height, axis) => {
      const [line, facing] = [lineOf(point, axis), Math.abs(normals[p][axis])];
      if (!line || facing < 0.5) return [];
      return facing * Math.min(...(heights.get(line) ?? []).map((other) => Math.abs(other - height)));
    }),
  );
}

/** The paper gives no end time for these two, so its figures are only a guide. */
async function* torus(): AsyncIterable<Comparison> {
  const distance = torusDistance(0.08, 320);
  const errors: Errors[] = [];
  // At 64 cells the tube ends five cells in radius, too few to show the order.
  for (const cells of [128, 256]) {
    const points = rowsOf(await flow(3, TORUS, cells, 0.08, 0.2));
    errors.push(errorsOf(points.map(([x, y, z]) => distance(Math.hypot(x, y), z))));
  }
  yield* against('Table 7, torus, 128 cells against its section', errors[0], [1.65e-3, 3.08e-4]);
  yield* against('Table 7, torus, 256 cells against its section', errors[1], [1.29e-3, 1.64e-4]);
  // The ratio is 0.25 at second order, and 0.5 at first.
  yield { source, name: '  RMS over that at 128 cells', limit: 0.35, ours: errors[1][1] / errors[0][1] };
}

async function* molecule(): AsyncIterable<Comparison> {
  const fine = await flow(3, MOLECULE, 256, 0.08, 0.2);
  const errors: Errors[] = [];
  for (const cells of [64, 128])
    errors.push(errorsOf(distancesTo(fine, await flow(3, MOLECULE, cells, 0.08, 0.2))));
  yield* against('Table 8, molecule, 128 cells against 256', errors[1], [1.79e-3, 4.43e-4]);
  // The ratio is (1 - 1/4) / (4 - 1/4) = 0.2 at second order, and 0.33 at first.
  yield { source, name: '  RMS over that at 64 cells', limit: 0.27, ours: errors[1][1] / errors[0][1] };
}

export async function* compare(): AsyncIterable<Comparison> {
  yield* roundShapes();
  yield* torus();
  yield* molecule();
  yield* star();
}

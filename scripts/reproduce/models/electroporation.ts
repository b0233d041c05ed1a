// Electroporation against the circle's exact solution, and the orders of the paper's five tests. It gives no
// errors, field strengths or boxes for most of them, so only its orders can be compared.
import { simulate, type ElectroporationModel, type SimulationResult } from '../../../src/index.js';
import { fittedRatio, type Comparison } from '../comparison.js';

const PAPER = 'Leguebe, Poignard and Weynans: error after halving h, from a fit (1/4 is second order)';
const EXACT = 'Electroporation: the exact solution for a circle, relative errors at 200 cells';

const [BATH, CELL, CAPACITANCE, LEAK, OPENING] = [5, 0.455, 9.5e-3, 1.9, 1e-6];
const R1 = 50e-6;
const R2 = 3 * R1;
/** E R1 is one volt. */
const E = 1 / R1;
const WIDTH = 4 * R1;

const CIRCLE = `sqrt(x^2 + y^2) - ${R1}`;
const LENS = 'sqrt(x^2 + (abs(y) + 50e-6)^2) - 75e-6';
const [X, Y] = ['x', 'y'].map((axis) => `(${axis} / ${R1} - 0.2 / sqrt(20))`);
const FLOWER = `sqrt(${X}^2 + ${Y}^2) - 0.8 - 0.2 * sin(5 * atan2(${Y}, ${X}))`;

type Fields = Partial<ElectroporationModel>;

function run(cells: number, fields: Fields): Promise<SimulationResult> {
  const box = [0, 1].map(() => [-WIDTH / 2, WIDTH / 2]);
  return simulate({ model: 'electroporation', box, cells, ...fields }, { backend: 'cpu', tolerance: 1e-8 });
}

// With E R2 cos(theta) on r = R2 and V = v cos(theta): U = ac x inside, and (ae + be / r^2) x outside.
const Q = R1 ** 2 + R2 ** 2;
const D = R1 ** 2 * (BATH - CELL) + R2 ** 2 * (BATH + CELL);
const RATE = (LEAK + (CELL * BATH * Q) / (R1 * D)) / CAPACITANCE;
const FINAL = (2 * CELL * BATH * R2 ** 2 * E) / (D * CAPACITANCE * RATE);

const amplitudeAt = (time: number): number => FINAL * (1 - Math.exp(-RATE * time));

function potential(v: number, x: number, y: number): [inside: number, outside: number] {
  const ac = (BATH * (2 * R2 ** 2 * E - (Q * v) / R1)) / D;
  const ae = (R2 ** 2 * E + (CELL / BATH) * R1 ** 2 * ac) / Q;
  const be = ((R1 * R2) ** 2 * (E - (CELL / BATH) * ac)) / Q;
  return [ac * x, (ae + be / (x ** 2 + y ** 2)) * x];
}

/** The box lies between the two circles, and takes its data from the exact solution. */
function runCircle(cells: number, fields: Fields): Promise<SimulationResult> {
  const dirichlet = (...[x, y, , , , , t]: number[]): number =>
    potential(amplitudeAt(fields.time ? t : Infinity), x, y)[1];
  return run(cells, { geometry: CIRCLE, membrane: { linear: true }, walls: { dirichlet }, ...fields });
}

/** The mean square over the nodes, plus that of the voltage along the membrane. */
function circleError({ values, fields, grid }: SimulationResult, time: number): number {
  const v = amplitudeAt(time);
  const width = grid.cells[0] + 1;
  let sum = 0;
  values.forEach((value, node) => {
    const [x, y] = [node % width, Math.floor(node / width)].map((i) => i * grid.spacing[0] - WIDTH / 2);
    // A node on the membrane may have either side's value.
    const level = Math.hypot(x, y) / R1 - 1;
    const misses = potential(v, x, y).filter((_, side) => (side ? level > -1e-9 : level < 1e-9));
    sum += Math.min(...misses.map((exact) => (value - exact) ** 2)) / grid.size;
  });
  fields.voltage.values.forEach((voltage, k) => {
    const exact = (v * fields.points.values[2 * k]) / R1;
    sum += (fields.areas.values[k] * (voltage - exact) ** 2) / (2 * Math.PI * R1);
  });
  return Math.sqrt(sum);
}

/** The part of the voltage that goes as cos(theta). */
function amplitudeOf({ fields: { voltage, points, areas } }: SimulationResult): number {
  const moment = voltage.values.reduce((sum, v, k) => sum + v * points.values[2 * k] * areas.values[k], 0);
  return moment / (Math.PI * R1 ** 2);
}

/** Between two runs, on the nodes of the coarser. */
function difference(coarse: SimulationResult, fine: SimulationResult): { mean: number; max: number } {
  const [cells, ratio] = [coarse.grid.cells[0], fine.grid.cells[0] / coarse.grid.cells[0]];
  let [sum, max] = [0, 0];
  coarse.values.forEach((value, node) => {
    const [i, j] = [node % (cells + 1), Math.floor(node / (cells + 1))];
    const gap = Math.abs(value - fine.values[ratio * (i + j * (ratio * cells + 1))]);
    sum += gap ** 2;
    max = Math.max(max, gap);
  });
  return { mean: Math.sqrt(sum / coarse.grid.size), max };
}

/** The row for the least-squares slope of the errors. */
function order(name: string, published: number, grids: number[], errors: number[]): Comparison {
  return { source: PAPER, name, published: 2 ** -published, ours: fittedRatio(grids, errors) };
}

async function each<Result>(grids: number[], of: (cells: number) => Promise<Result>): Promise<Result[]> {
  const results: Result[] = [];
  for (const cells of grids) results.push(await of(cells));
  return results;
}

async function* circle(): AsyncIterable<Comparison> {
  const row = (name: string, ours: number, exact: number): Comparison => {
    return { source: EXACT, name, limit: 0.005, ours: Math.abs(ours / exact - 1) };
  };
  const jump = amplitudeOf(await runCircle(200, {}));
  yield row('static jump, 1.799597 E R1', jump, 1.799597 * E * R1);
  const early = amplitudeOf(await runCircle(200, { time: { end: 1e-6, step: 2.5e-8 } }));
  yield row('charging time, 1.119705 us', -1e-6 / Math.log(1 - early / jump), 1.119705e-6);
}

async function* againstExact(): AsyncIterable<Comparison> {
  const grids = [25, 50, 100, 200];
  const variants: [string, Fields][] = [
    ['', {}],
    [', order 2', { order: 2 }],
    [", the paper's formulas", { scheme: 'cisternino-weynans' }],
  ];
  for (const [name, fields] of variants) {
    const errors = await each(grids, async (cells) => circleError(await runCircle(cells, fields), Infinity));
    const row = order(`A: static circle${name}`, 2, grids, errors);
    // The default is judged. Formulas of second order reach 1/4 only in the limit.
    yield name ? { ...row, limit: Infinity } : row;
  }
  for (const [end, some] of [
    [100e-6, grids.slice(0, 3)],
    [1e-6, grids],
  ] as const) {
    const errors = await each(some, async (cells) => {
      return circleError(await runCircle(cells, { time: { end, step: WIDTH / cells / 40 } }), end);
    });
    // Only the early time shows the error of the steps, which is of first order in the paper.
    yield order(`B: charging circle, at ${Math.round(end * 1e6)} us`, end > 1e-6 ? 2 : 1, some, errors);
  }
}

async function* againstFinest(name: string, geometry: string, published: number): AsyncIterable<Comparison> {
  const grids = [20, 30, 50, 60, 100];
  const runs = await each([...grids, 300], (cells) => {
    const time = { end: OPENING / 2, step: OPENING / cells };
    return run(cells, { geometry, membrane: { linear: true }, field: { strength: E }, time });
  });
  yield order(
    name,
    published,
    grids,
    grids.map((_, k) => difference(runs[k], runs[grids.length]).mean),
  );
}

async function* nonlinear(): AsyncIterable<Comparison> {
  const grids = [16, 32, 64, 128];
  const cases: [string, number, keyof ReturnType<typeof difference>, (h: number) => number][] = [
    ['dt = tau h', 1, 'mean', (h) => OPENING * h],
    ['dt = 10 tau h^2, largest', 2, 'max', (h) => 10 * OPENING * h ** 2],
  ];
  for (const [name, published, norm, stepFor] of cases) {
    const runs = await each(grids, (cells) => {
      const time = { end: OPENING / 2, step: stepFor(1 / cells) };
      return run(cells, { geometry: CIRCLE, membrane: { steepness: 10 }, field: { strength: 4 * E }, time });
    });
    const errors = runs.slice(1).map((fine, k) => difference(runs[k], fine)[norm]);
    yield order(`E: nonlinear circle, ${name}`, published, grids.slice(0, -1), errors);
  }
}

export async function* compare(): AsyncIterable<Comparison> {
  yield* circle();
  yield* againstExact();
  yield* againstFinest('C: lens', LENS, 1);
  yield* againstFinest('D: flower', FLOWER, 2);
  yield* nonlinear();
}

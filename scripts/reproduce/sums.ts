// Point sums against direct sums, and against published energies, constants and tables.
import { createEngine, type Engine } from '../../src/index.js';
import * as published from '../../test/sums/published.js';
import { directSum, fieldErrors, pointSet, strengths, type Setting } from '../../test/sums/references.js';
import type { Comparison } from './comparison.js';
import { compare as feP3m } from './fe-p3m.js';
import { compare as transforms } from './transforms.js';

const COUNT = 1500;
const BOX = [
  [-1, 0.5],
  [0, 1],
  [2, 3.2],
] as const;
/** The most digits that the sweep asks of each backend. */
const DIGITS = { cpu: 12, gpu: 5 };
/** The worst error at a tolerance may lie this many times below it. */
const WASTE = 30;

function* sweepCases() {
  for (const dimension of [2, 3])
    for (const walls of ['periodic', 'open', 'grounded'] as const) {
      const box = BOX.slice(0, dimension);
      const charges = strengths(COUNT);
      const [uniform, plummer, sphere] = (['uniform', 'plummer', 'sphere'] as const).map((shape, seed) =>
        pointSet(shape, COUNT, box, seed),
      );
      const kinds = {
        uniform: { kappa: 0, positions: uniform, charges },
        cluster: { kappa: 0, positions: plummer, charges: charges.map(Math.abs) },
        dipoles: {
          kappa: 0,
          positions: sphere,
          charges,
          dipoles: strengths(dimension * COUNT, 2),
          targets: uniform,
        },
        screened: { kappa: 10, positions: uniform, charges },
      };
      for (const [kind, { kappa, ...input }] of Object.entries(kinds)) {
        const setting: Setting = { dimension, box, walls, kappa };
        yield { name: `${dimension}D ${walls} ${kind}`, setting, input, exact: directSum(setting, input) };
      }
    }
}

async function* sweep(engines: Engine[]): AsyncIterable<Comparison> {
  const all = [...sweepCases()];
  for (const engine of engines) {
    // A software adapter is slow. It gets every other case, so that all walls still meet all kinds.
    const cases = all.filter((_, i) => engine.backend === 'cpu' || (i + Math.floor(i / 4)) % 2 === 0);
    const source = `Direct sums, on the ${engine.backend.toUpperCase()}: the worst of ${cases.length} cases, potential or gradient`;
    let waste = 0;
    for (let digits = 2; digits <= DIGITS[engine.backend]; digits++) {
      const tolerance = Number(`1e-${digits}`);
      const errors = [];
      for (const { name, setting, input, exact } of cases) {
        const { potential, gradient } = fieldErrors(
          await published.sumOnce(setting, input, { engine, tolerance }),
          exact,
        );
        // NaN must not hide in the sort.
        errors.push({
          name,
          error: Number.isNaN(potential + gradient) ? Infinity : Math.max(potential, gradient),
        });
      }
      errors.sort((a, b) => b.error - a.error);
      const [worst, median] = [errors[0], errors[errors.length >> 1]];
      const below = [worst, median].map(({ error }) => (tolerance / error).toFixed(1));
      waste = Math.max(waste, tolerance / worst.error);
      const name = `${worst.name}: ${below[0]}x below, the median ${below[1]}x`;
      yield { source, name, limit: tolerance, ours: worst.error };
    }
    yield { source, name: 'the tolerance over the worst error, at most', limit: WASTE, ours: waste };
  }
}

async function* energies(engine: Engine): AsyncIterable<Comparison> {
  const options = { engine, tolerance: 1e-12 };
  const limit = 1e-10;
  let source = 'NIST SPC/E water: relative error of the Coulomb energy';
  for (const pairs of ['all pairs', 'intermolecular'] as const)
    for (const configuration of [1, 2, 3, 4]) {
      const name = `configuration ${configuration}, ${pairs}: ${published.WATER_ENERGIES[pairs][configuration - 1]}`;
      yield { source, name, limit, ours: await published.waterError(configuration, pairs, options) };
    }
  source = 'Madelung constants: relative error';
  for (const crystal of published.CRYSTALS) {
    const ours = await published.madelungError(crystal, options);
    yield { source, name: `${crystal.name}: ${crystal.constant}`, limit, ours };
  }
  source = "Strain's Green function of the unit box: relative error";
  for (const entry of published.GREEN_VALUES) {
    const ours = await published.greenError(entry, options);
    yield { source, name: `K(${entry.x}; ${entry.y}) = ${entry.value}`, limit, ours };
  }
}

/** Strain asks for 1e-6 and gets far less. We must hold his tolerance, and reach his error when asked to. */
async function* strainTables(engine: Engine): AsyncIterable<Comparison> {
  const source = 'Strain, Fast potential theory II: largest error over the sum of the weights';
  for (const row of published.STRAIN_ROWS)
    for (const [tolerance, limit] of [
      [1e-6, 1e-6],
      [1e-8, row.error],
    ]) {
      const name = `Table ${row.table}, ${row.count} points, tolerance ${tolerance.toExponential()}`;
      const ours = await published.strainError(row, { engine, tolerance });
      yield { source, name, published: row.error, limit, ours };
    }
}

export async function* compare(): AsyncIterable<Comparison> {
  const engines: Engine[] = [];
  try {
    for (const backend of ['cpu', 'gpu'] as const) engines.push(await createEngine({ backend }));
    yield* energies(engines[0]);
    yield* strainTables(engines[0]);
    yield* transforms();
    yield* sweep(engines);
  } finally {
    for (const engine of engines) engine.dispose();
  }
  yield* feP3m();
}

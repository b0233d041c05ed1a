// Sums whose values are published, for the tests, the reproductions and the benchmarks.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { planSum, type SumData, type SumOptions, type SumProblem } from '../../src/index.js';
import { directSum, pointSet, sampleRows, strengths, unitBox } from './references.js';

export function dataFile(path: string) {
  const folder =
    process.env.GREENFIELD_DATA ?? fileURLToPath(new URL('../../../shared/data', import.meta.url));
  return join(folder, path);
}

export async function sumOnce(problem: SumProblem, data: SumData, options: SumOptions) {
  const sum = await planSum(problem, options);
  return sum.evaluate(data).finally(() => sum.dispose());
}

const relative = (value: number, exact: number) => Math.abs(value / exact - 1);

/** NIST's sample configurations of SPC/E water, in angstroms. Molecules are split across the faces. */
export function readWater(configuration: number) {
  const text = readFileSync(dataFile(`nist-spce/spce_sample_config_periodic${configuration}.txt`), 'utf8');
  const [edges, , ...atoms] = text
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/));
  return {
    box: edges.map((edge) => [-edge / 2, +edge / 2] as const),
    positions: Float64Array.from(atoms.flatMap((atom) => atom.slice(1, 4).map(Number))),
    charges: Float64Array.from(atoms, (atom) => (atom[4] === 'O' ? -0.8476 : 0.4238)),
    molecules: atoms.flatMap((atom, i) => (atom[4] === 'O' ? [i, i + 1, i, i + 2, i + 1, i + 2] : [])),
  };
}

/** Converged Ewald sums of 1/r, in e^2 per angstrom. NIST's own table holds truncated ones. */
export const WATER_ENERGIES = {
  'all pairs': [-64.35863470704, -129.2060770049, -194.8702529252, -477.5695151682],
  intermolecular: [-3.514744864168, -7.518297319145, -12.33858339659, -21.24034134647],
};

export async function waterError(
  configuration: number,
  pairs: keyof typeof WATER_ENERGIES,
  options: SumOptions,
) {
  const { box, positions, charges, molecules } = readWater(configuration);
  const excluded = pairs === 'intermolecular' ? molecules : undefined;
  const { energy } = await sumOnce({ box, walls: 'periodic' }, { positions, charges, excluded }, options);
  return relative(4 * Math.PI * energy!, WATER_ENERGIES[pairs][configuration - 1]);
}

/** The ions of a cubic cell. A site is its three coordinates, in quarters of the edge. */
const ions = (charge: number, sites: string) =>
  sites.split(' ').map((site) => ({ charge, site: [...site].map((quarters) => +quarters / 4) }));
const FACES = '000 022 202 220';
const TETRAHEDRON = '111 133 313 331';

/** `constant` is minus the energy of 1/r, for one of the cell's formula `units`. */
export const CRYSTALS = [
  {
    name: 'NaCl',
    constant: 1.7475645946,
    edge: 2,
    units: 4,
    cell: [ions(1, FACES), ions(-1, '222 200 020 002')],
  },
  { name: 'CsCl', constant: 2.0353615094526, edge: 1, units: 1, cell: [ions(1, '000'), ions(-1, '222')] },
  {
    name: 'zincblende',
    constant: 1.6380550533,
    edge: 4 / Math.sqrt(3),
    units: 4,
    cell: [ions(1, FACES), ions(-1, TETRAHEDRON)],
  },
  {
    name: 'fluorite',
    constant: 11.6365752270768,
    edge: 1,
    units: 4,
    cell: [ions(2, FACES), ions(-1, `${TETRAHEDRON} 333 311 131 113`)],
  },
  {
    name: 'Cu2O',
    constant: 10.259457033075,
    edge: 1,
    units: 2,
    cell: [ions(1, TETRAHEDRON), ions(-2, '000 222')],
  },
];

export async function madelungError(
  { constant, edge, units, cell }: (typeof CRYSTALS)[number],
  options: SumOptions,
) {
  const positions = cell.flat().map(({ site }) => site.map((x) => edge * x));
  const charges = cell.flat().map(({ charge }) => charge);
  const box = [0, 1, 2].map(() => [0, edge]);
  const { energy } = await sumOnce({ box, walls: 'periodic' }, { positions, charges }, options);
  return relative((-4 * Math.PI * energy!) / units, constant);
}

/** The Green function of the unit box, by its sine-sinh series; where x = y, less the free-space kernel. */
export const GREEN_VALUES = [
  { x: [0.3, 0.4], y: [0.6, 0.8], value: 0.038626895019 },
  { x: [0.5, 0.5], y: [0.55, 0.52], value: 0.36671464051 },
  { x: [0.05, 0.1], y: [0.1, 0.03], value: 0.0477805794563 },
  { x: [0.5, 0.5], y: [0.5, 0.5], value: -0.0982599931672 },
  { x: [0.3, 0.4, 0.5], y: [0.6, 0.8, 0.7], value: 0.0295490081119 },
  { x: [0.5, 0.5, 0.5], y: [0.55, 0.52, 0.47], value: 1.1518513075 },
  { x: [0.05, 0.1, 0.08], y: [0.1, 0.03, 0.12], value: 0.200503275234 },
  { x: [0.5, 0.5, 0.5], y: [0.5, 0.5, 0.5], value: -0.139066771804 },
];

export async function greenError({ x, y, value }: (typeof GREEN_VALUES)[number], options: SumOptions) {
  const problem = { box: unitBox(x.length), walls: 'grounded' } as const;
  const { potential } = await sumOnce(problem, { positions: y, charges: [1], targets: x }, options);
  return relative(potential[0], value);
}

/** Strain, Fast potential theory II: point sums in the grounded square, asked for to 1e-6. */
export const STRAIN_ROWS = [
  { table: 'IX', shape: 'uniform', count: 160, error: 2.33e-8 },
  { table: 'IX', shape: 'uniform', count: 2560, error: 1.19e-9 },
  { table: 'IX', shape: 'uniform', count: 40960, error: 3.96e-11 },
  { table: 'X', shape: 'curve', count: 160, error: 3.78e-9 },
  { table: 'X', shape: 'curve', count: 10240, error: 2.71e-9 },
] as const;

/** The paper states neither weights nor norm: we take weights in [0, 1], and the largest error over their sum. */
export async function strainError({ shape, count }: (typeof STRAIN_ROWS)[number], options: SumOptions) {
  const setting = { dimension: 2, box: unitBox(2), walls: 'grounded', kappa: 0 } as const;
  const input = { positions: pointSet(shape, count, setting.box), charges: strengths(count, 1, 0, 1) };
  const rows = sampleRows(count, 200);
  const exact = directSum(setting, input, rows).potential;
  const { potential } = await sumOnce(setting, input, options);
  const worst = Math.max(...rows.map((i, row) => Math.abs(potential[i] - exact[row])));
  return worst / input.charges.reduce((sum, charge) => sum + charge);
}

// `greenfield sum`
import { GreenfieldError } from '../../kernels/errors.js';
import { encodeNpy } from '../formats/npy.js';
import { parsePoints, type PointFile } from '../formats/points.js';
import { encodeCsv } from '../formats/table.js';
import { AXIS_NAMES } from '../grid.js';
import { refuse } from '../problem/check.js';
import { rangeOf } from '../range.js';
import { planSum } from '../sums/api/sum.js';
import type { SumOptions, SumProblem, SumResult } from '../sums/api/types.js';
import { prepareOutputs, readTextFile, type Encoders } from './files.js';
import type { Flags } from './flags.js';
import { digits, formatRows } from './summary.js';

interface Field extends SumResult {
  readonly dimension: number;
  readonly points: Float64Array;
}

const ENCODERS: Encoders<Field> = {
  '.npy': async ({ potential }) => encodeNpy(potential, [potential.length]),
  '.csv': async ({ dimension, points, potential, gradient }) => {
    const axes = AXIS_NAMES.slice(0, dimension);
    return encodeCsv([
      { names: axes, values: points },
      { names: ['potential'], values: potential },
      { names: axes.map((axis) => `gradient_${axis}`), values: gradient },
    ]);
  },
};

async function readPoints(path: string, dimension?: number): Promise<PointFile> {
  const { text, name } = await readTextFile(path);
  const file = parsePoints(text, name, dimension);
  if (dimension && file.dimension !== dimension)
    refuse(name, `its points are in ${file.dimension}D, but the charges are in ${dimension}D`);
  return file;
}

/** From the flag, or else from the file's unit cell. */
function boxOf({ box, walls = 'open' }: Flags, { dimension, cell }: PointFile): SumProblem['box'] {
  if (box && walls === 'open') refuse('--box', 'open space has none; add --walls periodic or grounded');
  if (box?.length === 1) return new Array<number[]>(dimension).fill(box[0]);
  if (box && box.length !== dimension)
    refuse('--box', `has ${box.length} axes, but the charges are in ${dimension}D`);
  if (box || (walls !== 'periodic' && walls !== 'grounded')) return box;
  if (!cell) refuse('--box', `missing; ${walls} walls need it, or a CRYST1 record in a PQR file`);
  if (cell.angles.some((angle) => angle !== 90))
    throw new GreenfieldError(
      'unsupported',
      `the angles are ${cell.angles.join(', ')}, but a box has right angles`,
      'CRYST1',
    );
  return cell.lengths.map((length) => [0, length]);
}

/** Printed as it stands by `--json`. */
interface Summary extends Omit<SumResult, 'potential' | 'gradient' | 'energy'>, SumProblem {
  readonly iterations: number;
  readonly count: number;
  readonly targets?: number;
  readonly netCharge: number;
  readonly energy: number | null;
  readonly min: number;
  readonly max: number;
  readonly files: readonly string[];
}

function formatSummary(summary: Summary): string {
  const { count, dimension, walls, box, netCharge, targets, method, tolerance, backend, energy, min, max } =
    summary;
  const { grid, cutoff, width, levels } = summary.parameters;
  const edges = box?.map(([lower, upper]) => digits(upper - lower, 7)).join(' x ');
  const rows = [
    ['charges', `${count} in ${dimension}D, net ${Number(netCharge.toFixed(9))}`],
    ['walls', edges ? `${walls}, ${edges}` : `${walls}`],
    ['method', `${method}, tolerance ${digits(tolerance, 3)}, on the ${backend.toUpperCase()}`],
  ];
  if (grid.length > 0)
    rows.push([
      'grid',
      `${grid.join(' x ')} cells, cutoff ${digits(cutoff, 3)}, width ${width}, depth ${levels}`,
    ]);
  if (targets !== undefined) rows.push(['targets', String(targets)]);
  rows.push(['summed', `in ${digits(summary.seconds, 2)} s`]);
  if (min <= max) rows.push(['potential', `from ${digits(min, 7)} to ${digits(max, 7)}`]);
  if (energy !== null) rows.push(['energy', digits(energy, Math.ceil(1 - Math.log10(tolerance)))]);
  return formatRows(rows, summary.files);
}

export async function sumFile(path: string, flags: Flags): Promise<void> {
  const { walls = 'open', kappa, backend, method, tolerance, threads, degree, elements, out = [] } = flags;
  const file = await readPoints(path);
  const { dimension, positions, charges, dipoles } = file;
  const targets = flags.targets ? (await readPoints(flags.targets, dimension)).positions : undefined;
  // `planSum` checks what these casts claim.
  const problem = { dimension, box: boxOf(flags, file), walls, kappa } as SumProblem;
  const options = { backend, method, tolerance, threads, degree, elements } as SumOptions;
  const write = await prepareOutputs(out, ENCODERS);

  const started = performance.now();
  const sum = await planSum(problem, options);
  const result = await sum.evaluate({ positions, charges, dipoles, targets }).finally(() => sum.dispose());
  const seconds = (performance.now() - started) / 1000;

  for (const warning of result.warnings) console.error(`warning: ${warning}`);
  await write({ ...result, dimension, points: targets ?? positions });
  const { potential, gradient, energy = null, ...settings } = result;
  const [min, max] = rangeOf(potential);
  const summary: Summary = {
    ...settings,
    ...problem,
    iterations: 0,
    seconds,
    count: positions.length / dimension,
    targets: targets && potential.length,
    netCharge: charges?.reduce((total, charge) => total + charge, 0) ?? 0,
    energy,
    min,
    max,
    files: out,
  };
  console.log(flags.json ? JSON.stringify(summary) : formatSummary(summary));
}

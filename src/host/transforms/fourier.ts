// The non-uniform FFTs: spread with a window, transform, and divide by the window's transform; or the
// same backwards. The real and the imaginary part take turns on one real mesh.
import type { Backend, Vector, Workspace } from '../../kernels/backend.js';
import { GreenfieldError } from '../../kernels/errors.js';
import { meshTransfer, type MeshTransfer } from '../../kernels/mesh.js';
import { expected, isList, readObject } from '../problem/check.js';
import type { ProlateWindow } from '../sums/tables.js';
import { product, smoothAbove } from '../counts.js';
import { cheapestSampling, gain, hartley, leakage, nodeCount, periodicAxes } from './mesh.js';
import { pointCost, windowFor, type Sampling } from './mesh.js';
import { normalise, readNumbers, run, type TransformOptions, type TransformResult } from './run.js';
import { Spectrum } from './spectrum.js';

interface FourierInput {
  /** Interleaved coordinates, anywhere: the period is 2 pi. */
  readonly positions: ArrayLike<number>;
  /** The count M on each of 1, 2 or 3 axes. The modes run up from -floor(M / 2), x fastest. */
  readonly modes: readonly number[];
  /** The sign of the exponent. Default: -1 from points to modes, and 1 from modes to points. */
  readonly sign?: 1 | -1;
}

export interface PointsToModesInput extends FourierInput {
  /** A real and an imaginary part for each point. */
  readonly weights: ArrayLike<number>;
}

export interface ModesToPointsInput extends FourierInput {
  /** A real and an imaginary part for each mode. */
  readonly coefficients: ArrayLike<number>;
}

interface Series {
  readonly positions: Float64Array;
  readonly modes: readonly number[];
}

/** A mesh with the points placed on it. */
interface Mesh {
  readonly cells: readonly number[];
  readonly window: ProlateWindow;
  readonly transfer: MeshTransfer;
  readonly field: Vector;
  readonly spectrum: Spectrum;
  /** Room for all the modes that the mesh carries, and the part of it that was asked for. */
  readonly carried: Float64Array;
  readonly asked: Float64Array;
}

/** The largest odd part of a mesh's side. Such counts transform fast, and still lie close together. */
const MOST_ODD = 45;
/** Nanoseconds to transform and copy one node. */
const NODE_COST = 12;
/** The round-off of a mode before the window is divided out, in units. */
const NOISE = 16;

/** The values f_k = sum_j weights_j exp(sign i k . x_j), as interleaved complex numbers. */
export async function pointsToModes(
  input: PointsToModesInput,
  options: TransformOptions = {},
): Promise<TransformResult> {
  const { series, count, sign = -1 } = readSeries(input, 'weights');
  const weights = readComplex(input.weights, 'weights', count, 'points');
  return run(options, normalise(weights), async (workspace, tolerance, backend) => {
    const mesh = planMesh(workspace, backend, series, tolerance);
    const { transfer, field, spectrum } = mesh;
    const forward = hartley(workspace, mesh.cells, 'forward', field);
    const charges = new Float64Array(count);
    const coefficients = new Float64Array(field.length);
    for (const part of [0, 1]) {
      for (let j = 0; j < count; j++) charges[j] = weights[2 * j + part];
      transfer.spread(charges, undefined, field);
      forward();
      await workspace.read(field, coefficients);
      spectrum.copyMesh('from', part, coefficients);
    }
    spectrum.mix(sign, (frequency, cells) => cells / mesh.window.transform(frequency));
    spectrum.copyModes('to', mesh.carried);
    return mesh.asked.length < mesh.carried.length ? mesh.asked.slice() : mesh.asked;
  });
}

/** The values c_j = sum_k coefficients_k exp(sign i k . x_j), as interleaved complex numbers. */
export async function modesToPoints(
  input: ModesToPointsInput,
  options: TransformOptions = {},
): Promise<TransformResult> {
  const { series, count, sign = 1 } = readSeries(input, 'coefficients');
  const modes = readComplex(input.coefficients, 'coefficients', product(series.modes), 'modes');
  return run(options, normalise(modes), async (workspace, tolerance, backend) => {
    const mesh = planMesh(workspace, backend, series, tolerance);
    const { transfer, field, spectrum } = mesh;
    const inverse = hartley(workspace, mesh.cells, 'inverse', field);
    mesh.asked.set(modes);
    spectrum.copyModes('from', mesh.carried);
    spectrum.mix(sign, (frequency) => 1 / mesh.window.transform(frequency));
    const stride = mesh.cells.length + 1;
    const coefficients = new Float64Array(field.length);
    const samples = new Float64Array(stride * count);
    const values = new Float64Array(2 * count);
    for (const part of [0, 1]) {
      spectrum.copyMesh('to', part, coefficients);
      workspace.write(field, coefficients);
      inverse();
      await transfer.interpolate(field, samples);
      for (let j = 0; j < count; j++) values[2 * j + part] = samples[stride * j];
    }
    return values;
  });
}

function readSeries(input: FourierInput, data: string): { series: Series; count: number; sign?: number } {
  readObject(input, 'input', ['positions', 'modes', 'sign', data], '');
  const { sign } = input;
  if (sign !== undefined && sign !== 1 && sign !== -1) expected('sign', '1 or -1', sign);
  if (!isList(input.modes) || input.modes.length < 1 || input.modes.length > 3)
    expected('modes', 'an array of 1, 2 or 3 counts', input.modes);
  const modes = Array.from(input.modes, (count, a) =>
    Number.isSafeInteger(count) && count >= 1
      ? count
      : expected(`modes[${a}]`, 'a whole number, at least 1', count),
  );
  const positions = readNumbers(input.positions, 'positions', modes.length);
  return { series: { positions, modes }, count: positions.length / modes.length, sign };
}

function readComplex(value: unknown, path: string, count: number, owners: string): Float64Array {
  const numbers = readNumbers(value, path);
  if (numbers.length !== 2 * count)
    expected(path, `${2 * count} numbers, a real and an imaginary part for ${count} ${owners}`, value);
  return numbers;
}

/** The same angle in [-pi, pi]. Sine and cosine reduce exactly, which a remainder by a rounded 2 pi does not. */
function wrap(angle: number): number {
  return Math.abs(angle) <= Math.PI ? angle : Math.atan2(Math.sin(angle), Math.cos(angle));
}

/**
 * A line of modes as the rows of a plane: exp(i (k + row l) x) is mode (k, l) at the point (x, row x).
 * A power of 2 keeps row x exact, and an odd count of rows keeps mode 0 in the middle.
 */
function folded({ positions, modes: [count] }: Series): Series {
  const row = 2 ** Math.ceil(Math.log2(count) / 2);
  const plane = new Float64Array(2 * positions.length);
  positions.forEach((x, j) => {
    plane[2 * j] = x;
    plane[2 * j + 1] = row * (Number.isFinite(row * x) ? x : wrap(x));
  });
  return { positions: plane, modes: [row, Math.ceil(count / row) | 1] };
}

function planMesh(workspace: Workspace, backend: Backend, series: Series, tolerance: number): Mesh {
  const { positions, modes } = series.modes.length === 1 ? folded(series) : series;
  const dimension = modes.length;
  const count = positions.length / dimension;
  const leastCells = ({ width, band }: Sampling): number[] =>
    modes.map((size) => Math.max(width, Math.ceil((2 * Math.PI * Math.floor(size / 2)) / band)));
  const sampling = cheapestSampling(
    (s) => dimension * leakage(s) * gain(s) + NOISE * workspace.epsilon * gain(s) ** dimension <= tolerance,
    (s) => count * pointCost(s.width, dimension) + NODE_COST * nodeCount(leastCells(s)),
  );
  const cells = leastCells(sampling).map((least) => smoothAbove(least, MOST_ODD));
  if (nodeCount(cells) > backend.maxLength) {
    const need = `${series.modes.join(' x ')} need a mesh of ${nodeCount(cells)} nodes`;
    const cause = `${need}, but the ${backend.kind} backend holds ${backend.maxLength}`;
    throw new GreenfieldError('limit', cause, 'modes');
  }
  const field = workspace.vector(nodeCount(cells));

  const inCells = new Float64Array(positions.length);
  cells.forEach((period, a) => {
    const scale = period / (2 * Math.PI);
    for (let i = a; i < inCells.length; i += dimension) inCells[i] = scale * wrap(positions[i]);
  });
  const window = windowFor(sampling);
  const transfer = meshTransfer(workspace, dimension, window, count);
  transfer.place(periodicAxes(cells), inCells);

  const carried = new Float64Array(2 * product(modes));
  const first = Math.floor(product(modes) / 2) - Math.floor(product(series.modes) / 2);
  const asked = carried.subarray(2 * first, 2 * (first + product(series.modes)));
  return { cells, window, transfer, field, spectrum: new Spectrum(modes, cells), carried, asked };
}

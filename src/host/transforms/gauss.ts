// The fast Gauss transform. The Gaussian is cut off where it falls below the tolerance, and space is
// covered with tiles that are each summed on a mesh or by pairs.
import type { Backend, Workspace } from '../../kernels/backend.js';
import { expected, readObject } from '../problem/check.js';
import { pointCost } from './mesh.js';
import { normalise, readNumbers, run, type TransformOptions, type TransformResult } from './run.js';
import { coverWithTiles, groupOf, sumTiles, type Cover, type Group, type Tile } from './tiles.js';
import { byMesh, byPairs, byTerms, samplingFor, type Gaussians } from './ways.js';

export interface GaussTransformInput {
  readonly dimension: 1 | 2 | 3;
  /** The sources' coordinates, interleaved. */
  readonly positions: ArrayLike<number>;
  /** One real number for each source. */
  readonly weights: ArrayLike<number>;
  /** The square of the distance at which the Gaussian falls to 1 / e. */
  readonly delta: number;
  /** Interleaved. Default: the sources, each with its own term. */
  readonly targets?: ArrayLike<number>;
}

/** The values G_i = sum_j weights_j exp(-|t_i - x_j|^2 / delta). */
export async function gaussTransform(
  input: GaussTransformInput,
  options: TransformOptions = {},
): Promise<TransformResult> {
  readObject(input, 'input', ['dimension', 'positions', 'weights', 'delta', 'targets'], '');
  const { dimension, delta } = input;
  if (![1, 2, 3].includes(dimension)) expected('dimension', '1, 2 or 3', dimension);
  if (!(Number.isFinite(delta) && delta > 0)) expected('delta', 'a positive number', delta);
  const readPoints = (value: unknown, path: string): Float64Array => {
    const points = readNumbers(value, path, dimension);
    return dimension === 1 ? inPlane(points) : points;
  };
  const sources = readPoints(input.positions, 'positions');
  const given = input.targets === undefined ? sources : readPoints(input.targets, 'targets');
  const same =
    given === sources || (given.length === sources.length && given.every((x, i) => x === sources[i]));
  const weights = readNumbers(input.weights, 'weights');
  const count = input.positions.length / dimension;
  if (weights.length !== count) expected('weights', `one number for each of ${count} sources`, input.weights);

  const cloud = { dimension: Math.max(2, dimension), sources, targets: same ? sources : given, weights };
  return run(options, normalise(weights), async (workspace, tolerance, backend) => {
    const values = new Float64Array(given.length / cloud.dimension);
    await sumTiles(planGaussians(cloud, delta, tolerance, workspace, backend).tiles, values);
    return values;
  });
}

function inPlane(line: Float64Array): Float64Array {
  const plane = new Float64Array(2 * line.length);
  for (let i = 0; i < line.length; i++) plane[2 * i] = line[i];
  return plane;
}

function allOf(positions: Float64Array, dimension: number): Group {
  const indices = new Int32Array(positions.length / dimension);
  for (let i = 0; i < indices.length; i++) indices[i] = i;
  return groupOf(positions, dimension, indices);
}

export function planGaussians(
  cloud: Pick<Gaussians, 'dimension' | 'sources' | 'targets' | 'weights'>,
  delta: number,
  tolerance: number,
  workspace: Workspace,
  backend: Backend,
): Cover {
  // The share of a Gaussian's integral that lies past the cutoff is up to 6 times its value there.
  const decay = Math.log(10 / tolerance);
  const gaussians = { ...cloud, cutoff: Math.sqrt(decay) * Math.sqrt(delta), decay, tolerance };
  const { dimension } = cloud;
  const sources = allOf(gaussians.sources, dimension);
  const targets = gaussians.targets === gaussians.sources ? sources : allOf(gaussians.targets, dimension);
  const root = { sources, targets };
  const sampling = samplingFor(gaussians, root);
  // In nanoseconds a point: a few times the least that a mesh can cost.
  const budget = 400 + 2 * pointCost(sampling.width, dimension);

  const terms = byTerms(gaussians);
  const mesh = byMesh(gaussians, workspace, backend, sampling);
  const withoutPairs = (tile: Tile): Cover['tiles'] =>
    coverWithTiles(gaussians, tile, [terms, mesh], budget).tiles;
  const pairs = byPairs(gaussians, workspace, (tiles, values) =>
    sumTiles(tiles.flatMap(withoutPairs), values),
  );
  return coverWithTiles(gaussians, root, [terms, mesh, pairs], budget);
}

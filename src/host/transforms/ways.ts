// Three ways to sum Gaussians over a tile: term by term on the host, by the pair kernel, and on a mesh.
import { sequence, type Backend, type Step, type Vector, type Workspace } from '../../kernels/backend.js';
import { meshTransfer, multiply, type MeshTransfer } from '../../kernels/mesh.js';
import { pairSum } from '../../kernels/pairs.js';
import { radialTable, type ProlateWindow } from '../sums/tables.js';
import { product, smoothAbove } from '../counts.js';
import {
  cheapestSampling,
  leakage,
  hartley,
  nodeCount,
  periodicAxes,
  pointCost,
  windowFor,
  type Sampling,
} from './mesh.js';
import { boundsOf, gather, groupOf, pick, pointCount, type Cloud, type Tile, type Way } from './tiles.js';

/** The sum of weight exp(-decay (r / cutoff)^2), each term to `tolerance` of its weight. */
export interface Gaussians extends Cloud {
  readonly weights: Float64Array;
  readonly decay: number;
  readonly tolerance: number;
}

/** Costs in nanoseconds. A call of the kernels costs more where a read is a round trip. */
const COST = { term: 12, pair: 5, cell: 6, binning: 80, node: 20, call: 3e4, roundTrip: 3e5 };
/** Pairs that are closer than 2^-14 cutoffs are left to another way. */
const BINADES = 28;
/** Larger meshes are halved, to bound the memory. */
const MAX_NODES = 2 ** 23;
/** The points in a cube of one cutoff from which a mesh beats pairs, roughly. */
const CROWD = 50;
/** The largest odd part of a mesh's side. It is small, so that many tiles share one mesh. */
const MOST_ODD = 5;
/** Tiles whose reads share a round trip. */
const BATCH = 32;

const callCost = (workspace: Workspace): number => (workspace.cheapReads ? COST.call : COST.roundTrip);

/** The longest side, in cutoffs, on which coordinates in f64 are still exact enough. */
const longestSide = ({ tolerance, decay }: Gaussians): number =>
  tolerance / (4 * Number.EPSILON * Math.sqrt(decay));

function mostPoints(tiles: readonly Tile[]): number {
  return tiles.reduce(
    (most, { targets, sources }) => Math.max(most, targets.indices.length, sources.indices.length),
    0,
  );
}

async function inBatches(tiles: readonly Tile[], sum: (tile: Tile) => Promise<void>): Promise<void> {
  for (let first = 0; first < tiles.length; first += BATCH)
    await Promise.all(tiles.slice(first, first + BATCH).map(sum));
}

/** For tiles of too few points to repay a call of a kernel. */
export function byTerms({ dimension, sources, targets, weights, cutoff, decay }: Gaussians): Way {
  const perCutoff = 1 / cutoff;
  const sumAt = (target: number, indices: Int32Array): number => {
    let sum = 0;
    for (let j = 0; j < indices.length; j++) {
      let s = 0;
      for (let a = 0; a < dimension; a++) {
        const gap = (targets[dimension * target + a] - sources[dimension * indices[j] + a]) * perCutoff;
        s += gap * gap;
      }
      if (s < 1) sum += weights[indices[j]] * Math.exp(-decay * s);
    }
    return sum;
  };
  return {
    name: 'terms',
    cost: (tile) => COST.term * tile.targets.indices.length * tile.sources.indices.length,
    async sum(tiles, values) {
      for (const tile of tiles)
        for (const i of tile.targets.indices) values[i] = sumAt(i, tile.sources.indices);
    },
  };
}

/** About how many pairs are within the cutoff, from the points in each cell and in the 3^d around it. */
function countPairs(cloud: Cloud, tile: Tile, origin: readonly number[], cells: readonly number[]): number {
  const { dimension, cutoff } = cloud;
  const cellOf = (positions: Float64Array, i: number): number => {
    let cell = 0;
    for (let a = dimension - 1; a >= 0; a--)
      cell = cell * cells[a] + Math.floor((positions[dimension * i + a] - origin[a]) / cutoff);
    return cell;
  };
  let counts = new Int32Array(product(cells));
  for (const j of tile.sources.indices) counts[cellOf(cloud.sources, j)]++;
  for (let a = 0, stride = 1; a < dimension; stride *= cells[a++]) {
    const around = counts.slice();
    const block = stride * cells[a];
    for (let start = 0; start < counts.length; start += block)
      for (let cell = start + stride; cell < start + block; cell++) {
        around[cell] += counts[cell - stride];
        around[cell - stride] += counts[cell];
      }
    counts = around;
  }
  let pairs = 0;
  for (const i of tile.targets.indices) pairs += counts[cellOf(cloud.targets, i)];
  return pairs / dimension;
}

/**
 * For Gaussians that are narrow beside the spacing of the points. The kernel leaves out a source that
 * all but lies on a target, and such targets go to `redo`.
 */
export function byPairs(
  gaussians: Gaussians,
  workspace: Workspace,
  redo: (tiles: readonly Tile[], values: Float64Array) => Promise<void>,
): Way {
  const { dimension, sources, targets, weights, cutoff, decay, tolerance } = gaussians;
  const gaussian = (s: number): [number, number, number] => {
    const value = Math.exp(-decay * s);
    return [value, -2 * decay * value, 4 * decay ** 2 * value];
  };
  /** A tile's sources, starting with its targets. */
  const targetsFirst = (tile: Tile, marks: Uint8Array): Int32Array => {
    const indices = new Int32Array(tile.sources.indices.length);
    indices.set(tile.targets.indices);
    let count = tile.targets.indices.length;
    for (const i of tile.targets.indices) marks[i] = 1;
    for (const j of tile.sources.indices) {
      if (!marks[j]) indices[count++] = j;
      marks[j] = 0;
    }
    return indices;
  };

  return {
    name: 'pairs',
    cost(tile, bound) {
      const { origin, sides } = boundsOf(tile, cutoff);
      const cells = sides.map((side) => Math.floor(side) + 1);
      if (product(cells) > 4 * mostPoints([tile]) || Math.max(...sides) > longestSide(gaussians))
        return Infinity;
      const binning = callCost(workspace) + COST.cell * product(cells) + COST.binning * pointCount(tile);
      return binning >= bound ? binning : binning + COST.pair * countPairs(gaussians, tile, origin, cells);
    },

    async sum(tiles, values) {
      const table = radialTable(gaussian, BINADES, tolerance / 8);
      const kernel = pairSum(workspace, dimension, mostPoints(tiles));
      const marks = sources === targets ? new Uint8Array(weights.length) : undefined;
      const stride = dimension + 2;
      const unfinished = new Map<Tile, Int32Array>();
      await inBatches(tiles, async (tile) => {
        const { origin } = boundsOf(tile, cutoff);
        const own = tile.targets.indices;
        const near = marks ? targetsFirst(tile, marks) : tile.sources.indices;
        const from = { positions: gather(sources, near, origin, cutoff), charges: pick(weights, near) };
        const out = new Float64Array(stride * own.length);
        await kernel.sum(table, from, marks ? own.length : gather(targets, own, origin, cutoff), out);
        for (let i = 0; i < own.length; i++) values[own[i]] = out[stride * i] + (marks ? weights[own[i]] : 0);
        unfinished.set(
          tile,
          own.filter((_, i) => out[stride * (i + 1) - 1] > 0),
        );
      });
      await redo(
        tiles.map((tile) => ({ ...tile, targets: groupOf(targets, dimension, unfinished.get(tile)!) })),
        values,
      );
    },
  };
}

/**
 * The Gaussian's transform falls to exp(-decay) at the frequency 2 decay per cutoff, and the mesh carries
 * it that far. The window's band is only this share of that: beyond, the Gaussian falls faster than the
 * aliases rise.
 */
const BAND_SHARE = 0.6;

const cellsPerCutoff = (decay: number, { band }: Sampling): number => (2 * decay * BAND_SHARE) / band;

/** In cutoffs: long enough that no periodic image of a source is within reach of a target. */
function periodsOf({ cutoff }: Gaussians, { targets, sources }: Tile): number[] {
  return targets.low.map(
    (low, a) => Math.max(targets.high[a] - sources.low[a], sources.high[a] - low) / cutoff + 1,
  );
}

/** The sampling that suits the points of `root`, or its crowded parts. */
export function samplingFor(gaussians: Gaussians, root: Tile): Sampling {
  const { dimension, decay, tolerance } = gaussians;
  const volume = Math.min(product(periodsOf(gaussians, root)) / pointCount(root), 1 / CROWD);
  // A coarser mesh could not carry the Gaussian, and on a finer one the least tile might not fit.
  const suits = ({ band }: Sampling): boolean => band >= Math.PI / 3 && band <= Math.PI / 2;
  // Dividing by the window's transform gains no error, since the Gaussian's falls faster.
  return cheapestSampling(
    (s) => suits(s) && 2 * dimension * leakage(s) <= tolerance,
    (s) => pointCost(s.width, dimension) + COST.node * volume * cellsPerCutoff(decay, s) ** dimension,
  );
}

/** field <- the Gaussian convolved with it, less the windows that spread and that will interpolate. */
function planBlur(
  workspace: Workspace,
  cells: readonly number[],
  symbol: (frequency: number) => number,
  field: Vector,
): Step {
  let entries = Float64Array.of(1);
  for (const count of cells) {
    const line = entries;
    entries = new Float64Array(line.length * (count + 1));
    for (let k = 0; k <= count; k++) {
      const factor = symbol((2 * Math.PI * Math.min(k, count - k)) / count);
      for (let i = 0; i < line.length; i++) entries[k * line.length + i] = factor * line[i];
    }
  }
  const factors = workspace.vector(field.length);
  workspace.write(factors, entries);
  return sequence(
    hartley(workspace, cells, 'forward', field),
    multiply(workspace, factors, field),
    hartley(workspace, cells, 'inverse', field),
  );
}

/** For Gaussians that are wide beside the spacing of the points. */
export function byMesh(
  gaussians: Gaussians,
  workspace: Workspace,
  backend: Backend,
  sampling: Sampling,
): Way {
  const { dimension, sources, targets, weights, cutoff, decay } = gaussians;
  const spacing = cutoff / cellsPerCutoff(decay, sampling);
  const meshOf = (tile: Tile): number[] =>
    periodsOf(gaussians, tile).map((period) =>
      smoothAbove(Math.max(sampling.width, period * cellsPerCutoff(decay, sampling)), MOST_ODD),
    );
  // In cells the Gaussian is exp(-(x / radius)^2).
  const radius = cellsPerCutoff(decay, sampling) / Math.sqrt(decay);
  const symbol = (window: ProlateWindow, frequency: number): number =>
    frequency * BAND_SHARE > sampling.band
      ? 0
      : (Math.sqrt(Math.PI) * radius * Math.exp(-(((radius * frequency) / 2) ** 2))) /
        window.transform(frequency) ** 2;

  const sumTile = async (
    tile: Tile,
    transfer: MeshTransfer,
    field: Vector,
    blur: Step,
    values: Float64Array,
  ): Promise<void> => {
    const { origin } = boundsOf(tile, cutoff);
    const axes = periodicAxes(meshOf(tile));
    const [near, own] = [tile.sources.indices, tile.targets.indices];
    transfer.place(axes, gather(sources, near, origin, spacing));
    transfer.spread(pick(weights, near), undefined, field);
    blur();
    if (sources !== targets || near !== own) transfer.place(axes, gather(targets, own, origin, spacing));
    const out = new Float64Array((dimension + 1) * own.length);
    await transfer.interpolate(field, out);
    for (let i = 0; i < own.length; i++) values[own[i]] = out[(dimension + 1) * i];
  };

  return {
    name: 'mesh',
    cost(tile) {
      const nodes = nodeCount(meshOf(tile));
      const { sides } = boundsOf(tile, cutoff);
      const tooLarge = nodes > Math.min(MAX_NODES, backend.maxLength);
      if (tooLarge || Math.max(...sides) > longestSide(gaussians)) return Infinity;
      return (
        callCost(workspace) + COST.node * nodes + pointCost(sampling.width, dimension) * pointCount(tile)
      );
    },

    async sum(tiles, values) {
      const window = windowFor(sampling);
      const shapes = new Map<string, Tile[]>();
      for (const tile of tiles) {
        const shape = meshOf(tile).join();
        if (!shapes.get(shape)?.push(tile)) shapes.set(shape, [tile]);
      }
      for (const alike of shapes.values()) {
        const cells = meshOf(alike[0]);
        const room = backend.workspace();
        try {
          const transfer = meshTransfer(room, dimension, window, mostPoints(alike));
          const field = room.vector(nodeCount(cells));
          const blur = planBlur(room, cells, (frequency) => symbol(window, frequency), field);
          await inBatches(alike, (tile) => sumTile(tile, transfer, field, blur, values));
        } finally {
          room.dispose();
        }
      }
    },
  };
}

// Plans the pair sums of wasm/pairs.ts and wasm/radial.ts.
import { GreenfieldError } from '../errors.js';
import type { PairSum, RadialTable } from '../pairs.js';
import { Bins, shares } from './bins.js';
import { wholeLines } from './heap.js';
import { batchSize, type CpuWorkspace } from './workspace.js';

/** Bytes of a sorted source, and of a thread's runs and lists. */
const POINT = 64;
const SCRATCH = 12288;
/** Nanoseconds for a target with some dozens of neighbours, for a pair, and to write a result. */
const TARGET_COST = 400;
const PAIR_COST = 8;
const WRITE_COST = 20;
/** Cells to a unit of length: just under 1, lest rounding put a pair two cells apart. */
const DENSITY = 1 - 2 ** -20;
/** The most cells to a unit along x. */
const FINEST = 8;
/** The most cells to a point of the capacity. */
const CELLS = 4;

/** The `lanes` of the Pairs record. */
const LANES = Int32Array.from({ length: 68 }, (_, entry) => {
  if (entry >= 64) return 4 * POINT;
  const set = [0, 1, 2, 3].filter((lane) => (entry >> 2) & (1 << lane));
  return POINT * (set[entry & 3] ?? 0);
});

function radialRecord(workspace: CpuWorkspace, table: RadialTable): number {
  const { binades, bits, coefficients } = table;
  const degree = Math.max(table.degree, 1);
  const pieces = binades << bits;
  const half = 2 * (degree + 1) * (pieces + 1);
  const values = new Float64Array(2 * half);
  for (let j = 0; j <= table.degree; j++) {
    const scale = 2 ** (bits * j);
    for (let piece = 0; piece < pieces; piece++) {
      const from = 3 * (piece * (table.degree + 1) + j);
      const to = 2 * (piece * (degree + 1) + degree - j);
      values[to] = scale * coefficients[from + 1];
      values[to + 1] = scale * coefficients[from];
      values[half + to] = values[half + to + 1] = scale * coefficients[from + 2];
    }
  }
  const fields = { curvatures: 8 * half, degree, bits, pieces, least: 2 ** -binades };
  return workspace.record('Radial', { ...fields, values: workspace.table(values) });
}

const cellsAlong = (extent: number, density: number): number => Math.floor(extent * density) + 1;

/** Cells to a unit on each axis: coarse enough for `most` cells, and finer along x up to `ample`. */
function densities(extents: readonly number[], most: number, ample: number): number[] {
  const density = extents.map(() => DENSITY);
  for (;;) {
    const counts = extents.map((extent, axis) => cellsAlong(extent, density[axis]));
    const cells = counts[0] * counts[1] * counts[2];
    if (cells <= most) {
      density[0] *= Math.max(1, Math.min(FINEST, Math.floor(Math.min(most, ample) / cells)));
      return density;
    }
    density[counts.indexOf(Math.max(...counts))] /= 2;
  }
}

export function cpuPairSum(workspace: CpuWorkspace, dimension: number, capacity: number): PairSum {
  const room = (bytes: number): number => workspace.allocate(bytes * capacity, 'any');
  const mostCells = CELLS * capacity + 64;
  const bins = new Bins(workspace, 2 * capacity);
  bins.reserve(2 * mostCells);
  // The input is packed here. Once the sources are sorted, the results take their place.
  const positions = room(8 * (3 * dimension + 1));
  const sortedDipoles = room(POINT / 2);
  const cloud = workspace.record('Cloud', { points: room(POINT), close: room(4) });
  const rulers = [0, 1, 2].map(() => workspace.record('Ruler', {}));
  const bounds = workspace.allocate(8 * 6, 'zeros');
  const ticksBytes = wholeLines(4 * capacity + 16);
  const record = workspace.record('Pairs', {
    bins: bins.record,
    cloud,
    x: rulers[0],
    y: rulers[1],
    z: rulers[2],
    dimension,
    positions,
    ticks: workspace.allocate(2 * ticksBytes, 'any'),
    ticksBytes,
    lanes: workspace.table(LANES),
    bounds,
  });
  const scratch = workspace.scratch(SCRATCH);
  const tables = new WeakMap<RadialTable, number>();

  /** Lays cells over the points, and returns their counts. They never cost more than testing all pairs. */
  const layCells = (points: number, pairs: number): number[] => {
    workspace.amend('Bins', bins.record, { points });
    workspace.job('boundPoints', record, 1, 0)();
    const box = workspace.doubles(bounds, 6);
    const extents = rulers.map((_, axis) => box[2 * axis + 1] - box[2 * axis]);
    if (!extents.every(Number.isFinite)) throw new GreenfieldError('input', 'must be finite', 'positions');
    const density = densities(extents, Math.min(mostCells, CELLS * points + pairs / 8), CELLS * points);
    return rulers.map((ruler, axis) => {
      const cells = cellsAlong(extents[axis], density[axis]);
      workspace.amend('Ruler', ruler, { lower: box[2 * axis], density: density[axis], cells });
      return cells;
    });
  };

  return {
    async sum(table, sources, targets, out) {
      const mutual = typeof targets === 'number';
      const sourceCount = sources.charges.length;
      const targetCount = mutual ? targets : targets.length / dimension;
      if (sourceCount > capacity || targetCount > (mutual ? sourceCount : capacity))
        throw new RangeError(
          `${sourceCount} sources and ${targetCount} targets do not fit a capacity of ${capacity}.`,
        );
      if (targetCount === 0) return;
      if (!tables.has(table)) tables.set(table, radialRecord(workspace, table));

      const separate = mutual ? 0 : targetCount;
      const points = separate + sourceCount;
      const results = positions + 8 * dimension * separate;
      const charges = positions + 8 * dimension * points;
      const dipoles = charges + 8 * sourceCount;
      if (!mutual) workspace.doubles(positions, targets.length).set(targets);
      workspace.doubles(results, dimension * sourceCount).set(sources.positions);
      workspace.doubles(charges, sourceCount).set(sources.charges);
      if (sources.dipoles) workspace.doubles(dipoles, dimension * sourceCount).set(sources.dipoles);

      const [nx, ny, nz] = layCells(points, targetCount * sourceCount);
      const colours = nz > 1 ? 6 : 3;
      const targetCost = Math.max(TARGET_COST, (PAIR_COST * FINEST * sourceCount) / (nx * ny * nz));
      const colourCost = (targetCost * targetCount) / colours;
      const tasks = shares(Math.ceil(ny / 3) * Math.ceil(nz / 2), colourCost);
      const fields = { separate, charges, dipoles, targets: targetCount, out: results, shares: tasks };
      workspace.amend('Pairs', record, fields);
      workspace.amend('Cloud', cloud, {
        table: tables.get(table),
        dipoles: sources.dipoles ? sortedDipoles : 0,
      });
      bins.sort('keyPairs', record, points, 2 * nx * ny * nz);
      bins.eachPoint('arrangePairs', record, sourceCount);
      if (mutual) {
        const sweep = workspace.job('mutualPairs', record, tasks, colourCost, scratch);
        for (let colour = 0; colour < colours; colour++) sweep(colour);
      }
      const cost = points > targetCount ? targetCost : WRITE_COST;
      const batch = batchSize(cost);
      workspace.job(
        'finishPairs',
        record,
        Math.ceil(targetCount / batch),
        cost * targetCount,
        scratch,
      )(batch);
      out.set(workspace.doubles(results, (dimension + 2) * targetCount));
    },
  };
}

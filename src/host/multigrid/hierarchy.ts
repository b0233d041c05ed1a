// The levels of the multigrid. Every matrix B has rows of unit 1-norm, so smoothing needs no diagonal.
// Its masses are the row factors that make it nearly symmetric: the next level is P^T diag(masses) B P.
import type { Arena, List, Rows } from '../../kernels/arena.js';
import { invert } from '../../kernels/dense.js';
import type { SparseData } from '../../kernels/products.js';
import { GreenfieldError } from '../../kernels/errors.js';
import { interpolation } from './coarsen.js';
import type { Places } from './places.js';

/** A level with no more unknowns than this is inverted. */
const COARSEST = 300;
const STALLED = 0.9;
const BALANCING_SWEEPS = 3;

export interface Level {
  readonly matrix: Rows;
  readonly masses: List<Float64Array>;
  /** How many more halvings of the grid each unknown would survive. */
  readonly ranks: List<Uint8Array>;
}

export interface Coarsening {
  readonly prolongation: Rows;
  /** Negated, since the cycle holds B x - b. */
  readonly restriction: Rows;
  readonly coarse: Level;
}

export const singular = (): GreenfieldError =>
  new GreenfieldError('convergence', 'the equations on this grid are singular');

export function finestLevel(arena: Arena, matrix: Rows, beta: Float32Array, places: Places): Level {
  const { size } = matrix;
  const [masses, excess] = [0, 1].map(() => arena.list(Float64Array, size));
  const sizes = arena.list(Float32Array, size);
  sizes.view().set(beta.subarray(0, size));
  arena.run('weighRows', size, matrix, places, sizes, masses);
  // Towards equal sums of each row and its column, which is to say that fluxes are conserved.
  for (let sweep = 0; sweep < BALANCING_SWEEPS; sweep++) {
    arena.run('addExcess', size, matrix, masses, excess);
    arena.run('shedExcess', size, masses, excess);
  }
  arena.free(sizes, excess);
  return { matrix, masses, ranks: places.ranks };
}

/** (diag(masses) matrix)^T */
function weightedTranspose(arena: Arena, matrix: Rows, masses: List<Float64Array>, width: number): Rows {
  const transpose = arena.rows(width, matrix.view().columns.length);
  const [starts] = transpose.parts;
  const cursors = arena.list(Int32Array, width);
  arena.run('countColumns', matrix.size, matrix, cursors);
  arena.run('layOutRows', width, cursors, starts);
  arena.run('transposeRows', matrix.size, matrix, masses, cursors, transpose);
  arena.free(cursors);
  return transpose;
}

/** Frees the level. Undefined if the smoother needs no help, or if no much smaller level can be found. */
export function coarsen(arena: Arena, { matrix, masses, ranks }: Level): Coarsening | undefined {
  const { weights: prolongation, width, coarseRanks } = interpolation(arena, matrix, ranks);
  if (width === 0 || width > STALLED * matrix.size) return undefined;
  const restriction = weightedTranspose(arena, prolongation, masses, width);
  const rows = [arena.accumulator(matrix.size), arena.accumulator(width)];
  const expected = Math.ceil(0.75 * matrix.view().columns.length);
  const coarse = arena.build('tripleProduct', width, expected, restriction, matrix, prolongation, ...rows);
  arena.free(matrix, masses, ranks, ...rows);

  // One list holds the scales of the rows, then their negatives, and at last the masses.
  const factors = arena.list(Float64Array, width);
  const view = factors.view();
  arena.run('unitScales', width, coarse, factors);
  arena.run('scaleRows', width, coarse, factors);
  for (let i = 0; i < width; i++) view[i] = -view[i];
  arena.run('scaleRows', width, restriction, factors);
  for (let i = 0; i < width; i++) view[i] &&= -1 / view[i];
  return { prolongation, restriction, coarse: { matrix: coarse, masses: factors, ranks: coarseRanks } };
}

/** The inverse on the rows that are not empty, if they are few enough. */
export function smallInverse({ starts, columns, values }: SparseData): Required<SparseData> | undefined {
  const rows: number[] = [];
  for (let i = 0; i + 1 < starts.length; i++)
    if (starts[i + 1] > starts[i] && rows.push(i) > COARSEST) return undefined;
  const count = rows.length;
  const slots = new Map(rows.map((row, k) => [row, k]));
  const dense = new Float64Array(count * count);
  rows.forEach((row, k) => {
    for (let m = starts[row]; m < starts[row + 1]; m++) dense[k * count + slots.get(columns[m])!] = values[m];
  });
  const inverse = invert(dense, count);
  if (!inverse) throw singular();
  return {
    starts: Int32Array.from({ length: count + 1 }, (_, k) => k * count),
    columns: Int32Array.from({ length: count * count }, (_, m) => rows[m % count]),
    values: inverse.slice(),
    targets: Int32Array.from(rows),
  };
}

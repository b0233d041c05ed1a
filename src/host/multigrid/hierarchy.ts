// The levels of the multigrid. Every matrix B has rows of unit 1-norm, so smoothing needs no diagonal.
// Its masses are the row factors that make it nearly symmetric: the next level is P^T diag(masses) B P.
import { invert } from '../../kernels/dense.js';
import type { SparseData } from '../../kernels/products.js';
import { GreenfieldError } from '../../kernels/errors.js';
import { rowCount, scaleRows, transpose, tripleProduct, unitScales } from './algebra.js';
import { interpolation } from './coarsen.js';
import type { Places } from './places.js';

/** A level with no more unknowns than this is inverted. */
const COARSEST = 300;
const STALLED = 0.9;
const BALANCING_SWEEPS = 3;

export interface Level {
  readonly matrix: SparseData;
  readonly masses: Float64Array;
  /** How many more halvings of the grid each unknown would survive. */
  readonly ranks: Uint8Array;
}

export interface Coarsening {
  readonly prolongation: SparseData;
  readonly restriction: SparseData;
  readonly coarse: Level;
}

export const singular = (): GreenfieldError =>
  new GreenfieldError('convergence', 'the equations on this grid are singular');

/** A row that stands for -div(beta grad u) times a cell has a second moment in proportion to beta. */
export function finestLevel(matrix: SparseData, beta: Float32Array, places: Places): Level {
  const { starts, columns, values } = matrix;
  const size = rowCount(matrix);
  const masses = new Float64Array(size);
  for (let i = 0; i < size; i++) {
    let moment = 0;
    let diagonal = 0;
    for (let m = starts[i], end = starts[i + 1]; m < end; m++)
      if (columns[m] === i) diagonal = values[m];
      else moment += Math.abs(values[m]) * places.squareDistance(i, columns[m]);
    if (starts[i + 1] > starts[i]) masses[i] = beta[i] / Math.max(moment, diagonal);
  }
  // Towards equal sums of each row and its column, which is to say that fluxes are conserved.
  const excess = new Float64Array(size);
  for (let sweep = 0; sweep < BALANCING_SWEEPS; sweep++) {
    for (let i = 0; i < size; i++) {
      let sum = 0;
      for (let m = starts[i], end = starts[i + 1]; m < end; m++) {
        excess[columns[m]] += masses[i] * values[m];
        sum += values[m];
      }
      excess[i] -= masses[i] * sum;
    }
    for (let i = 0; i < size; i++) masses[i] = Math.max(masses[i] - excess[i], masses[i] / 2);
    excess.fill(0);
  }
  return { matrix, masses, ranks: places.ranks };
}

/** Undefined if the smoother needs no help, or if no much smaller level can be found. */
export function coarsen({ matrix, masses, ranks }: Level): Coarsening | undefined {
  const { weights: prolongation, coarseRanks } = interpolation(matrix, ranks);
  const width = coarseRanks.length;
  if (width === 0 || width > STALLED * rowCount(matrix)) return undefined;
  const restriction = transpose(prolongation, width);
  const { columns, values } = restriction;
  for (let m = 0; m < columns.length; m++) values[m] *= masses[columns[m]];
  const coarse = tripleProduct(restriction, matrix, prolongation);
  const scales = unitScales(coarse);
  scaleRows(coarse, scales);
  scaleRows(restriction, scales);
  return {
    prolongation,
    restriction,
    coarse: { matrix: coarse, masses: scales.map((scale) => scale && 1 / scale), ranks: coarseRanks },
  };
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

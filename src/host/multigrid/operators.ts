// A system and its preconditioner as steps on a backend, for any iteration to use.
import { Arena, type Rows } from '../../kernels/arena.js';
import { sequence, type Step, type Vector, type Workspace } from '../../kernels/backend.js';
import { differences, type Differences } from '../../kernels/differences.js';
import { sparse, type Matrix, type SparseData } from '../../kernels/products.js';
import { mend } from './band.js';
import { planCycle, type Product } from './cycle.js';
import { squareMatrix, unknownsOf } from './explicit.js';
import { finestLevel, singular } from './hierarchy.js';
import { placesOf } from './places.js';
import type { GridSystem, Tap } from './system.js';

/** The spectrum of a fourth-order stencil reaches this much further than that of its guide. */
const WIDER_SPECTRUM = 4 / 3;

/**
 * For the system with its rows scaled to unit size, S = diag(scales) A. Vectors have the system's size
 * and hold zero at the known entries, which the steps leave so.
 */
export interface Operators {
  /** 0 at the known entries. */
  readonly scales: Float64Array;
  /** The regular rows of S. */
  readonly stencil: Differences;
  /** Plans y <- S x. */
  readonly product: Product;
  /** Plans x <- nearly S^-1 b, by one V-cycle, which overwrites b. */
  readonly precondition: Step;
  readonly b: Vector;
  readonly x: Vector;
}

export function scaledStencil(
  workspace: Workspace,
  { stencil }: GridSystem,
  scales: Float64Array,
): Differences {
  const { regular, coefficients, diagonal } = stencil;
  const weights = new Float64Array(regular.length);
  for (let i = 0; i < regular.length; i++) if (regular[i]) weights[i] = scales[i];
  return differences(workspace, { weights, coefficients, diagonal });
}

/** Some rows of a matrix, on the backend. */
function pickRows(device: Workspace, arena: Arena, matrix: Rows, targets: Int32Array): Matrix {
  const { starts } = matrix.view();
  const count = targets.reduce((sum, row) => sum + starts[row + 1] - starts[row], 0);
  const picked = arena.rows(targets.length, count);
  const from = matrix.view();
  const [ends, columns, values] = picked.parts.map((part) => part.view());
  targets.forEach((row, k) => {
    const [first, end] = [from.starts[row], from.starts[row + 1]];
    columns.set(from.columns.subarray(first, end), ends[k]);
    values.set(from.values.subarray(first, end), ends[k]);
    ends[k + 1] = ends[k] + end - first;
  });
  const stored = sparse(device, { ...picked.view(), targets });
  arena.free(picked);
  return stored;
}

/** Plans y <- T y, for a T that is the identity but for the given rows. */
function inPlace(device: Workspace, { targets, ...rows }: Required<SparseData>): (y: Vector) => Step {
  const count = targets.length;
  const starts = new Int32Array(count + 1).map((_, k) => k);
  const ones = new Float64Array(count).fill(1);
  const gather = sparse(device, rows);
  const scatter = sparse(device, { starts, columns: starts.subarray(0, count), values: ones, targets });
  const gathered = device.vector(count);
  return (y) => sequence(gather.product(y, 0, gathered), scatter.product(gathered, 0, y));
}

/** The rows from which the preconditioner is built, in the columns of the unknowns, and their scales. */
function guidingRows(arena: Arena, system: GridSystem): { matrix: Rows; scales: Float64Array } {
  const { taps, guide, regular } = system.stencil;
  const unknown = unknownsOf(system);
  const matrix = squareMatrix(arena, system, guide ?? taps, unknown);
  const factors = arena.list(Float64Array, system.size, 'any');
  arena.run('unitScales', system.size, matrix, factors);
  const scales = factors.view().slice();
  for (let i = 0; i < scales.length; i++) {
    if (unknown[i] && !(Math.abs(scales[i]) > 0)) throw singular();
    if (guide && i < regular.length && regular[i]) scales[i] /= WIDER_SPECTRUM;
  }
  factors.view().set(scales);
  arena.run('scaleRows', system.size, matrix, factors);
  arena.free(factors);
  return { matrix, scales };
}

/** A function of its own, so that the product, which outlives the arena, does not close over it. */
function productOf(stencil: Differences, taps: readonly Tap[], irregular: Matrix): Product {
  return (x, y) => sequence(stencil.product(taps, x, y), irregular.product(x, 0, y));
}

export function planOperators(device: Workspace, system: GridSystem): Operators {
  return Arena.use((arena) => {
    const { targets } = system.rows;
    const { matrix: guiding, scales } = guidingRows(arena, system);
    const stencil = scaledStencil(device, system, scales);
    const product = productOf(stencil, system.stencil.taps, pickRows(device, arena, guiding, targets));

    const places = placesOf(arena, system);
    const { band, matrix } = mend(arena, guiding, targets, places);
    arena.free(guiding);
    const level = finestLevel(arena, matrix, system.beta, places);
    arena.free(places);

    // The cycle is for T S, and smooths with that product itself.
    const applyBand = inPlace(device, band);
    const mended: Product = (x, y) => sequence(product(x, y), applyBand(y));
    const [b, x] = [device.vector(system.size), device.vector(system.size)];
    const cycle = planCycle(device, arena, { level, product: mended, b, x });
    return { scales, stencil, product, b, x, precondition: sequence(applyBand(b), cycle) };
  });
}

// The V-cycle, on a backend.
import type { Arena } from '../../kernels/arena.js';
import { sequence, type Step, type Vector, type Workspace } from '../../kernels/backend.js';
import { sparse } from '../../kernels/products.js';
import { update } from '../../kernels/vectors.js';
import { coarsen, smallInverse, type Level } from './hierarchy.js';

/** Plans y <- B x. */
export type Product = (x: Vector, y: Vector) => Step;

/** A level, the product with its matrix B, and the vectors of B x = b. */
interface Stage {
  readonly level: Level;
  readonly product: Product;
  readonly b: Vector;
  readonly x: Vector;
}

/** The weights of the sweeps: Chebyshev polynomials for the upper part of a spectrum that ends at 1. */
const FINE = [1.07, 1.75, 4.6];
/** Coarse rows are dearer, and a third sweep on them saves less than it costs. */
const COARSE = [1.14, 3];

/** Plans x <- nearly B^-1 b, and frees the level. b stays. */
export function planCycle(device: Workspace, arena: Arena, stage: Stage, weights = FINE): Step {
  const { level, product, b, x } = stage;
  const inverse = smallInverse(level.matrix.view());
  if (inverse) return sparse(device, inverse).product(b, 0, x);
  const defect = device.vector(b.length);
  const findDefect = sequence(product(x, defect), update(device, -1, b, 1, defect));
  const sweeps = weights.map((weight) => sequence(findDefect, update(device, -weight, defect, 1, x)));
  const smoothFromZero = sequence(update(device, weights[0], b, 0, x), ...sweeps.slice(1));

  const coarsening = coarsen(arena, level);
  if (!coarsening) return sequence(smoothFromZero, ...sweeps);
  const { prolongation, restriction, coarse } = coarsening;
  const next = { b: device.vector(coarse.matrix.size), x: device.vector(coarse.matrix.size) };
  const restrict = sparse(device, restriction.view()).product(defect, 0, next.b);
  const prolong = sparse(device, prolongation.view()).product(next.x, 1, x);
  arena.free(restriction, prolongation);
  const matrix = sparse(device, coarse.matrix.view());
  const below: Stage = { ...next, level: coarse, product: (from, to) => matrix.product(from, 0, to) };
  const descend = planCycle(device, arena, below, COARSE);
  return sequence(smoothFromZero, findDefect, restrict, descend, prolong, ...sweeps);
}

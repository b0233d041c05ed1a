// The V-cycle, on a backend.
import { sequence, type Step, type Vector, type Workspace } from '../../kernels/backend.js';
import { sparse } from '../../kernels/products.js';
import { update } from '../../kernels/vectors.js';
import { rowCount } from './algebra.js';
import { coarsen, smallInverse, type Level } from './hierarchy.js';

/** Plans y <- B x. */
export type Product = (x: Vector, y: Vector) => Step;

/** The weights of the sweeps: a Chebyshev polynomial for the upper part of a spectrum that ends at 1. */
const WEIGHTS = [1.07, 1.75, 4.6];

/** Plans x <- nearly B^-1 b, where `product` applies the level's matrix B. b stays. */
export function planCycle(device: Workspace, level: Level, product: Product, b: Vector, x: Vector): Step {
  const inverse = smallInverse(level.matrix);
  if (inverse) return sparse(device, inverse).product(b, 0, x);

  const defect = device.vector(b.length);
  const findDefect = sequence(product(x, defect), update(device, -1, b, 1, defect));
  const sweeps = WEIGHTS.map((weight) => sequence(findDefect, update(device, -weight, defect, 1, x)));
  const before = sequence(update(device, WEIGHTS[0], b, 0, x), ...sweeps.slice(1));

  const coarsening = coarsen(level);
  if (!coarsening) return sequence(before, ...sweeps);
  const { prolongation, restriction, coarse } = coarsening;
  const size = rowCount(coarse.matrix);
  // The defect is B x - b, and its sign is put right on the way down.
  for (let m = 0; m < restriction.values.length; m++) restriction.values[m] *= -1;
  const [coarseB, coarseX] = [device.vector(size), device.vector(size)];
  const matrix = sparse(device, coarse.matrix);
  return sequence(
    before,
    findDefect,
    sparse(device, restriction).product(defect, 0, coarseB),
    planCycle(device, coarse, (from, to) => matrix.product(from, 0, to), coarseB, coarseX),
    sparse(device, prolongation).product(coarseX, 1, x),
    ...sweeps,
  );
}

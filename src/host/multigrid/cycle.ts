// The V-cycle, on a backend.
import { sequence, type Step, type Vector, type Workspace } from '../../kernels/backend.js';
import { sparse, type Matrix } from '../../kernels/products.js';
import { update } from '../../kernels/vectors.js';
import { rowCount } from './algebra.js';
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

/** The weights of the sweeps: a Chebyshev polynomial for the upper part of a spectrum that ends at 1. */
const WEIGHTS = [1.07, 1.75, 4.6];

function productOf(matrix: Matrix): Product {
  return (x, y) => matrix.product(x, 0, y);
}

/** It holds only the level that it has reached, so the host's matrices are freed on the way down. */
export class CyclePlanner {
  private readonly down: Step[] = [];
  private readonly up: Step[] = [];

  constructor(
    private readonly device: Workspace,
    private stage: Stage | undefined,
  ) {}

  /** Plans x <- nearly B^-1 b on the first stage. b stays. */
  plan(): Step {
    while (this.stage) this.stage = this.descend(this.stage);
    return sequence(...this.down, ...this.up);
  }

  private descend({ level, product, b, x }: Stage): Stage | undefined {
    const { device, down, up } = this;
    const inverse = smallInverse(level.matrix);
    if (inverse) {
      down.push(sparse(device, inverse).product(b, 0, x));
      return undefined;
    }
    const defect = device.vector(b.length);
    const findDefect = sequence(product(x, defect), update(device, -1, b, 1, defect));
    const sweeps = WEIGHTS.map((weight) => sequence(findDefect, update(device, -weight, defect, 1, x)));
    down.push(update(device, WEIGHTS[0], b, 0, x), ...sweeps.slice(1));
    up.unshift(...sweeps);

    const coarsening = coarsen(level);
    if (!coarsening) return undefined;
    const { prolongation, restriction, coarse } = coarsening;
    // The defect is B x - b, and its sign is put right on the way down.
    for (let m = 0; m < restriction.values.length; m++) restriction.values[m] *= -1;
    const size = rowCount(coarse.matrix);
    const next = { b: device.vector(size), x: device.vector(size) };
    down.push(findDefect, sparse(device, restriction).product(defect, 0, next.b));
    up.unshift(sparse(device, prolongation).product(next.x, 1, x));
    return { ...next, level: coarse, product: productOf(sparse(device, coarse.matrix)) };
  }
}

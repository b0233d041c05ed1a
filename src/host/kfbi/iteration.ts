// Solves one formulation's equations. Each round of the refinement eliminates the grid, iterates on
// the surface unknowns on the device, and brings the sides' f64 state up to date.
import { sequence, type Step } from '../../kernels/backend.js';
import { sparse } from '../../kernels/products.js';
import type { Krylov } from '../linear/krylov.js';
import { maxNorm } from '../linear/norms.js';
import { refine, type Round } from '../linear/refine.js';
import { addProduct } from '../linear/sparse.js';
import type { Context } from '../method.js';
import { levelsIn, type Equations } from './equations.js';
import type { Part } from './floating.js';
import type { Side } from './side.js';

/** What a solve builds up, from one formulation to the next. */
export interface State {
  /** The sides' fields v, each on its own nodes. */
  readonly values: Float64Array;
  readonly levels: Float64Array;
  /** The largest |u| that is known so far. */
  size: number;
  report(error: number): void;
}

/** The iterations that are preconditioned. */
const PATIENCE = 50;

export class Iteration {
  private started = 0;
  /** Preconditions the direction, and sets the image to the equations' matrix times it. */
  private readonly apply: Step;
  /** By side: residual += its readings' share in the equations. */
  private readonly weighResidual: Step[];

  constructor(
    private readonly context: Context,
    private readonly sides: readonly Side[],
    private readonly equations: Equations,
    private readonly levels: readonly Part[],
    private readonly krylov: Krylov,
    precondition: Step,
  ) {
    const { device } = context;
    const { direction, image, residual } = krylov.space;
    const x = device.vector(equations.extend.starts.length - 1);
    const weigh = equations.weigh.map((rows) => sparse(device, rows));
    this.apply = sequence(
      // A shape that the preconditioner's model misjudges does better without it.
      () => (krylov.iterations - this.started < PATIENCE ? precondition() : undefined),
      sparse(device, equations.extend).product(direction, 0, x),
      sparse(device, equations.direct).product(x, 0, image),
      ...sides.flatMap(({ potential: { device: potential }, apply }, s) => [
        sparse(device, equations.cauchy[s]).product(x, 0, potential.cauchy),
        apply,
        weigh[s].product(potential.readings, 1, image),
      ]),
    );
    this.weighResidual = sides.map(({ potential }, s) =>
      weigh[s].product(potential.device.readings, 1, residual),
    );
  }

  /** Starts from zero unknowns, whatever the sides hold already. */
  async run(state: State): Promise<void> {
    const x = new Float64Array(this.equations.extend.starts.length - 1);
    this.started = this.krylov.iterations;
    await refine(this.context, () => this.round(x, state));
  }

  private async round(x: Float64Array, state: State): Promise<Round> {
    const { context, sides, equations, krylov } = this;
    const defect = new Float64Array(equations.size);
    addProduct(equations.direct, x, defect);
    sides.forEach(({ readings }, s) => addProduct(equations.weigh[s], readings, defect));
    const unit = Math.max(
      maxNorm(defect),
      ...sides.map(({ residual }) => maxNorm(context.host.view(residual))),
    );
    if (unit === 0 || !Number.isFinite(unit)) return { change: unit, size: state.size, leftover: 0 };

    context.device.write(krylov.space.residual, defect, 1 / unit);
    sides.forEach((side, s) => {
      side.probe(unit);
      this.weighResidual[s]();
    });
    const error =
      unit * (await krylov.solve(this.apply, context.tolerance / 2, state.size / unit, state.report));

    const step = new Float64Array(x.length);
    addProduct(equations.extend, krylov.solution, step, -unit);
    step.forEach((value, i) => (x[i] += value));
    const rises = levelsIn(step.subarray(0, equations.size), this.levels);
    rises.forEach((rise, j) => (state.levels[j] += rise));

    let change = Math.max(error, maxNorm(rises));
    let size = maxNorm(state.levels);
    for (const [s, side] of sides.entries()) {
      const cauchy = new Float64Array(side.cauchy.length);
      addProduct(equations.cauchy[s], step, cauchy);
      const result = await side.advance(cauchy, state.values);
      change = Math.max(change, result.change);
      size = Math.max(size, result.size, maxNorm(side.cauchy.subarray(0, cauchy.length / 2)));
    }
    state.size = size;
    return { change, size, leftover: error / change };
  }
}

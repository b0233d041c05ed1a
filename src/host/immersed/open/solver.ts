// Open walls as Dirichlet walls, whose values a Krylov iteration finds. Each of its steps is a rough
// solve of the closed problem; each round starts from a mismatch that is a few digits more exact.
import { GreenfieldError } from '../../../kernels/errors.js';
import { Krylov } from '../../linear/krylov.js';
import { maxNorm } from '../../linear/norms.js';
import type { Context } from '../../method.js';
import type { SystemSolver } from '../../multigrid/system.js';
import type { Spec } from '../../problem/spec.js';
import type { Defect, Mismatch, WallLoad } from './mismatch.js';

/** The tolerance of the solves within a step. */
const ROUGH = 1e-4;
/** What a round asks of the iteration. */
const GAIN = 1e-3;
/** The mismatch holds a flux, so it needs u to this much less than its own error. */
const MARGIN = 0.1;
/** An error that no round can lower is round-off, if it is below this. */
const FLOOR = 1e-11;
/** Rounds in a row that may fail to halve the error. */
const STALLS = 3;
const MAX_DIRECTIONS = 60;
/** The tolerance of the solution for g = 1, and the least that any solve is given. */
const [LEVEL, LEAST] = [1e-12, 1e-15];

export class OpenSolver {
  private readonly krylov: Krylov;
  /**
   * The solution for g = 1, if a multiple of it is to balance the net flux. If little takes
   * up flux, that is a tiny eigenvalue, which rough solves would miss.
   */
  private level?: Defect & { readonly u: Float64Array };

  constructor(
    private readonly context: Context,
    private readonly closed: SystemSolver,
    private readonly mismatch: Mismatch,
  ) {
    this.krylov = new Krylov(context.host, mismatch.nodes.length, MAX_DIRECTIONS);
  }

  /** As `SystemSolver.solve`, but it also sets the entries of the open walls. Counts all inner iterations. */
  async solve(
    spec: Spec,
    b: Float64Array,
    x: Float64Array,
    report: (iterations: number, error: number) => void,
  ): Promise<{ iterations: number; warnings: string[] }> {
    const { krylov, mismatch } = this;
    const { host, tolerance } = this.context;
    const { nodes } = mismatch;
    const load = mismatch.load(spec);
    let [iterations, error] = [0, 1];
    const solveClosed = async (b: Float64Array, x: Float64Array, tolerance: number): Promise<void> => {
      iterations += await this.closed.solve(
        b,
        x,
        (more) => report(iterations + more, error),
        Math.max(tolerance, LEAST),
      );
    };

    const [noSource, response] = [new Float64Array(x.length), new Float64Array(x.length)];
    if (mismatch.splitsLevel && !this.level) {
      const u = new Float64Array(x.length);
      for (const node of nodes) u[node] = 1;
      await solveClosed(noSource, u, LEVEL);
      this.level = { ...mismatch.of(u), u };
      iterations = 0;
    }
    const margin = MARGIN * Math.min(1, Math.abs(this.level?.charge ?? 1));
    const apply = async (): Promise<void> => {
      response.fill(0);
      host.view(krylov.space.direction).forEach((value, k) => (response[nodes[k]] = value));
      await solveClosed(noSource, response, ROUGH);
      host.write(krylov.space.image, this.balance(response), -1);
    };

    krylov.forget();
    for (let [expected, best, stalls] = [1, Infinity, 0]; ;) {
      const goal = Math.max(tolerance, GAIN * expected);
      await solveClosed(b, x, margin * goal);
      const residual = this.balance(x, load);
      const unit = maxNorm(residual);
      if (unit === 0 && maxNorm(x) === 0) break;
      error = Math.min(1, (krylov.inverseNorm * unit) / maxNorm(x));
      stalls = error < best / 2 ? 0 : stalls + 1;
      best = Math.min(best, error);
      if (goal === tolerance && error <= (stalls > 0 ? Math.max(tolerance, FLOOR) : tolerance)) break;
      if (stalls > STALLS) {
        const message = `the values on the open walls reached ${error.toExponential(1)}, not ${tolerance}`;
        throw new GreenfieldError('convergence', message, 'tolerance');
      }
      expected = error;
      if (error <= tolerance) continue;

      const reduction = Math.max(GAIN, tolerance / error / 4);
      host.write(krylov.space.residual, residual, 1 / unit);
      await krylov.solve(apply, reduction, 0, () => {});
      krylov.solution.forEach((value, k) => (x[nodes[k]] += unit * value));
      expected *= reduction;
    }
    return { iterations, warnings: [...load.warnings, ...this.levelWarnings(spec)] };
  }

  /** The level is a net flux over what takes it up, and the round-off of that flux grows with the cells. */
  private levelWarnings({ grid }: Spec): string[] {
    const floor = (3 * Math.max(...grid.cells) * Number.EPSILON) / Math.abs(this.level?.charge ?? Infinity);
    if (floor <= Math.max(this.context.tolerance, FLOOR)) return [];
    const error = `round-off may shift u by ${floor.toExponential(0)} of its size`;
    return [`tolerance: so little takes up flux in this open space that ${error}`];
  }

  /** Shifts the level of u until the net flux is right, if that is asked for. Returns the mismatch. */
  private balance(u: Float64Array, load?: WallLoad): Float64Array {
    const { level } = this;
    const { values, charge } = this.mismatch.of(u, load);
    if (!level) return values;
    const shift = -charge / level.charge;
    for (let i = 0; i < u.length; i++) u[i] += shift * level.u[i];
    return values.map((value, k) => value + shift * level.values[k]);
  }
}

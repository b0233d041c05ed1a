// The generalised conjugate residual method. It keeps its search space from one right side to the
// next, so the rounds of a refinement together cost about as much as one long iteration.
import type { Workspace } from '../../kernels/backend.js';
import { krylovSpace, type KrylovSpace } from '../../kernels/vectors.js';

/** The search space holds at most this many numbers in each of its two bases. */
const BUDGET = 2.5e7;
/** The worst entry of the error, over the root mean square that the residual predicts. */
const SAFETY = 3;
/** The round-off in a product with the operator, in units of epsilon. */
const ROUND_OFF = 30;

export class Krylov {
  readonly space: KrylovSpace;
  /** The last solution, on the host. */
  readonly solution: Float64Array;
  iterations = 0;
  /** The largest lower bound on the norm of the operator's inverse that any search has found. */
  inverseNorm = 1;
  private readonly capacity: number;
  private readonly log: Float64Array;
  private pairs = 0;

  constructor(
    private readonly device: Workspace,
    private readonly size: number,
    most = 200,
  ) {
    this.capacity = Math.max(20, Math.min(most, Math.floor(BUDGET / size)));
    this.space = krylovSpace(device, size, this.capacity);
    this.solution = new Float64Array(size);
    this.log = new Float64Array(this.space.log.length);
  }

  /** Drops the search space, which belongs to one operator. */
  forget(): void {
    this.pairs = 0;
  }

  /**
   * Solves for the right side in `space.residual`; `apply` must set `space.image` from `space.direction`.
   * Stops at an error of `tolerance` times the larger of `scale` and the solution, at the backend's
   * precision, or when the space is full. Returns its estimate of the error, in the maximum norm.
   */
  async solve(
    apply: () => void | Promise<void>,
    tolerance: number,
    scale: number,
    report: (error: number) => void,
  ): Promise<number> {
    const { device, space, log, capacity } = this;
    if (this.pairs === capacity) this.forget();
    const first = this.pairs;
    const root = Math.sqrt(this.size);
    // With no pairs, this only logs the whole residual, on which the round-off depends.
    if (first > 0) space.project(0);
    space.project(first);
    // Where a read is a round trip, queue as many steps as the rate so far calls for.
    for (let batch = device.cheapReads ? 0 : 4; ;) {
      for (; batch > 0 && this.pairs < capacity; batch--, this.iterations++) {
        await apply();
        space.extend(this.pairs++);
      }
      await Promise.all([device.read(space.log, log), device.read(space.solution, this.solution)]);

      // The longest direction with a unit image is a lower bound on the norm of the inverse.
      let inverseNorm = 1;
      for (let row = 1; row <= this.pairs; row++) inverseNorm = Math.max(inverseNorm, log[3 * row + 2]);
      this.inverseNorm = Math.max(this.inverseNorm, inverseNorm);
      const [residual, norm] = log.subarray(3 * this.pairs);
      const error = (SAFETY * inverseNorm * residual) / root;
      const reference = Math.max(scale, norm / root);
      report(error / Math.max(reference, error));

      const floor = ROUND_OFF * device.epsilon * log[0];
      const shortfall = Math.min(error / (tolerance * reference), residual / floor);
      const stalled =
        residual < 100 * floor &&
        residual > 0.99 * log[3 * Math.max(0, this.pairs - 3)] &&
        this.pairs > first + 2;
      if (!(shortfall > 1) || stalled || this.pairs === capacity) {
        if (stalled) this.forget();
        return error + (SAFETY * ROUND_OFF * device.epsilon * inverseNorm * norm) / root;
      }
      const digitsPerStep = Math.log10(log[3 * first] / residual) / (this.pairs - first);
      batch = device.cheapReads ? 1 : Math.ceil(Math.log10(shortfall) / Math.max(digitsPerStep, 0.7));
    }
  }
}

// The generalised conjugate residual method, for an operator whose residual is nearly the error. Unlike
// `Krylov`, which serves smooth unknowns on a surface, it bounds the largest entry, not the mean square.
import type { Step, Workspace } from '../../kernels/backend.js';
import { krylovSpace, type KrylovSpace } from '../../kernels/vectors.js';
import { maxNorm } from '../linear/norms.js';

/** The search space holds at most this many numbers in each of its two bases. */
const BUDGET = 2.5e7;
/** A search ends when its residual has fallen to this many epsilons of the right side. */
const ROUND_OFF = 50;
/** The digits that a good cycle gains in a step. */
const GOOD_RATE = 1.3;
/** The largest entry of a smooth error, over its root mean square. */
const SPREAD = 4;

export class Search {
  readonly space: KrylovSpace;
  /** The last solution, on the host. */
  readonly solution: Float64Array;
  iterations = 0;
  private readonly capacity: number;
  private readonly log: Float64Array;
  private pairs = 0;
  /** The longest direction with a unit image so far: a lower bound on the norm of the inverse. */
  private gain = 1;

  constructor(
    private readonly device: Workspace,
    private readonly size: number,
  ) {
    this.capacity = Math.max(20, Math.min(150, Math.floor(BUDGET / size)));
    this.space = krylovSpace(device, size, this.capacity);
    this.solution = new Float64Array(size);
    this.log = new Float64Array(this.space.log.length);
  }

  /** Forgets everything, so that no result depends on an earlier one. */
  reset(): void {
    this.pairs = this.iterations = 0;
    this.gain = 1;
  }

  /**
   * Solves for the right side in `space.residual`; `apply` sets `space.image` from `space.direction`. Stops
   * at an error of `tolerance` times the larger of `scale` and the solution, at the backend's precision,
   * or when the space is full. Returns its estimate of the error.
   */
  async run(apply: Step, tolerance: number, scale: number, report: (error: number) => void): Promise<number> {
    const { device, space, log, capacity, solution } = this;
    if (this.pairs === capacity) this.pairs = 0;
    const first = this.pairs;
    // With no pairs, this only logs the whole residual.
    if (first > 0) space.project(0);
    space.project(first);
    for (let batch = 0; ;) {
      for (; batch > 0 && this.pairs < capacity; batch--, this.iterations++) {
        apply();
        space.extend(this.pairs++);
      }
      await device.read(space.log, log);
      const floor = ROUND_OFF * device.epsilon * log[0];
      // A pair that was made of round-off does not match the operator, and is of no further use.
      let sound = first;
      while (sound < this.pairs && log[3 * sound] > floor)
        this.gain = Math.max(this.gain, log[3 * ++sound + 2]);
      const [residual, norm] = log.subarray(3 * this.pairs);
      const root = Math.sqrt(this.size);
      let error = (this.gain * residual) / root;
      let reference = Math.max(scale, norm / root);
      const room = residual / floor;
      const spent = !(room > 1) || this.pairs === capacity;
      // The mean square is a lower bound, so the vectors are read only near the end.
      if (spent || error <= tolerance * reference) {
        await device.read(space.residual, solution);
        // What the inverse magnifies is smooth, and so spread over the grid.
        error = maxNorm(solution) + SPREAD * error;
        await device.read(space.solution, solution);
        reference = Math.max(scale, maxNorm(solution));
        if (spent || error <= tolerance * reference) {
          this.pairs = sound;
          return error;
        }
      }
      report(Math.min(error / reference, 1));
      // Where a read is a round trip, queue the steps that are sure to be needed.
      const digits = Math.log10(Math.min(error / (tolerance * reference), room));
      const steps = this.pairs - first;
      const rate = steps > 0 ? Math.max(GOOD_RATE, Math.log10(log[3 * first] / residual) / steps) : Infinity;
      batch = device.cheapReads ? 1 : Math.max(1, Math.floor(digits / rate));
    }
  }
}

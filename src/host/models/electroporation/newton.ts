// Newton's method, with generalised conjugate residuals inside, for equations that are preconditioned so
// that a residual is about an error. Where reads are round trips, a solve reads nothing: it takes the
// rounds and iterations that the last one needed, and is checked afterwards.
import { sequence, type Step, type Vector, type Workspace } from '../../../kernels/backend.js';
import { GreenfieldError } from '../../../kernels/errors.js';
import { largest } from '../../../kernels/pointwise.js';
import { krylovSpace, update, type KrylovSpace } from '../../../kernels/vectors.js';
import { blowUp, formatTime } from '../blow-up.js';

const CAPACITY = 30;
const MAX_ROUNDS = 200;
/** The most rounds between two reads, the iterations of those that are planned blind, and of a spare one. */
const BATCH = 5;
const FIRST_BUDGET = [8, 6, 6];
const SPARE = 3;
/** After so many misses, a solve reads as it goes. */
const BLIND_ATTEMPTS = 2;
/** The residual of the nearest vector that the device can hold, in units of epsilon times the solution. */
const NOISE = 20;
/** A round reduces its residual by no more than this many epsilons. */
const ROUND_OFF = 200;
/** The part of a residual that the curvature of the equations brings back: this times its relative size. */
const CURVATURE = 3;
const LOOSEST = 0.03;
/** A correction is halved until the residual is below this part of the largest of the last few. */
const PROGRESS = 0.9;
const MEMORY = 3;
const HALVINGS = 4;

export interface Equations {
  readonly x: Vector;
  /** Where both steps leave their result. */
  readonly image: Vector;
  readonly residual: Step;
  /** At the x of the last residual. */
  derivative(direction: Vector): Step;
}

export interface Goal {
  /** The most by which an error exceeds its residual. */
  readonly gain: number;
  /** The tolerance is relative to the solution, or to this if it is larger. */
  readonly scale: number;
  /** For messages. */
  readonly time: number;
}

/** A solve that recurs in every step. */
export interface Solve {
  /** The iterations of each round, where they are planned blind. */
  budgets: number[];
  /** The largest entry of the solution, once it has passed. */
  size: number;
  /** Improves x. Its last act is a residual. `attempt` counts from 0. */
  run(goal: Goal, attempt: number): Promise<void>;
  /** If not, run again from where it ended. Call it in the same tick as the step's other reads. */
  passed(): Promise<boolean>;
}

/** The largest entries of the residual and of x at the start of a round, and the log of its iterations. */
interface Round {
  readonly residual: number;
  readonly size: number;
  readonly log: Float64Array;
  readonly pairs: number;
}

export class Newton {
  iterations = 0;
  private readonly space: KrylovSpace;
  /** The vectors of a `Round`. */
  private readonly gauges: Vector[];
  private readonly measure: Step;
  private readonly apply: Step;
  private readonly correct: Step;
  /** Each takes back half of what is left of the last correction. */
  private readonly retreats: Step[];

  constructor(
    private readonly device: Workspace,
    { x, image, residual, derivative }: Equations,
    private readonly tolerance: number,
    private readonly isLinear: boolean,
  ) {
    const space = (this.space = krylovSpace(device, x.length, CAPACITY));
    const gauges = (this.gauges = [device.vector(1), device.vector(1), space.log]);
    this.measure = sequence(
      residual,
      update(device, 1, image, 0, space.residual),
      ...[image, x].map((vector, k) => largest(device, { vector }, x.length, gauges[k])),
      () => space.project(0),
    );
    this.apply = sequence(derivative(space.direction), update(device, 1, image, 0, space.image));
    const stride = device.vector(x.length);
    this.correct = sequence(update(device, -1, space.solution, 0, stride), update(device, 1, stride, 1, x));
    this.retreats = Array.from({ length: HALVINGS }, (_, k) =>
      update(device, -(0.5 ** (k + 1)), stride, 1, x),
    );
  }

  /** Improves x until it passes, and returns its largest entry. Its last act is a residual. */
  async converge(goal: Goal): Promise<number> {
    const { device, space } = this;
    const look = (): Promise<Round> => {
      this.measure();
      return this.read(this.gauges, 0, goal);
    };
    const norms: number[] = [];
    for (let rounds = 0, last: Round | undefined; rounds < MAX_ROUNDS; rounds++) {
      let round = await look();
      // Points near a change of sign can jump between the two branches of the law for ever.
      const bar = rounds > 0 ? PROGRESS * Math.max(...norms.slice(-MEMORY)) : Infinity;
      for (const retreat of this.retreats) {
        if (round.log[0] < bar || round.residual <= this.noise(round)) break;
        retreat();
        [round, last] = [await look(), undefined];
      }
      if (this.isSolved(goal, round, last)) return round.size;

      const { log } = round;
      const aim = this.aim(goal, round);
      norms.push(log[0]);
      let pairs = 0;
      while (pairs < CAPACITY && log[3 * pairs] > aim) {
        this.iterate(pairs++);
        await device.read(space.log, log);
      }
      this.correct();
      last = { ...round, pairs };
    }
    const message = `the ${device.kind} backend could not meet ${this.tolerance} at t = ${formatTime(goal.time)}`;
    throw new GreenfieldError('convergence', message, 'tolerance');
  }

  solve(): Solve {
    const { device, gauges } = this;
    const vectors = (): Vector[] => gauges.map(({ length }) => device.vector(length));
    const records = Array.from({ length: device.cheapReads ? 0 : BATCH + 1 }, vectors);
    const keep = records.map((record) =>
      sequence(...record.map((to, k) => update(device, 1, gauges[k], 0, to))),
    );
    /** Set if the last run was blind. */
    let unchecked: { goal: Goal; isRetry: boolean } | undefined;
    const solve: Solve = {
      budgets: FIRST_BUDGET,
      size: 0,
      run: async (goal, attempt) => {
        unchecked =
          device.cheapReads || attempt >= BLIND_ATTEMPTS ? undefined : { goal, isRetry: attempt > 0 };
        if (!unchecked) solve.size = await this.converge(goal);
        else
          [...solve.budgets, 0].forEach((budget, r) => {
            this.measure();
            for (let pair = 0; pair < budget; pair++) this.iterate(pair);
            keep[r]();
            if (budget > 0) this.correct();
          });
      },
      passed: async () => {
        if (!unchecked) return true;
        const { goal, isRetry } = unchecked;
        const { budgets } = solve;
        const rounds = await Promise.all(
          [...budgets, 0].map((pairs, r) => this.read(records[r], pairs, goal)),
        );
        const end = rounds[budgets.length];
        const first = rounds.findIndex((round, r) => this.isSolved(goal, round, rounds[r - 1]));
        const isPassed = first >= 0 && end.residual <= Math.max(this.limit(goal, end), this.noise(end));

        // Budgets grow at once and shrink slowly, since a miss costs a round trip.
        const next = budgets.map((budget, r) => {
          const wanted = isPassed && r >= first ? SPARE : this.needed(goal, rounds[r]);
          return Math.min(CAPACITY, Math.max(wanted, isRetry ? budget : budget - 1));
        });
        if (!isPassed || first === budgets.length) next.push(isPassed ? SPARE : Math.max(...next));
        else if (!isRetry && first < budgets.length - 1) next.pop();
        [solve.budgets, solve.size] = [next.slice(0, BATCH), end.size];
        return isPassed;
      },
    };
    return solve;
  }

  private iterate(pair: number): void {
    this.apply();
    this.space.extend(pair);
    this.iterations++;
  }

  private async read(record: readonly Vector[], pairs: number, { time }: Goal): Promise<Round> {
    const arrays = record.map(({ length }) => new Float64Array(length));
    await Promise.all(record.map((vector, k) => this.device.read(vector, arrays[k])));
    const [[residual], [size], log] = arrays;
    if (!Number.isFinite(residual + size + log[0])) throw blowUp('potential', time);
    return { residual, size, log, pairs };
  }

  /** The residual that is sure to meet the tolerance. */
  private limit({ gain, scale }: Goal, { size }: Round): number {
    return (this.tolerance * Math.max(scale, size)) / gain;
  }

  private noise({ size }: Round): number {
    return NOISE * this.device.epsilon * size;
  }

  /** Where round-off hides the limit, the last round must have reached it, and have changed little. */
  private isSolved(goal: Goal, round: Round, last?: Round): boolean {
    const limit = this.limit(goal, round);
    if (round.residual <= limit) return true;
    if (!last || round.residual > this.noise(round)) return false;
    const [left, change] = last.log.subarray(3 * last.pairs);
    const isSmall = change / Math.sqrt(this.space.solution.length) <= 10 * limit * goal.gain;
    return isSmall && (last.residual * left) / last.log[0] <= limit;
  }

  /** The 2-norm at which a round should stop. */
  private aim(goal: Goal, round: Round): number {
    const { residual, size, log } = round;
    const futile = this.isLinear ? 0 : Math.min(LOOSEST, (CURVATURE * residual) / Math.max(goal.scale, size));
    const enough = Math.min(this.limit(goal, round) / residual, 1) / 3;
    return log[0] * Math.max(enough, futile, ROUND_OFF * this.device.epsilon);
  }

  /** The iterations that the round should have had, with one to spare. */
  private needed(goal: Goal, round: Round): number {
    const aim = this.aim(goal, round);
    for (let pairs = 0; pairs <= round.pairs; pairs++) if (!(round.log[3 * pairs] > aim)) return pairs + 1;
    return 2 * round.pairs;
  }
}

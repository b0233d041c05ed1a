// One of the solves of a step. It guesses its potential from its own solutions in the steps before.
import { sequence, type Step, type Vector, type Workspace } from '../../../kernels/backend.js';
import { update } from '../../../kernels/vectors.js';
import type { Conductor } from './conductor.js';
import type { Goal, Solve } from './newton.js';

/** By the number of earlier solutions, the latest first. */
const EXTRAPOLATIONS = [[1], [2, -1], [3, -3, 1]];

export class Stage {
  /** How many of the earlier solutions had the same duty. */
  private age = 0;
  private duty = 0;
  private readonly past: Vector[];
  private readonly guesses: Step[];
  private readonly keep: Step;
  private readonly resume: Step;
  private readonly shift: Step;

  constructor(
    private readonly device: Workspace,
    private readonly conductor: Conductor,
    readonly solve: Solve,
  ) {
    const { x } = conductor;
    const latest = device.vector(x.length);
    const past = (this.past = EXTRAPOLATIONS.map(() => device.vector(x.length)));
    const copy = (from: Vector, to: Vector): Step => update(device, 1, from, 0, to);
    this.guesses = EXTRAPOLATIONS.map((weights) =>
      sequence(...weights.map((weight, k) => update(device, weight, past[k], k > 0 ? 1 : 0, x))),
    );
    [this.keep, this.resume] = [copy(x, latest), copy(latest, x)];
    this.shift = sequence(copy(past[1], past[2]), copy(past[0], past[1]), copy(latest, past[0]));
  }

  /** With no past to go by, as after the edge of a pulse, it starts from x as it is. */
  async run(data: Float64Array, duty: number, goal: Goal, attempt: number): Promise<void> {
    if (attempt > 0) this.resume();
    else if (this.age > 0 && duty === this.duty) this.guesses[this.age - 1]();
    this.device.write(this.conductor.data, data);
    this.conductor.fix();
    await this.solve.run(goal, attempt);
    this.keep();
  }

  accept(duty: number): void {
    this.shift();
    this.age = duty === this.duty ? Math.min(this.age + 1, EXTRAPOLATIONS.length) : 1;
    this.duty = duty;
  }

  reset(): void {
    this.age = 0;
  }

  async save(): Promise<Float64Array> {
    const { length } = this.conductor.x;
    const counts = [this.age, this.duty, ...this.solve.budgets];
    const saved = new Float64Array(this.past.length * length + counts.length);
    saved.set(counts, this.past.length * length);
    await Promise.all(
      this.past.map((vector, k) => this.device.read(vector, saved.subarray(k * length, (k + 1) * length))),
    );
    return saved;
  }

  restore(saved: Float64Array): void {
    const { length } = this.conductor.x;
    this.past.forEach((vector, k) => this.device.write(vector, saved.subarray(k * length, (k + 1) * length)));
    [this.age, this.duty, ...this.solve.budgets] = saved.subarray(this.past.length * length);
  }
}

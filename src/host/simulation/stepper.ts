// Takes a model through time.
import type { Backend } from '../../kernels/backend.js';
import type { Backends } from '../engine.js';
import { encodeArchive } from '../formats/archive.js';
import type { Grid } from '../grid.js';
import type { Run, Saved, Snapshot, StepReport } from '../models/model.js';
import { checkOptions } from '../options.js';
import { expected, isList, readChoice, refuse } from '../problem/check.js';
import { toFloat64 } from '../problem/value.js';
import { Tenancy } from '../tenancy.js';
import type { Checkpoint } from './checkpoint.js';
import { stepAt, timeAt } from './clock.js';
import { amend, hasSameSteps, redirect, refuseSteady, type Course } from './course.js';
import { History } from './history.js';
import { Pace } from './pace.js';
import { readFinite } from './parse.js';
import { place, type Placement } from './placement.js';
import type { RunOptions, Simulation, SimulationChanges, StepOptions, Traces } from './types.js';

export const STEP_OPTIONS = ['onProgress', 'signal'];

export class Stepper implements Simulation {
  steps = 0;
  iterations = 0;
  private ended: StepReport['ended'];
  private history: History;
  /** The state on its way to a new plan. */
  private carried?: Saved;
  /** The warnings of earlier plans. */
  private readonly earlier = new Set<string>();
  private readonly pace = new Pace();
  private readonly tenancy: Tenancy<Placement>;

  /** Plans. `start` or `resume` must follow. */
  constructor(
    private course: Course,
    private readonly engine: Backends,
    ownsEngine: boolean,
  ) {
    this.tenancy = new Tenancy('simulation', engine, ownsEngine, this.placer(course));
    this.history = new History(this.tenancy.placement.run.traces);
  }

  get time(): number {
    const { clock } = this.course;
    return this.steps === clock.last && clock.end >= clock.start ? clock.end : timeAt(clock, this.steps);
  }

  get status(): string {
    return this.ended?.status ?? (this.steps < this.course.clock.last ? 'running' : 'done');
  }

  get message(): string | undefined {
    return this.ended?.message;
  }

  get backend(): 'gpu' | 'cpu' {
    return this.tenancy.placement.backend;
  }

  get method(): string {
    return this.course.scenario.name;
  }

  get order(): number {
    return this.tenancy.placement.run.order;
  }

  get grid(): Grid {
    return this.course.scenario.grid;
  }

  get names(): readonly string[] {
    return this.tenancy.placement.run.names;
  }

  get warnings(): string[] {
    const { tenancy, course, order } = this;
    const asked = course.scenario.order ?? order;
    const short = order < asked ? [`order: ${asked} was asked for, but this case has order ${order}`] : [];
    const present = [...course.warnings, ...short, ...tenancy.warnings, ...tenancy.placement.run.warnings];
    return [...new Set([...this.earlier, ...present])];
  }

  async start(): Promise<void> {
    this.history.append(0, await this.attempt((run) => run.measure()));
    this.iterations = this.tenancy.placement.run.startIterations ?? 0;
  }

  /** `isSame` says that the steps are those of the checkpoint. */
  async resume(checkpoint: Checkpoint, isSame: boolean): Promise<void> {
    const { names, traces, state, memory, backend } = checkpoint;
    if (String([names, traces.names]) !== String([this.names, this.history.names]))
      refuse(
        'model',
        `has the fields ${this.names.join(', ')}, but the checkpoint has ${names.join(', ')}, or other traces`,
      );
    this.steps = checkpoint.steps;
    this.iterations = checkpoint.iterations;
    this.ended = checkpoint.ended;
    this.history = new History(traces.names, traces.rows);
    this.remember(checkpoint.warnings);
    this.carried = isSame && backend === this.backend ? { state, memory } : { state };
    await this.attempt(async () => {}).catch((error: unknown) => {
      // Models trust what they saved, and trip over arrays that are missing or of another length.
      if (!(error instanceof TypeError || error instanceof RangeError)) throw error;
      refuse('checkpoint', `its state does not fit the model (${error.message})`);
    });
    if (!isSame) await this.measureSteady();
  }

  async step(count = 1, options: StepOptions = {}): Promise<void> {
    if (!(Number.isInteger(count) && count >= 0)) expected('count', 'a whole number of steps', count);
    checkOptions(options, STEP_OPTIONS);
    return this.tenancy.inTurn(() => this.advance(this.steps + count, options));
  }

  async run(options: RunOptions = {}): Promise<void> {
    checkOptions(options, [...STEP_OPTIONS, 'until']);
    const until = options.until === undefined ? undefined : readFinite(options.until, 'until');
    return this.tenancy.inTurn(() => {
      const { clock } = this.course;
      return this.advance(until === undefined ? clock.last : stepAt(clock, until), options);
    });
  }

  async read(name = this.names[0]): Promise<Snapshot> {
    readChoice(name, 'name', this.names);
    return this.tenancy.inTurn(() => this.attempt((run) => run.read(name)));
  }

  async write(name: string, values: ArrayLike<number>): Promise<void> {
    readChoice(name, 'name', this.names);
    if (!isList(values)) expected('values', 'an array of numbers', values);
    // The caller may reuse the array before our turn comes.
    const copy = toFloat64(values, 'values').slice();
    return this.tenancy.inTurn(async () => {
      await this.attempt((run) => run.write(name, copy));
      this.ended = undefined;
      this.history.amend(await this.attempt((run) => run.measure()));
    });
  }

  change(changes: SimulationChanges): Promise<void> {
    return this.tenancy.inTurn(async () => {
      const { course, tenancy, warnings } = this;
      const next = redirect(course, await amend(course.scenario, changes), this.steps);
      const keepsPlan =
        hasSameSteps(course, next) ||
        (next.clock.step === course.clock.step && tenancy.placement.run.retune?.(next.scenario.parameters));
      if (keepsPlan) tenancy.place = this.placer(next);
      else {
        const { state } = await this.attempt((run) => run.save());
        await tenancy.replan(this.placer(next), async (placement) => {
          await placement.run.restore({ state });
          placement.isLoaded = true;
        });
      }
      this.remember(warnings);
      this.course = next;
      await this.measureSteady();
    });
  }

  traces(): Traces {
    return this.history.columns();
  }

  checkpoint(): Promise<Uint8Array> {
    return this.tenancy.inTurn(async () => {
      const { state, memory } = await this.attempt((run) => run.save());
      const { backend, time, steps, iterations, ended, warnings, names, history, course } = this;
      const traces = { names: history.names, rows: history.rows };
      const [model, clock] = [course.scenario.fields, course.clock];
      const progress = { backend, time, steps, iterations, clock, ended, warnings };
      return encodeArchive({ model, ...progress, names, traces, state, memory } satisfies Checkpoint);
    });
  }

  dispose(): void {
    this.tenancy.dispose();
  }

  private remember(warnings: readonly string[]): void {
    for (const warning of warnings) this.earlier.add(warning);
  }

  /** A steady state follows its parameters at once. */
  private async measureSteady(): Promise<void> {
    if (!this.course.scenario.time) this.history.amend(await this.attempt((run) => run.measure()));
  }

  private placer({ scenario, clock }: Course): (gpu?: Backend) => Placement {
    return (gpu) => place(scenario, scenario.time ? clock.step : Infinity, this.engine.cpu, gpu);
  }

  private async advance(target: number, { onProgress, signal }: StepOptions): Promise<void> {
    const { clock, scenario } = this.course;
    if (!scenario.time && target > 0) refuseSteady();
    const last = Math.max(target, clock.last);
    const end = last === clock.last ? clock.end : timeAt(clock, last);
    while (this.steps < target && !this.ended) {
      this.tenancy.checkAlive(signal);
      const started = performance.now();
      const report = await this.attempt((run) => run.advance(timeAt(clock, this.steps)));
      this.steps++;
      this.iterations += report.iterations;
      this.ended = report.ended;
      const { time, steps } = this;
      this.history.append(time, report.traces);
      await this.pace.note(started);
      onProgress?.({
        time,
        steps,
        end,
        secondsLeft: this.ended ? 0 : (last - steps) * this.pace.secondsPerStep,
      });
    }
  }

  /** Calls `work` on a run that holds the state. If the CPU takes over, the state goes with it. */
  private attempt<Result>(work: (run: Run) => Promise<Result>): Promise<Result> {
    return this.tenancy.attempt(async (placement) => {
      const { run, backend } = placement;
      if (!placement.isLoaded) {
        const { carried } = this;
        this.carried = carried && { state: carried.state };
        await (carried ? run.restore(carried) : run.start());
        placement.isLoaded = true;
        this.carried = undefined;
      }
      try {
        return await work(run);
      } catch (error) {
        if (backend === 'gpu' && this.tenancy.mends(error)) {
          this.carried = { state: (await run.save()).state };
          this.remember(run.warnings);
        }
        throw error;
      }
    });
  }
}

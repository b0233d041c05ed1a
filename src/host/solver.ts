// Plan once and solve many times; and the one-liner on top of that.
import { GreenfieldError } from '../kernels/errors.js';
import { createBackends, type Backends } from './engine.js';
import type { Outcome, Progress } from './method.js';
import { checkOptions, checkOut, PLAN_OPTIONS, SOLVE_OPTIONS } from './options.js';
import type { PlanOptions, SolveOptions } from './options.js';
import { place, type Placement } from './placement.js';
import { withData } from './problem/data.js';
import { parseProblem, type ParsedSpec } from './problem/parse.js';
import type { Problem, ProblemData } from './problem/problem.js';
import { readSettings, type Choices } from './problem/settings.js';
import type { Spec } from './problem/spec.js';
import { makeSolution, noteWrite, type Solution } from './solution.js';

/** A problem whose geometry and weights are ready. */
export interface Solver {
  /** Solves with `data` in place of the planned problem's. Calls that overlap run in turn. */
  solve(data?: ProblemData, options?: SolveOptions): Promise<Solution>;
  /** Frees the plan. Solutions stay valid; unfinished solves reject. */
  dispose(): void;
}

function allocate(length: number): Float64Array {
  try {
    return new Float64Array(length);
  } catch {
    throw new GreenfieldError('limit', `there is no memory for a solution of ${length} values`, 'cells');
  }
}

class PlannedSolver implements Solver {
  private placement: Placement;
  private readonly warnings: string[] = [];
  private queue: Promise<unknown> = Promise.resolve();
  private running = false;
  private disposed = false;

  constructor(
    private readonly spec: ParsedSpec,
    private readonly choices: Choices,
    private readonly engine: Backends,
    private readonly ownsEngine: boolean,
  ) {
    this.checkAlive();
    try {
      this.placement = place(spec, choices, engine.cpu, engine.gpu);
    } catch (error) {
      if (!engine.gpu) throw error;
      this.placement = this.fallBack(error);
    }
  }

  /** `started` is when the clock of `seconds` began, if that was before this solve. */
  async solve(data?: ProblemData, options: SolveOptions = {}, started?: number): Promise<Solution> {
    checkOptions(options, SOLVE_OPTIONS);
    const spec = data === undefined ? this.spec : withData(this.spec, data);
    checkOut(options.out, spec);
    const turn = this.queue.then(() => this.run(spec, options, started));
    this.queue = turn.then(ignore, ignore);
    return turn;
  }

  dispose(): void {
    if (this.disposed) return;
    this.disposed = true;
    if (!this.running) this.release();
  }

  private async run(spec: Spec, options: SolveOptions, started = performance.now()): Promise<Solution> {
    const { out, signal, onProgress } = options;
    const report = (progress: Progress): void => {
      onProgress?.(progress);
      this.checkAlive(signal);
    };
    this.checkAlive(signal);
    const values = out ?? allocate(spec.grid.size);
    noteWrite(values);
    this.running = true;
    try {
      const outcome = await this.attempt(spec, values, report);
      this.checkAlive(signal);
      return makeSolution(spec, outcome, {
        values,
        method: this.choices.method,
        order: this.choices.order,
        backend: this.placement.backend,
        seconds: (performance.now() - started) / 1000,
        warnings: [...this.warnings, ...outcome.warnings],
      });
    } finally {
      this.running = false;
      if (this.disposed) this.release();
    }
  }

  private async attempt(
    spec: Spec,
    values: Float64Array,
    report: (progress: Progress) => void,
  ): Promise<Outcome> {
    const { placement } = this;
    try {
      return await placement.plan.solve(spec, values, report);
    } catch (error) {
      if (placement.backend === 'cpu') throw error;
      this.placement = this.fallBack(error);
      placement.dispose();
      return this.placement.plan.solve(spec, values, report);
    }
  }

  /** Plans on the CPU, if the engine allows it and that may mend the GPU's failure. Otherwise rethrows. */
  private fallBack(error: unknown): Placement {
    const mendable =
      error instanceof GreenfieldError && (error.code === 'limit' || error.code === 'convergence');
    if (!mendable || !this.engine.fallsBack) throw error;
    const placement = place(this.spec, this.choices, this.engine.cpu);
    this.warnings.push(`solved on the CPU, since the GPU could not (${error.message})`);
    return placement;
  }

  private checkAlive(signal?: AbortSignal): void {
    if (this.disposed || this.engine.disposed)
      throw new GreenfieldError(
        'disposed',
        `the ${this.disposed ? 'solver' : 'engine'} has been disposed of`,
      );
    signal?.throwIfAborted();
  }

  private release(): void {
    if (!this.engine.disposed) this.placement.dispose();
    if (this.ownsEngine) this.engine.dispose();
  }
}

function ignore(): void {}

async function makeSolver(problem: Problem, options: PlanOptions & SolveOptions): Promise<PlannedSolver> {
  const spec = parseProblem(problem);
  const choices = readSettings(spec, problem, options);
  checkOut(options.out, spec);
  options.signal?.throwIfAborted();
  const shared = options.engine as Backends | undefined;
  const engine = shared ?? (await createBackends(options));
  try {
    options.onProgress?.({ stage: 'plan', iterations: 0, error: 1 });
    options.signal?.throwIfAborted();
    return new PlannedSolver(spec, choices, engine, !shared);
  } catch (error) {
    if (!shared) engine.dispose();
    throw error;
  }
}

/** Does all the work that depends only on the grid, the geometry and the coefficients. */
export async function plan(problem: Problem, options: PlanOptions = {}): Promise<Solver> {
  checkOptions(options, PLAN_OPTIONS);
  return makeSolver(problem, options);
}

/** Plans, solves once, and frees all that it made. */
export async function solve(problem: Problem, options: PlanOptions & SolveOptions = {}): Promise<Solution> {
  const started = performance.now();
  checkOptions(options, [...PLAN_OPTIONS, 'out']);
  const { out, onProgress, signal } = options;
  const solver = await makeSolver(problem, options);
  try {
    return await solver.solve(undefined, { out, onProgress, signal }, started);
  } finally {
    solver.dispose();
  }
}

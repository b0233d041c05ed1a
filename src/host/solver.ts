// Plan once and solve many times; and the one-liner on top of that.
import { GreenfieldError } from '../kernels/errors.js';
import type { Progress } from './method.js';
import { checkOptions, checkOut, PLAN_OPTIONS, SOLVE_OPTIONS } from './options.js';
import type { PlanOptions, SolveOptions } from './options.js';
import { place, type Placement } from './placement.js';
import { withData } from './problem/data.js';
import { parseProblem, type ParsedSpec } from './problem/parse.js';
import type { Problem, ProblemData } from './problem/problem.js';
import { readSettings, type Choices } from './problem/settings.js';
import type { Spec } from './problem/spec.js';
import { makeSolution, noteWrite, type Solution } from './solution.js';
import { Tenancy, withEngine } from './tenancy.js';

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
  constructor(
    private readonly spec: ParsedSpec,
    private readonly choices: Choices,
    private readonly tenancy: Tenancy<Placement>,
  ) {}

  /** `started` is when the clock of `seconds` began, if that was before this solve. */
  async solve(data?: ProblemData, options: SolveOptions = {}, started?: number): Promise<Solution> {
    checkOptions(options, SOLVE_OPTIONS);
    const spec = data === undefined ? this.spec : withData(this.spec, data);
    checkOut(options.out, spec);
    return this.tenancy.inTurn(() => this.run(spec, options, started));
  }

  dispose(): void {
    this.tenancy.dispose();
  }

  private async run(spec: Spec, options: SolveOptions, started = performance.now()): Promise<Solution> {
    const { tenancy } = this;
    const { out, signal, onProgress } = options;
    const report = (progress: Progress): void => {
      onProgress?.(progress);
      tenancy.checkAlive(signal);
    };
    tenancy.checkAlive(signal);
    const values = out ?? allocate(spec.grid.size);
    noteWrite(values);
    const outcome = await tenancy.attempt(({ plan }) => plan.solve(spec, values, report));
    tenancy.checkAlive(signal);
    return makeSolution(spec, outcome, {
      values,
      method: tenancy.placement.method,
      reason: tenancy.placement.reason,
      order: this.choices.order,
      backend: tenancy.placement.backend,
      seconds: (performance.now() - started) / 1000,
      warnings: [...tenancy.warnings, ...outcome.warnings],
    });
  }
}

async function makeSolver(problem: Problem, options: PlanOptions & SolveOptions): Promise<PlannedSolver> {
  const spec = parseProblem(problem);
  const choices = readSettings(spec, problem, options);
  checkOut(options.out, spec);
  options.signal?.throwIfAborted();
  return withEngine(options, (engine, owned) => {
    options.onProgress?.({ stage: 'plan', iterations: 0, error: 1 });
    options.signal?.throwIfAborted();
    const tenancy = new Tenancy('solver', engine, owned, (gpu) => place(spec, choices, engine.cpu, gpu));
    return new PlannedSolver(spec, choices, tenancy);
  });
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

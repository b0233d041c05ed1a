// A problem as a linear system for another program to solve, and the way back to a solution.
import { GreenfieldError } from '../kernels/errors.js';
import { dot, maxNorm } from './linear/norms.js';
import { addProduct } from './linear/sparse.js';
import type { Assembled } from './method.js';
import { checkOptions } from './options.js';
import { place } from './placement.js';
import { describe, expected, isList, refuse } from './problem/check.js';
import { parseProblem } from './problem/parse.js';
import type { Problem, Settings } from './problem/problem.js';
import { readSettings, SETTING_NAMES, type Choices } from './problem/settings.js';
import type { Spec } from './problem/spec.js';
import { makeSolution, type Solution } from './solution.js';
import { withEngine } from './tenancy.js';

/** A x = b, with A square and regular, but in general not symmetric. Each row's largest entry is 1 in size. */
export interface LinearSystem {
  readonly method: string;
  readonly order: number;
  /** A in compressed rows: row i has the entries from `starts[i]` up to `starts[i + 1]`, by ascending column. */
  readonly matrix: {
    readonly starts: Int32Array;
    readonly columns: Int32Array;
    readonly values: Float64Array;
  };
  readonly rightSide: Float64Array;
  /** Makes a solution of x. It warns if the residual is too large for the tolerance, and throws if it is far too large. */
  finish(x: ArrayLike<number>): Solution;
}

/** A vector with a larger relative residual solves some other system. */
const FOREIGN = 1e-3;
/** No solver in f64 can be asked for a smaller one. */
const ROUND_OFF = 1e-13;

const SAME_PROBLEM = 'the problem, cells, method and order must be those that were exported';

function readVector(x: unknown, length: number): Float64Array {
  if (!isList(x)) expected('solution', `an array of length ${length}`, x);
  if (x.length !== length)
    refuse('solution', `has ${x.length} values, but this problem has ${length} unknowns; ${SAME_PROBLEM}`);
  for (let i = 0; i < length; i++)
    if (!Number.isFinite(x[i])) refuse(`solution[${i}]`, `is ${describe(x[i])}; did its solver diverge?`);
  return Float64Array.from(x as ArrayLike<number>);
}

/** |b - A x| / max(|x|, |b|), in 2-norms. */
function relativeResidual({ matrix, rightSide }: Assembled, x: Float64Array): number {
  const unit = Math.max(maxNorm(x), maxNorm(rightSide));
  if (unit === 0) return 0;
  const norm = (vector: Float64Array): number => {
    const scaled = vector.map((value) => value / unit);
    return Math.sqrt(dot(scaled, scaled));
  };
  const residual = rightSide.slice();
  addProduct(matrix, x, residual, -1);
  return norm(residual) / Math.max(norm(x), norm(rightSide));
}

/** The error is up to the condition number times the residual, and that number grows as cells^2. */
function judge(residual: number, { grid }: Spec, { tolerance }: Choices): string[] {
  const found = `has a relative residual of ${residual.toExponential(0)}`;
  if (!(residual <= FOREIGN))
    refuse(
      'solution',
      `${found}, so it does not solve this system; its solver must converge, and ${SAME_PROBLEM}`,
    );
  const error = residual * Math.max(...grid.cells) ** 2;
  if (error <= tolerance || residual <= ROUND_OFF) return [];
  return [
    `the solution ${found}, so its error may be ${error.toExponential(0)} of its size, above the tolerance ` +
      `of ${tolerance}; solve further, in double precision, and check that the problem has not changed`,
  ];
}

/** Plans on one thread, since only the host works, and keeps nothing of the plan. */
function assembleOnHost(spec: Spec, choices: Choices): Promise<Assembled> {
  return withEngine({ backend: 'cpu', threads: 1 }, (engine) => {
    const { plan, dispose } = place(spec, { ...choices, assemblesOnly: true }, engine.cpu);
    try {
      if (plan.assemble) return plan.assemble(spec);
      throw new GreenfieldError('unsupported', `${choices.method} forms no matrix; use immersed`, 'method');
    } finally {
      dispose();
      engine.dispose();
    }
  });
}

/** Forms the system that `solve` would solve. Here `auto` is `immersed`. There is nothing to dispose of. */
export async function assemble(problem: Problem, options: Settings = {}): Promise<LinearSystem> {
  const started = performance.now();
  checkOptions(options, SETTING_NAMES);
  const spec = parseProblem(problem);
  const asked = options.method ?? problem.method ?? 'auto';
  const choices = readSettings(spec, problem, { ...options, method: asked === 'auto' ? 'immersed' : asked });
  const system = await assembleOnHost(spec, choices);
  const setUp = performance.now() - started;

  const { method, reason, order } = choices;
  const { matrix, rightSide } = system;
  function finish(given: unknown): Solution {
    const resumed = performance.now();
    const x = readVector(given, rightSide.length);
    const doubts = judge(relativeResidual(system, x), spec, choices);
    const values = new Float64Array(spec.grid.size);
    const outcome = system.finish(x, values);
    const seconds = (setUp + performance.now() - resumed) / 1000;
    const warnings = [...doubts, ...outcome.warnings];
    return makeSolution(spec, outcome, { values, method, reason, order, backend: 'cpu', seconds, warnings });
  }
  return { method, order, matrix, rightSide, finish };
}

// `greenfield solve`
import { encodeNpy } from '../formats/npy.js';
import type { PlanOptions } from '../options.js';
import type { Problem } from '../problem/problem.js';
import { DEFAULT_TOLERANCE } from '../problem/settings.js';
import type { Solution } from '../solution.js';
import { solve } from '../solver.js';
import { solveFrom } from './export.js';
import { prepareOutputs, type Encoders } from './files.js';
import type { Flags } from './flags.js';
import { readProblemFile } from './problem.js';
import { showProgress, standardError } from './progress.js';
import { formatSummary, summarise } from './summary.js';

const ENCODERS: Encoders<Solution> = {
  '.npy': async ({ values, grid }) => encodeNpy(values, grid.cells.map((count) => count + 1).reverse()),
  '.png': async (solution) => [(await import('../formats/png.js')).encodePng(solution)],
};

function solveHere(
  problem: Problem,
  { backend, method, order, tolerance, threads }: Flags,
): Promise<Solution> {
  // `solve` checks what the cast claims.
  const options = { backend, method, order, tolerance, threads } as PlanOptions;
  const progress = showProgress(standardError(), tolerance ?? problem.tolerance ?? DEFAULT_TOLERANCE);
  return solve(problem, { ...options, onProgress: progress.update }).finally(progress.finish);
}

export async function solveFile(path: string, flags: Flags): Promise<void> {
  const { from, out = [] } = flags;
  const problem = await readProblemFile(path, flags);
  const write = await prepareOutputs(out, ENCODERS);
  const solution = await (from ? solveFrom(from, problem, flags) : solveHere(problem, flags));

  for (const warning of solution.warnings) console.error(`warning: ${warning}`);
  await write(solution);
  const summary = summarise(solution, out);
  console.log(flags.json ? JSON.stringify(summary) : formatSummary(summary));
}

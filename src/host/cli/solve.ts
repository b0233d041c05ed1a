// `greenfield solve`
import { parseJson } from '../formats/json.js';
import { encodeNpy } from '../formats/npy.js';
import type { PlanOptions } from '../options.js';
import { expected, isObject } from '../problem/check.js';
import type { Problem } from '../problem/problem.js';
import { DEFAULT_TOLERANCE } from '../problem/settings.js';
import type { Solution } from '../solution.js';
import { solve } from '../solver.js';
import { prepareOutputs, readTextFile, type Encoders } from './files.js';
import type { Flags } from './flags.js';
import { showProgress, standardError } from './progress.js';
import { formatSummary, summarise } from './summary.js';

const ENCODERS: Encoders<Solution> = {
  '.npy': async ({ values, grid }) => encodeNpy(values, grid.cells.map((count) => count + 1).reverse()),
  '.png': async (solution) => [(await import('../formats/png.js')).encodePng(solution)],
};

export async function solveFile(path: string, flags: Flags): Promise<void> {
  const { backend, method, order, tolerance, threads, out = [] } = flags;
  const { text, name } = await readTextFile(path);
  const file = parseJson(text, name);
  if (!isObject(file)) expected(path, 'a problem, {"box": ..., "cells": ..., ...}', file);
  const write = await prepareOutputs(out, ENCODERS);

  // `solve` checks what these casts claim.
  const problem = { ...file, cells: flags.cells ?? file.cells } as Problem;
  const options = { backend, method, order, tolerance, threads } as PlanOptions;
  const progress = showProgress(standardError(), tolerance ?? problem.tolerance ?? DEFAULT_TOLERANCE);
  const solution = await solve(problem, { ...options, onProgress: progress.update }).finally(progress.finish);

  for (const warning of solution.warnings) console.error(`warning: ${warning}`);
  await write(solution);
  const summary = summarise(solution, out);
  console.log(flags.json ? JSON.stringify(summary) : formatSummary(summary));
}

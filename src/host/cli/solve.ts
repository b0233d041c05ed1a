// `greenfield solve`
import type { PlanOptions } from '../options.js';
import { expected, isObject } from '../problem/check.js';
import type { Problem } from '../problem/problem.js';
import { DEFAULT_TOLERANCE } from '../problem/settings.js';
import { solve } from '../solver.js';
import { prepareOutput, readProblemFile, type Output } from './files.js';
import type { Flags } from './flags.js';
import { showProgress, standardError } from './progress.js';
import { formatSummary, summarise } from './summary.js';

export async function solveFile(path: string, flags: Flags): Promise<void> {
  const { backend, method, order, tolerance, threads, out = [] } = flags;
  const file = await readProblemFile(path);
  if (!isObject(file)) expected(path, 'a problem, {"box": ..., "cells": ..., ...}', file);
  const outputs: Output[] = [];
  for (const name of out) outputs.push(await prepareOutput(name));

  // `solve` checks what these casts claim.
  const problem = { ...file, cells: flags.cells ?? file.cells } as Problem;
  const options = { backend, method, order, tolerance, threads } as PlanOptions;
  const progress = showProgress(standardError(), tolerance ?? problem.tolerance ?? DEFAULT_TOLERANCE);
  const solution = await solve(problem, { ...options, onProgress: progress.update }).finally(progress.finish);

  for (const warning of solution.warnings) console.error(`warning: ${warning}`);
  for (const write of outputs) await write(solution);
  const summary = summarise(solution, out);
  console.log(flags.json ? JSON.stringify(summary) : formatSummary(summary));
}

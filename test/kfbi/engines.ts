// One engine of each kind for a test file. A missing adapter fails.
import { afterAll } from 'vitest';
import { createEngine, solve, type Engine, type PlanOptions, type Problem } from '../../src/index.js';

function shared(backend: 'cpu' | 'gpu') {
  let opened: Promise<Engine> | undefined;
  afterAll(async () => (await opened)?.dispose());
  const engine = () => (opened ??= createEngine({ backend }));
  const run = async (problem: Problem, options: PlanOptions = {}) =>
    solve(problem, { engine: await engine(), method: 'kfbi', ...options });
  return { backend, engine, run };
}

export const cpu = shared('cpu');
export const gpu = shared('gpu');
export const engines = [cpu, gpu];

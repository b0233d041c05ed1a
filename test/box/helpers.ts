import { afterAll } from 'vitest';
import { createEngine, solve, type Engine, type Problem } from '../../src/index.js';

/** Solves on an engine that the test file shares. */
function solverOn(backend: 'cpu' | 'gpu') {
  let opened: Promise<Engine> | undefined;
  afterAll(async () => (await opened)?.dispose());
  const engine = () => (opened ??= createEngine({ backend, threads: 1 }));
  const run = async (problem: object, options: object = {}) =>
    solve(problem as Problem, { ...options, engine: await engine() });
  return { backend, engine, run };
}

export const cpu = solverOn('cpu');
export const gpu = solverOn('gpu');
export const both = [cpu, gpu];

const KINDS = { D: 'dirichlet', N: 'neumann', P: 'periodic', O: 'open' } as const;

/** Walls from a text such as 'DN PP'. `data` gives the value on a Dirichlet or Neumann wall. */
export function walls(text: string, data: (letter: string) => unknown = () => 0) {
  return Object.fromEntries(
    text.split(' ').flatMap((pair, axis) =>
      [...pair].map((letter, side) => {
        const kind = KINDS[letter as keyof typeof KINDS];
        return ['xyz'[axis] + '-+'[side], 'DN'.includes(letter) ? { [kind]: data(letter) } : kind];
      }),
    ),
  );
}

/** The first entries of a list, one for each axis of the walls. */
export const perAxis = <Entry>(text: string, entries: Entry[]) => entries.slice(0, text.split(' ').length);

export const largest = (values: Float64Array) =>
  values.reduce((norm, value) => Math.max(norm, Math.abs(value)), 0);

/** The distance in the maximum norm, relative to the second array. */
export const distance = (values: Float64Array, reference: Float64Array) =>
  largest(values.map((value, node) => value - reference[node])) / largest(reference);

// `greenfield export`, and the way back: `greenfield solve --from`.
import { extname } from 'node:path';
import { assemble, type LinearSystem } from '../assemble.js';
import { decodeMarketVector, encodeMarketMatrix, encodeMarketVector } from '../formats/matrix-market.js';
import { decodePetscVector, encodePetsc } from '../formats/petsc.js';
import { refuse } from '../problem/check.js';
import type { Problem, Settings } from '../problem/problem.js';
import type { Solution } from '../solution.js';
import { formatOf, prepareOutputs, readBytes, readTextFile, type Encoders } from './files.js';
import type { Flags } from './flags.js';
import { readProblemFile } from './problem.js';
import { digits, formatRows } from './summary.js';

const SYSTEM: Encoders<LinearSystem> = {
  '.petsc': async ({ matrix, rightSide }) => encodePetsc(matrix, rightSide),
  '.mtx': async ({ matrix }) => encodeMarketMatrix(matrix),
};
const RIGHT_SIDE: Encoders<LinearSystem> = { '.mtx': async ({ rightSide }) => encodeMarketVector(rightSide) };

/** Each reads its file at once, so that a wrong path is found before the assembly tells the length. */
const READERS: Record<string, (path: string) => Promise<(length: number) => Float64Array>> = {
  async '.petsc'(path) {
    const vector = decodePetscVector(await readBytes(path), path);
    return () => vector;
  },
  async '.mtx'(path) {
    const { text } = await readTextFile(path);
    return (length) => decodeMarketVector(text, path, length);
  },
};

/** `assemble` checks what the cast claims. */
const settingsOf = ({ method, order, tolerance }: Flags): Settings =>
  ({ method, order, tolerance }) as Settings;

export async function exportFile(path: string, flags: Flags): Promise<void> {
  const { out = [] } = flags;
  if (out.length === 0) refuse('--out', 'missing; name the file to write, as system.petsc or system.mtx');
  const problem = await readProblemFile(path, flags);
  // A Matrix Market file holds one matrix. SuiteSparse's collection names the right side thus.
  const companions = out
    .filter((file) => /^\.mtx$/i.test(extname(file)))
    .map((file) => file.replace(/\.mtx$/i, '_b$&'));
  const writeSystem = await prepareOutputs(out, SYSTEM);
  const writeRightSide = await prepareOutputs(companions, RIGHT_SIDE);

  const started = performance.now();
  const system = await assemble(problem, settingsOf(flags));
  await writeSystem(system);
  await writeRightSide(system);

  const summary = {
    method: system.method,
    order: system.order,
    unknowns: system.rightSide.length,
    entries: system.matrix.values.length,
    seconds: (performance.now() - started) / 1000,
    files: [...out, ...companions],
  };
  const rows = [
    ['method', `${summary.method}, order ${summary.order}`],
    [
      'system',
      `${summary.unknowns} unknowns, ${summary.entries} entries, in ${digits(summary.seconds, 2)} s`,
    ],
  ];
  console.log(flags.json ? JSON.stringify(summary) : formatRows(rows, summary.files));
}

/** The solution whose unknowns another program has found, and written to `path`. */
export async function solveFrom(path: string, problem: Problem, flags: Flags): Promise<Solution> {
  for (const name of ['backend', 'threads'] as const)
    if (flags[name] !== undefined) refuse(`--${name}`, 'has no use with --from, which solves nothing');
  const vectorOf = await formatOf(path, READERS, '--from')(path);
  const system = await assemble(problem, settingsOf(flags));
  return system.finish(vectorOf(system.rightSide.length));
}

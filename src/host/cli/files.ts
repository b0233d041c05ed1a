// Reads problem files and writes solutions.
import { mkdir, readFile, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, extname, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { getSystemErrorMap } from 'node:util';
import { GreenfieldError } from '../../kernels/errors.js';
import { parseJson } from '../formats/json.js';
import { encodeNpy } from '../formats/npy.js';
import { decodeText } from '../formats/text.js';
import { refuse } from '../problem/check.js';
import type { Solution } from '../solution.js';
import { listOf } from '../suggest.js';

type Encoder = (solution: Solution) => Promise<Uint8Array[]>;

const ENCODERS = new Map<string, Encoder>([
  ['.npy', async ({ values, grid }) => encodeNpy(values, grid.cells.map((count) => count + 1).reverse())],
  ['.png', async (solution) => [(await import('../formats/png.js')).encodePng(solution)]],
]);

/** The system's words for a failed call, without the call. */
function causeOf(error: unknown): string {
  const { errno = 0, message } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno)?.[1] ?? message;
}

/** `-` is standard input. */
export async function readProblemFile(path: string): Promise<unknown> {
  const name = path === '-' ? 'standard input' : path;
  const bytes = await (path === '-' ? buffer(process.stdin) : readFile(path)).catch((error: unknown) =>
    refuse(name, `cannot be read: ${causeOf(error)}`),
  );
  return parseJson(decodeText(bytes), name);
}

/** Writes a file, which appears whole or not at all. */
export type Output = (solution: Solution) => Promise<void>;

/** Finds a bad name or an unwritable place now, rather than after a long solve. Makes the folder. */
export async function prepareOutput(path: string): Promise<Output> {
  const encoder = ENCODERS.get(extname(path).toLowerCase());
  if (!encoder)
    refuse('--out', `cannot tell the format of ${path}; end it in ${listOf([...ENCODERS.keys()])}`);
  // Renaming onto a link would replace the link, not the file that it points to.
  const target = await realpath(path).catch(() => path);
  const draft = join(dirname(target), `.${basename(target)}.${process.pid}`);
  const existing = await stat(target).catch(() => undefined);
  if (existing?.isFile() === false || path.endsWith('/'))
    refuse('--out', `cannot write ${path}: it is not a file`);
  try {
    await stat(dirname(target)).catch(() => mkdir(dirname(target), { recursive: true }));
    await writeFile(draft, '');
    await rm(draft);
  } catch (error) {
    refuse('--out', `cannot write ${path}: ${causeOf(error)}`);
  }

  return async (solution) => {
    const parts = await encoder(solution);
    try {
      await writeFile(draft, parts);
      await rename(draft, target);
    } catch (error) {
      await rm(draft, { force: true });
      throw new GreenfieldError('limit', `cannot write ${path}: ${causeOf(error)}`, '--out');
    }
  };
}

// Reads input files and writes results.
import { constants } from 'node:buffer';
import { mkdir, readFile, realpath, rename, rm, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, extname, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { getSystemErrorMap } from 'node:util';
import { GreenfieldError } from '../../kernels/errors.js';
import { decodeText } from '../formats/text.js';
import { refuse } from '../problem/check.js';
import { listOf } from '../suggest.js';

/** For each extension, the parts of a file. */
export type Encoders<Result> = Readonly<Record<string, (result: Result) => Promise<Iterable<Uint8Array>>>>;

/** The system's words for a failed call, without the call. */
function causeOf(error: unknown): string {
  const { errno = 0, message } = error as NodeJS.ErrnoException;
  return getSystemErrorMap().get(errno)?.[1] ?? message;
}

/** `-` is standard input. */
export function readBytes(path: string, name = path): Promise<Uint8Array> {
  return (path === '-' ? buffer(process.stdin) : readFile(path)).catch((error: unknown) =>
    refuse(name, `cannot be read: ${causeOf(error)}`),
  );
}

/** `-` is standard input. `name` is for messages. */
export async function readTextFile(path: string): Promise<{ text: string; name: string }> {
  const name = path === '-' ? 'standard input' : path;
  const bytes = await readBytes(path, name);
  if (bytes.length > constants.MAX_STRING_LENGTH)
    throw new GreenfieldError('limit', `has ${bytes.length} bytes, too many to read as text`, name);
  return { text: decodeText(bytes), name };
}

/** The entry for the extension of the path that `flag` gave. */
export function formatOf<Format>(
  path: string,
  formats: Readonly<Record<string, Format>>,
  flag: string,
): Format {
  return (
    formats[extname(path).toLowerCase()] ??
    refuse(flag, `cannot tell the format of ${path}; end it in ${listOf(Object.keys(formats))}`)
  );
}

/** Writes files, each of which appears whole or not at all. */
type Output<Result> = (result: Result) => Promise<void>;

/** A file that is `durable` is on the disk before it takes the place of the old one. */
export async function prepareFile(
  path: string,
  flag: string,
  durable = false,
): Promise<Output<Iterable<Uint8Array>>> {
  // Renaming onto a link would replace the link, not the file that it points to.
  const target = await realpath(path).catch(() => path);
  const draft = join(dirname(target), `.${basename(target)}.${process.pid}`);
  const existing = await stat(target).catch(() => undefined);
  if (existing?.isFile() === false || path.endsWith('/'))
    refuse(flag, `cannot write ${path}: it is not a file`);
  try {
    await stat(dirname(target)).catch(() => mkdir(dirname(target), { recursive: true }));
    await writeFile(draft, '');
    await rm(draft);
  } catch (error) {
    refuse(flag, `cannot write ${path}: ${causeOf(error)}`);
  }

  return async (parts) => {
    try {
      await writeFile(draft, parts, { flush: durable });
      await rename(draft, target);
    } catch (error) {
      await rm(draft, { force: true });
      throw new GreenfieldError('limit', `cannot write ${path}: ${causeOf(error)}`, flag);
    }
  };
}

/** Finds a bad name or an unwritable place now, rather than after a long solve. Makes the folders. */
export async function prepareOutputs<Result>(
  paths: string[],
  encoders: Encoders<Result>,
  flag = '--out',
): Promise<Output<Result>> {
  const outputs: Output<Result>[] = [];
  for (const path of paths) {
    const encode = formatOf(path, encoders, flag);
    const write = await prepareFile(path, flag);
    outputs.push(async (result) => write(await encode(result)));
  }
  return async (result) => {
    for (const write of outputs) await write(result);
  };
}

import type { Backend } from '../backend.js';
import { GreenfieldError } from '../errors.js';
import { Runtime } from './runtime.js';
import { findSpawn, parallelism } from './workers.js';
import { CpuWorkspace } from './workspace.js';

/** Beyond this the kernels wait for memory, so more threads have to be asked for. */
const DEFAULT_THREADS = 8;
const MAX_THREADS = 64;

export async function createCpuBackend({ threads }: { threads?: number } = {}): Promise<
  Backend<CpuWorkspace>
> {
  if (threads !== undefined && !(Number.isInteger(threads) && threads >= 1))
    throw new GreenfieldError('input', `must be a whole number, at least 1, not ${threads}`, 'threads');
  const wanted = Math.min(threads ?? Math.min(await parallelism(), DEFAULT_THREADS), MAX_THREADS);
  const runtime = await Runtime.create(wanted, wanted > 1 ? await findSpawn() : undefined);
  return {
    kind: 'cpu',
    description: `WASM SIMD, ${runtime.threads} ${runtime.threads === 1 ? 'thread' : 'threads'}`,
    maxLength: runtime.heap.capacity / 8,
    workspace: () => new CpuWorkspace(runtime),
    dispose: () => runtime.dispose(),
  };
}

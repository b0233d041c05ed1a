// How each platform starts a thread. A worker's errors are dropped: the team notices those that matter.
import { hasNodeModules, importOnServer } from '../platform.js';
import type { Spawn } from './team.js';

export async function parallelism(): Promise<number> {
  if (!hasNodeModules) return globalThis.navigator?.hardwareConcurrency ?? 1;
  return (await importOnServer<typeof import('node:os')>('node:os')).availableParallelism();
}

async function serverSpawn(): Promise<Spawn> {
  const { Worker } = await importOnServer<typeof import('node:worker_threads')>('node:worker_threads');
  return (source, message) => {
    const script = `require('node:worker_threads').parentPort.once('message', ${source})`;
    // The parent's flags would load its hooks into every worker, or make the script a module.
    const worker = new Worker(script, { eval: true, execArgv: [] });
    worker.on('error', () => {});
    worker.unref();
    worker.postMessage(message);
    return () => void worker.terminate();
  };
}

const browserSpawn: Spawn = (source, message) => {
  const script = `onmessage = ({ data }) => (${source})(data)`;
  const url = URL.createObjectURL(new Blob([script], { type: 'text/javascript' }));
  const worker = new Worker(url);
  worker.onerror = (event) => event.preventDefault();
  worker.postMessage(message);
  return () => {
    worker.terminate();
    URL.revokeObjectURL(url);
  };
};

/** Undefined where threads cannot share memory, as on a page that is not cross-origin isolated. */
export async function findSpawn(): Promise<Spawn | undefined> {
  if (typeof SharedArrayBuffer === 'undefined') return undefined;
  if (hasNodeModules) return serverSpawn();
  return globalThis.crossOriginIsolated && typeof Worker !== 'undefined' ? browserSpawn : undefined;
}

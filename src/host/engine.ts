// Chooses and owns the backends.
import type { Backend, HostWorkspace } from '../kernels/backend.js';
import { createCpuBackend } from '../kernels/cpu/backend.js';
import { GreenfieldError } from '../kernels/errors.js';
import { createGpuBackend } from '../kernels/gpu/backend.js';
import { expected, isObject, readChoice, readObject, refuse } from './problem/check.js';

export interface EngineOptions {
  /** `auto`, the default, takes a hardware GPU if there is one, and else the CPU. `gpu` never falls back. */
  readonly backend?: 'auto' | 'gpu' | 'cpu';
  /** CPU threads. Default: one per core, up to 8. */
  readonly threads?: number;
  /** A device of your own to solve on. It stays yours: `dispose` does not destroy it. */
  readonly device?: GPUDevice;
}

/** A device or a pool of threads, which any number of solvers may share. */
export interface Engine {
  readonly backend: 'gpu' | 'cpu';
  /** The adapter, or the thread count, in words. */
  readonly description: string;
  /** Frees the engine, and all solvers that were planned on it. */
  dispose(): void;
}

export const ENGINE_OPTIONS = ['backend', 'threads', 'device'];
const MAX_THREADS = 256;

/** An engine as solvers see it. There is always a CPU, for the f64 residuals. */
export class Backends implements Engine {
  readonly backend: 'gpu' | 'cpu';
  readonly description: string;
  disposed = false;

  constructor(
    readonly cpu: Backend<HostWorkspace>,
    readonly gpu: Backend | undefined,
    /** Whether the CPU may take over what the GPU cannot do. */
    readonly fallsBack: boolean,
  ) {
    this.backend = (gpu ?? cpu).kind;
    this.description = (gpu ?? cpu).description;
  }

  dispose(): void {
    if (this.disposed) return;
    this.disposed = true;
    this.gpu?.dispose();
    this.cpu.dispose();
  }
}

/** Looking for an adapter is slow, so a search in vain is not repeated. */
let hasNoHardwareGpu = false;

async function findHardwareGpu(): Promise<Backend | undefined> {
  if (hasNoHardwareGpu) return undefined;
  try {
    return await createGpuBackend({ software: false });
  } catch (error) {
    if (!(error instanceof GreenfieldError && error.code === 'device')) throw error;
    hasNoHardwareGpu = true;
    return undefined;
  }
}

export async function createBackends({
  backend = 'auto',
  threads,
  device,
}: EngineOptions): Promise<Backends> {
  readChoice(backend, 'backend', ['auto', 'gpu', 'cpu']);
  if (threads !== undefined && !(Number.isInteger(threads) && threads >= 1 && threads <= MAX_THREADS))
    expected('threads', `a whole number from 1 to ${MAX_THREADS}`, threads);
  if (device !== undefined && !(isObject(device) && 'queue' in device))
    expected('device', 'a GPUDevice', device);
  if (device && backend === 'cpu') refuse('device', 'cannot be used with the cpu backend');

  const fallsBack = backend === 'auto' && !device;
  const gpu =
    backend === 'cpu' ? undefined : await (fallsBack ? findHardwareGpu() : createGpuBackend({ device }));
  try {
    return new Backends(await createCpuBackend({ threads }), gpu, fallsBack);
  } catch (error) {
    gpu?.dispose();
    throw error;
  }
}

export async function createEngine(options: EngineOptions = {}): Promise<Engine> {
  readObject(options, 'options', ENGINE_OPTIONS);
  return createBackends(options);
}

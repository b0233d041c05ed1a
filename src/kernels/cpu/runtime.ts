// The compiled kernels, the memory that they work on, and the threads that run them.
import { GreenfieldError } from '../errors.js';
import { Heap } from './heap.js';
import { Team, type Job, type Kernel, type Spawn } from './team.js';
import { base64, kernelNames, memoryFlagsAt } from './wasm.generated.js';

const MAX_PAGES = 65536;
const SHARED_FLAG = 2;
const SCALE = kernelNames.indexOf('scale');

const modules = new Map<boolean, Promise<WebAssembly.Module>>();

/** A module must declare whether its memory is shared. The code is the same either way. */
function binary(shared: boolean): Uint8Array<ArrayBuffer> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  if (shared) bytes[memoryFlagsAt] |= SHARED_FLAG;
  return bytes;
}

function compile(shared: boolean): Promise<WebAssembly.Module> {
  if (!modules.has(shared)) modules.set(shared, WebAssembly.compile(binary(shared)));
  return modules.get(shared)!;
}

/** The kernels on a memory that belongs to no backend. */
export function instantiateAlone(memory: WebAssembly.Memory): WebAssembly.Exports {
  return new WebAssembly.Instance(new WebAssembly.Module(binary(false)), { env: { memory } }).exports;
}

/** Phones refuse to reserve the whole address space. */
export function createHeap(shared: boolean): Heap {
  for (let maximum = MAX_PAGES; maximum >= MAX_PAGES / 32; maximum /= 2) {
    try {
      return new Heap(new WebAssembly.Memory({ initial: 1, maximum, shared }), maximum);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
    }
  }
  throw new GreenfieldError('limit', 'there is no memory for another CPU backend');
}

export class Runtime {
  disposed = false;

  private constructor(
    readonly heap: Heap,
    private readonly kernels: readonly Kernel[],
    readonly team: Team | undefined,
  ) {}

  /** Without `spawn` there is one thread, and the memory is not shared. */
  static async create(threads: number, spawn: Spawn | undefined, patience?: number): Promise<Runtime> {
    const module = await compile(spawn !== undefined);
    const heap = createHeap(spawn !== undefined);
    const { exports } = await WebAssembly.instantiate(module, { env: { memory: heap.memory } });
    const kernels = kernelNames.map((name) => exports[name] as Kernel);
    return new Runtime(heap, kernels, spawn && new Team(threads, spawn, module, heap, patience));
  }

  get threads(): number {
    return this.team?.threads ?? 1;
  }

  run(job: Job, argument: number): void {
    const kernel = this.kernels[job.kernel];
    if (this.team?.wants(job)) this.team.run(job, kernel, argument);
    else for (let task = 0; task < job.tasks; task++) kernel(job.record, task, job.scratch, argument);
  }

  /** Multiplies doubles in place, on this thread. */
  scale(address: number, bytes: number, factor: number): void {
    this.kernels[SCALE](address, address, bytes, factor);
  }

  dispose(): void {
    this.disposed = true;
    this.team?.dismiss();
  }
}

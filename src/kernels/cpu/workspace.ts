import type { HostWorkspace, Vector } from '../backend.js';
import { GreenfieldError } from '../errors.js';
import { wholeLines, type Block } from './heap.js';
import type { Runtime } from './runtime.js';
import type { Job } from './team.js';
import { kernelNames, layouts } from './wasm.generated.js';

type Layouts = typeof layouts;
type Layout = Record<string, readonly [offset: number, bytes: number]>;
type Fields<Name extends keyof Layouts> = { [Field in keyof Layouts[Name]]?: number };
export type KernelName = (typeof kernelNames)[number];

/** Each thread's own room, within one allocation. */
export type Scratch = Pick<Job, 'scratch' | 'scratchBytes'>;
const NO_SCRATCH: Scratch = { scratch: 0, scratchBytes: 0 };

/** Entries that a scaled write copies at a time, to find them still in the cache. */
const PIECE = 2048;

/** The cost of a task, in nanoseconds: long beside claiming it, and short beside a job. */
const TASK_COST = 25e3;

/** How many items of the given cost make a task; a multiple of `multiple`. */
export function batchSize(itemCost: number, multiple = 1): number {
  return Math.ceil(TASK_COST / itemCost / multiple) * multiple;
}

class CpuVector implements Vector {
  constructor(
    readonly owner: CpuWorkspace,
    readonly address: number,
    readonly length: number,
  ) {}
}

export class CpuWorkspace implements HostWorkspace {
  readonly kind = 'cpu';
  readonly epsilon = Number.EPSILON / 2;
  readonly cheapReads = true;
  private readonly blocks: Block[] = [];
  private disposed = false;

  constructor(private readonly runtime: Runtime) {
    this.assertAlive();
  }

  vector(length: number): Vector {
    return new CpuVector(this, this.allocate(8 * length, 'zeros'), length);
  }

  view(vector: Vector): Float64Array {
    return new Float64Array(this.runtime.heap.memory.buffer, this.address(vector), vector.length);
  }

  write(vector: Vector, values: Float64Array, scale = 1): void {
    const entries = this.viewLike(vector, values);
    if (scale === 1) return entries.set(values);
    // A copy and a SIMD pass are several times as fast as one loop in JavaScript.
    for (let from = 0; from < entries.length; from += PIECE) {
      const piece = values.subarray(from, from + PIECE);
      entries.set(piece, from);
      this.runtime.scale(entries.byteOffset + 8 * from, piece.byteLength, scale);
    }
  }

  async read(vector: Vector, out: Float64Array, scale = 1): Promise<void> {
    out.set(this.viewLike(vector, out));
    if (scale !== 1) for (let i = 0; i < out.length; i++) out[i] *= scale;
  }

  dispose(): void {
    this.disposed = true;
    for (const block of this.blocks.splice(0)) this.runtime.heap.free(block);
  }

  // The rest is for the planners of kernels.

  get threads(): number {
    return this.runtime.threads;
  }

  get memory(): WebAssembly.Memory {
    return this.runtime.heap.memory;
  }

  address(vector: Vector): number {
    this.assertAlive();
    if (!(vector instanceof CpuVector) || vector.owner.runtime !== this.runtime)
      throw new TypeError('The vector belongs to another backend.');
    vector.owner.assertAlive();
    return vector.address;
  }

  /** Memory with `any` contents is not touched, so it costs nothing until it is used. */
  allocate(bytes: number, contents: 'zeros' | 'any'): number {
    this.assertAlive();
    const block = this.runtime.heap.allocate(bytes, contents);
    this.blocks.push(block);
    return block.address;
  }

  /** Allocated memory, not a copy. The next allocation may invalidate the view. */
  doubles(address: number, length: number): Float64Array {
    this.assertAlive();
    return new Float64Array(this.runtime.heap.memory.buffer, address, length);
  }

  /** Copies an array in, and returns its address. */
  table(values: Float64Array | Int32Array): number {
    const address = this.allocate(values.byteLength, 'any');
    const Entries = values instanceof Int32Array ? Int32Array : Float64Array;
    new Entries(this.runtime.heap.memory.buffer, address, values.length).set(values);
    return address;
  }

  /** Makes an instance of one of the kernels' classes. Fields that are left out are 0, or null. */
  record<Name extends keyof Layouts>(name: Name, fields: Fields<Name>): number {
    const layout: Layout = layouts[name];
    const address = this.allocate(Object.values(layout).at(-1)![0] + 8, 'zeros');
    this.amend(name, address, fields);
    return address;
  }

  /** Changes some fields of a record, between jobs. */
  amend<Name extends keyof Layouts>(name: Name, address: number, fields: Fields<Name>): void {
    this.assertAlive();
    const layout: Layout = layouts[name];
    const record = new DataView(this.runtime.heap.memory.buffer, address);
    for (const field in fields) {
      if (!(field in layout)) continue;
      const [offset, bytes] = layout[field];
      if (bytes === 8) record.setFloat64(offset, fields[field] ?? 0, true);
      else record.setUint32(offset, fields[field] ?? 0, true);
    }
  }

  scratch(bytes: number): Scratch {
    const scratchBytes = wholeLines(bytes);
    return { scratch: this.allocate(scratchBytes * this.threads, 'any'), scratchBytes };
  }

  /** Plans `tasks` calls of a kernel, which together take about `cost` nanoseconds. */
  job(
    name: KernelName,
    record: number,
    tasks: number,
    cost: number,
    scratch = NO_SCRATCH,
  ): (argument?: number) => void {
    const job: Job = { kernel: kernelNames.indexOf(name), record, tasks, cost, ...scratch };
    return (argument = 0) => {
      this.assertAlive();
      this.runtime.run(job, argument);
    };
  }

  private viewLike(vector: Vector, array: Float64Array): Float64Array {
    if (array.length !== vector.length)
      throw new RangeError(`An array of ${array.length} values does not match a vector of ${vector.length}.`);
    return this.view(vector);
  }

  assertAlive(): void {
    if (this.disposed || this.runtime.disposed)
      throw new GreenfieldError(
        'disposed',
        `the CPU ${this.disposed ? 'workspace' : 'backend'} was disposed of`,
      );
    if (this.runtime.team?.lost) throw new GreenfieldError('device', 'the CPU backend lost a worker thread');
  }
}

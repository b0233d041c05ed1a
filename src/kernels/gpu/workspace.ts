import { GROUP_SIZE, type Shader } from '../../shaders/shader.js';
import type { Step, Vector, Workspace } from '../backend.js';
import { GreenfieldError } from '../errors.js';
import type { GpuBackend } from './backend.js';
import { Usage } from './flags.js';
import { LAUNCH_BYTES, uniformBytes, type Launch } from './pipelines.js';
import { Queue, type Dispatch } from './queue.js';

interface Storage {
  readonly buffer: GPUBuffer;
  readonly id: number;
}

type Binding = Pick<Dispatch, 'pipeline' | 'bindGroup'>;

/** WebGPU binds no array without room for one element. */
const MIN_BYTES = 32;
const MAX_GROUPS = 65535;
/** Writes are rounded to f32 this many entries at a time. */
const CHUNK = 2 ** 18;
/** Unplanned launches take these many places for their uniforms in turn. */
const RING = 256;

export class GpuWorkspace implements Workspace {
  readonly kind = 'gpu';
  readonly epsilon = 2 ** -24;
  readonly cheapReads = false;
  /** @internal */
  readonly queue: Queue;

  private readonly buffers: GPUBuffer[] = [];
  private readonly vectors = new Map<Vector, Storage>();
  private readonly shares = new Map<string, unknown>();
  /** Staging buffers that earlier reads have finished with, by size. */
  private readonly idle = new Map<number, GPUBuffer[]>();
  private launches = 0;
  private chunk?: Float32Array<ArrayBuffer>;
  private disposed = false;

  constructor(readonly backend: GpuBackend) {
    this.queue = new Queue(backend.device, backend.counters);
  }

  vector(length: number): Vector {
    this.checkFits(length);
    const vector = { length };
    const buffer = this.buffer(4 * length, Usage.STORAGE | Usage.COPY_SRC | Usage.COPY_DST);
    this.vectors.set(vector, { buffer, id: this.vectors.size });
    return vector;
  }

  /** Throws a `limit` error if one binding cannot hold that many numbers. */
  checkFits(length: number, what = 'an array'): void {
    const { maxLength } = this.backend;
    if (length <= maxLength) return;
    throw new GreenfieldError(
      'limit',
      `${what} needs ${length} numbers, and this GPU binds at most ${maxLength}`,
    );
  }

  /** A new vector with these very bits, for shaders to read as they see fit. */
  table(words: Float32Array | Int32Array): Vector {
    const vector = this.vector(words.length);
    this.upload(this.bufferOf(vector), 0, words);
    return vector;
  }

  /** What `make` returned when this key was first used: for tables and scratch that plans can share. */
  shared<Value>(key: string, make: () => Value): Value {
    if (!this.shares.has(key)) this.shares.set(key, make());
    return this.shares.get(key) as Value;
  }

  /** The vector's f32 entries, to bind or to copy. They are up to date after `queue.submit()`. */
  bufferOf(vector: Vector): GPUBuffer {
    return this.storage(vector).buffer;
  }

  write(vector: Vector, values: Float64Array, scale = 1): void {
    const buffer = this.bufferOf(vector);
    const chunk = (this.chunk ??= new Float32Array(CHUNK));
    // A write goes straight to the device's queue, and would overtake the recorded steps.
    this.queue.submit();
    for (let start = 0; start < vector.length; start += CHUNK) {
      const count = Math.min(CHUNK, vector.length - start);
      for (let i = 0; i < count; i++) chunk[i] = scale * values[start + i];
      this.upload(buffer, start, chunk.subarray(0, count));
    }
  }

  /** Sets the start of the vector to these very bits. */
  writeWords(vector: Vector, words: Float32Array | Int32Array | Uint32Array): void {
    const buffer = this.bufferOf(vector);
    this.queue.submit();
    this.upload(buffer, 0, words);
  }

  /** Reads the first `length` entries. Staging buffers come in few sizes, so that reads can share them. */
  async read(vector: Vector, out: Float64Array, scale = 1, length = vector.length): Promise<void> {
    const buffer = this.bufferOf(vector);
    const bytes = Math.min(buffer.size, 2 ** Math.ceil(Math.log2(Math.max(4 * length, MIN_BYTES))));
    const idle = this.idle.get(bytes) ?? [];
    this.idle.set(bytes, idle);
    const staging = idle.pop() ?? this.buffer(bytes, Usage.MAP_READ | Usage.COPY_DST);
    await this.queue.read(buffer, staging, (values) => {
      for (let i = 0; i < length; i++) out[i] = scale * values[i];
    });
    idle.push(staging);
  }

  /** Binds the shader to its arrays, and returns a step for each launch. */
  plan<Uniform extends string, Name extends string>(
    shader: Shader<Uniform, Name>,
    arrays: Readonly<Record<NoInfer<Name>, Vector>>,
    launches: readonly Launch<NoInfer<Uniform>>[],
  ): Step[] {
    const uniforms = this.uniforms(Math.max(launches.length, 1));
    this.upload(uniforms, 0, uniformBytes(shader, launches));
    const binding = this.bind(shader, uniforms, arrays);
    return launches.map(({ count }, place) => {
      const dispatch = dispatchOf(shader, binding, place, count);
      return () => {
        this.checkOpen();
        this.queue.dispatch(dispatch);
      };
    });
  }

  /** `plan` for a single launch. */
  step<Uniform extends string, Name extends string>(
    shader: Shader<Uniform, Name>,
    arrays: Readonly<Record<NoInfer<Name>, Vector>>,
    launch: Launch<NoInfer<Uniform>>,
  ): Step {
    return this.plan(shader, arrays, [launch])[0];
  }

  /** Queues a launch whose uniforms no plan could know. The shader is bound to these arrays only once. */
  launch<Uniform extends string, Name extends string>(
    shader: Shader<Uniform, Name>,
    arrays: Readonly<Record<NoInfer<Name>, Vector>>,
    launch: Launch<NoInfer<Uniform>>,
  ): void {
    const ids = (Object.keys(shader.arrays) as Name[]).map((name) => this.storage(arrays[name]).id);
    const ring = this.shared('ring', () => this.uniforms(RING));
    const binding = this.shared(`${shader.name} on ${ids.join()}`, () => this.bind(shader, ring, arrays));
    const place = this.launches++ % RING;
    // The last turn's launches must be under way before their uniforms are overwritten.
    if (place === 0) this.queue.submit();
    this.upload(ring, (place * LAUNCH_BYTES) / 4, uniformBytes(shader, [launch]));
    this.queue.dispatch(dispatchOf(shader, binding, place, launch.count));
  }

  dispose(): void {
    this.disposed = true;
    this.queue.fail(disposal());
    for (const buffer of this.buffers.splice(0)) buffer.destroy();
    this.vectors.clear();
    this.shares.clear();
    this.backend.workspaces.delete(this);
  }

  private checkOpen(): void {
    if (this.disposed) throw disposal();
  }

  private storage(vector: Vector): Storage {
    this.checkOpen();
    const storage = this.vectors.get(vector);
    if (!storage) throw new GreenfieldError('input', 'the vector belongs to another workspace');
    return storage;
  }

  private uniforms(launches: number): GPUBuffer {
    return this.buffer(launches * LAUNCH_BYTES, Usage.UNIFORM | Usage.COPY_DST);
  }

  private bind(shader: Shader, uniforms: GPUBuffer, arrays: Readonly<Record<string, Vector>>): Binding {
    const { device, pipelines, counters } = this.backend;
    const resources: GPUBufferBinding[] = [{ buffer: uniforms, size: LAUNCH_BYTES }];
    for (const name of Object.keys(shader.arrays)) resources.push({ buffer: this.bufferOf(arrays[name]) });
    const entries = resources.map((resource, binding) => ({ binding, resource }));
    const { pipeline, layout } = this.queue.watch(() => pipelines.get(shader));
    counters.bindGroups++;
    return { pipeline, bindGroup: this.queue.watch(() => device.createBindGroup({ layout, entries })) };
  }

  private buffer(bytes: number, usage: number): GPUBuffer {
    this.checkOpen();
    const { device, counters } = this.backend;
    const buffer = this.queue.watch(() => device.createBuffer({ size: Math.max(bytes, MIN_BYTES), usage }));
    this.buffers.push(buffer);
    counters.buffers++;
    return buffer;
  }

  private upload(buffer: GPUBuffer, start: number, words: ArrayBufferView): void {
    const { queue } = this.backend.device;
    if (words.byteLength === 0) return;
    this.queue.watch(() => queue.writeBuffer(buffer, 4 * start, words as ArrayBufferView<ArrayBuffer>));
  }
}

/** `count` items, with the uniforms at that place of the binding's buffer. */
function dispatchOf({ team }: Shader, binding: Binding, place: number, count: number): Dispatch {
  const groups = team ? count : Math.ceil(count / GROUP_SIZE);
  const rows = Math.ceil(groups / MAX_GROUPS) || 1;
  const columns = Math.ceil(groups / rows);
  return { ...binding, offsets: [place * LAUNCH_BYTES], columns, rows, threads: count * (team ?? 1) };
}

function disposal(): GreenfieldError {
  return new GreenfieldError('disposed', 'the GPU workspace has been disposed of');
}

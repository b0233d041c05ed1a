import { GROUP_SIZE, type Shader } from '../../shaders/shader.js';
import type { Step, Vector, Workspace } from '../backend.js';
import { GreenfieldError } from '../errors.js';
import type { GpuBackend } from './backend.js';
import { Usage } from './flags.js';
import { LAUNCH_BYTES, uniformBytes, type Launch } from './pipelines.js';
import { Queue, type Dispatch } from './queue.js';

interface Storage {
  readonly buffer: GPUBuffer;
  /** Staging buffers that earlier reads have finished with. */
  readonly idle: GPUBuffer[];
}

/** WebGPU binds no array without room for one element. */
const MIN_BYTES = 32;
const MAX_GROUPS = 65535;
/** Writes are rounded to f32 this many entries at a time. */
const CHUNK = 2 ** 18;

export class GpuWorkspace implements Workspace {
  readonly kind = 'gpu';
  readonly epsilon = 2 ** -24;
  readonly cheapReads = false;
  /** @internal */
  readonly queue: Queue;

  private readonly buffers: GPUBuffer[] = [];
  private readonly vectors = new Map<Vector, Storage>();
  private readonly shares = new Map<string, unknown>();
  private chunk?: Float32Array<ArrayBuffer>;
  private disposed = false;

  constructor(readonly backend: GpuBackend) {
    this.queue = new Queue(backend.device, backend.counters);
  }

  vector(length: number): Vector {
    this.checkFits(length);
    const vector = { length };
    const buffer = this.buffer(4 * length, Usage.STORAGE | Usage.COPY_SRC | Usage.COPY_DST);
    this.vectors.set(vector, { buffer, idle: [] });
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

  async read(vector: Vector, out: Float64Array, scale = 1): Promise<void> {
    const { buffer, idle } = this.storage(vector);
    const staging = idle.pop() ?? this.buffer(buffer.size, Usage.MAP_READ | Usage.COPY_DST);
    await this.queue.read(buffer, staging, (values) => {
      for (let i = 0; i < vector.length; i++) out[i] = scale * values[i];
    });
    idle.push(staging);
  }

  /** Binds the shader to its arrays, and returns a step for each launch. */
  plan<Uniform extends string, Name extends string>(
    shader: Shader<Uniform, Name>,
    arrays: Readonly<Record<NoInfer<Name>, Vector>>,
    launches: readonly Launch<NoInfer<Uniform>>[],
  ): Step[] {
    const { device, pipelines, counters } = this.backend;
    const uniforms = this.buffer(Math.max(launches.length, 1) * LAUNCH_BYTES, Usage.UNIFORM | Usage.COPY_DST);
    this.upload(uniforms, 0, uniformBytes(shader, launches));
    const resources: GPUBufferBinding[] = [{ buffer: uniforms, size: LAUNCH_BYTES }];
    for (const name of Object.keys(shader.arrays) as Name[])
      resources.push({ buffer: this.bufferOf(arrays[name]) });
    const entries = resources.map((resource, binding) => ({ binding, resource }));
    const { pipeline, layout } = this.queue.watch(() => pipelines.get(shader));
    const bindGroup = this.queue.watch(() => device.createBindGroup({ layout, entries }));
    counters.bindGroups++;

    return launches.map(({ count }, index) => {
      const groups = shader.team ? count : Math.ceil(count / GROUP_SIZE);
      const rows = Math.ceil(groups / MAX_GROUPS) || 1;
      const dispatch: Dispatch = {
        pipeline,
        bindGroup,
        offsets: [index * LAUNCH_BYTES],
        columns: Math.ceil(groups / rows),
        rows,
        threads: count * (shader.team ?? 1),
      };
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

function disposal(): GreenfieldError {
  return new GreenfieldError('disposed', 'the GPU workspace has been disposed of');
}

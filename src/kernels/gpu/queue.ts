// One workspace's commands, and what went wrong with them. WebGPU reports errors late and then
// carries on with zeros, so every call is made inside error scopes, and a read waits for their verdicts.
import { GreenfieldError } from '../errors.js';
import type { GpuCounters } from './backend.js';
import { MAP_MODE_READ } from './flags.js';

export interface Dispatch {
  readonly pipeline: GPUComputePipeline;
  readonly bindGroup: GPUBindGroup;
  readonly offsets: readonly number[];
  readonly columns: number;
  readonly rows: number;
  readonly threads: number;
}

interface Read {
  readonly staging: GPUBuffer;
  deliver(values: Float32Array): void;
  reject(error: GreenfieldError): void;
}

/** Bounds on one submit, so that the device starts early, and no watchdog takes it for hung. */
const MAX_DISPATCHES = 512;
const MAX_THREADS = 2 ** 24;

const SCOPES: GPUErrorFilter[] = ['validation', 'internal', 'out-of-memory'];

export class Queue {
  private encoder?: GPUCommandEncoder;
  private pass?: GPUComputePassEncoder;
  private dispatches = 0;
  private threads = 0;
  /** Settles when all calls so far have been judged. */
  private verdicts: Promise<unknown> = Promise.resolve();
  private failure?: GreenfieldError;
  /** The reads of this tick, and all that are unanswered. */
  private batch: Read[] = [];
  private readonly pending = new Set<Read>();

  constructor(
    private readonly device: GPUDevice,
    private readonly counters: GpuCounters,
  ) {}

  /** Makes calls to the device. The scopes close at once: the device's other users keep their errors. */
  watch<Result>(calls: () => Result): Result {
    for (const filter of SCOPES) this.device.pushErrorScope(filter);
    try {
      return calls();
    } finally {
      const errors = Promise.all(SCOPES.map(() => this.device.popErrorScope()));
      // In the order of the calls, since the first error is the cause of the rest.
      this.verdicts = Promise.allSettled([errors, this.verdicts]).then(([verdict]) => {
        if (verdict.status === 'rejected') return this.fail(deviceError(verdict.reason as Error));
        const [memory, internal, validation] = verdict.value;
        if (memory) this.fail(new GreenfieldError('limit', `the GPU is out of memory: ${memory.message}`));
        const other = internal ?? validation;
        if (other) this.fail(deviceError(other));
      });
    }
  }

  /** From now on nothing runs, and every read rejects with the first failure. */
  fail(error: GreenfieldError): void {
    this.failure ??= error;
    this.encoder = this.pass = undefined;
    for (const read of this.pending) read.reject(this.failure);
    this.pending.clear();
  }

  dispatch({ pipeline, bindGroup, offsets, columns, rows, threads }: Dispatch): void {
    if (this.failure || threads === 0) return;
    this.encoder ??= this.device.createCommandEncoder();
    this.pass ??= this.encoder.beginComputePass();
    this.pass.setPipeline(pipeline);
    this.pass.setBindGroup(0, bindGroup, offsets);
    this.pass.dispatchWorkgroups(columns, rows);
    this.counters.dispatches++;
    this.threads += threads;
    if (++this.dispatches >= MAX_DISPATCHES || this.threads >= MAX_THREADS) this.submit();
  }

  submit(): void {
    const { encoder } = this;
    if (!encoder) return;
    this.watch(() => {
      this.endPass();
      this.device.queue.submit([encoder.finish()]);
    });
    this.encoder = undefined;
    this.dispatches = this.threads = 0;
    this.counters.submits++;
  }

  /** Copies `buffer` as it is now to `staging`, and lends the entries to `use` when they arrive. */
  read(buffer: GPUBuffer, staging: GPUBuffer, use: (values: Float32Array) => void): Promise<void> {
    if (this.failure) return Promise.reject(this.failure);
    this.endPass();
    this.encoder ??= this.device.createCommandEncoder();
    this.encoder.copyBufferToBuffer(buffer, 0, staging, 0, staging.size);
    return new Promise((resolve, reject) => {
      const read: Read = { staging, deliver: (values) => resolve(use(values)), reject };
      this.pending.add(read);
      if (this.batch.push(read) === 1) queueMicrotask(() => void this.roundTrip());
    });
  }

  private async roundTrip(): Promise<void> {
    const reads = this.batch;
    this.batch = [];
    if (this.failure) return;
    try {
      this.submit();
      this.counters.readbacks++;
      const mapped = this.watch(() => reads.map(({ staging }) => staging.mapAsync(MAP_MODE_READ)));
      // A verdict explains a failed map better than the map's own rejection does.
      await Promise.allSettled([this.verdicts, ...mapped]);
      await Promise.all(mapped);
      if (this.failure) return;
      for (const read of reads) {
        read.deliver(new Float32Array(read.staging.getMappedRange()));
        read.staging.unmap();
        this.pending.delete(read);
      }
    } catch (cause) {
      this.fail(deviceError(cause as Error));
    }
  }

  private endPass(): void {
    this.pass?.end();
    this.pass = undefined;
  }
}

function deviceError({ message }: { message: string }): GreenfieldError {
  return new GreenfieldError('device', `the GPU device failed: ${message}`);
}

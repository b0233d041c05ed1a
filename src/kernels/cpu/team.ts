// Worker threads that help with the tasks of a job. The calling thread takes tasks too, and waits
// only for those already begun, so a worker that is slow to start, or never does, delays nothing.
// The plan fixes the tasks, and they are independent: results do not depend on who runs them.
import { GreenfieldError } from '../errors.js';
import type { Heap } from './heap.js';
import { kernelNames } from './wasm.generated.js';

export type Kernel = (record: number, task: number, scratch: number, argument: number) => void;

export interface Job {
  /** An index into `kernelNames`. */
  readonly kernel: number;
  readonly record: number;
  readonly tasks: number;
  /** Roughly the nanoseconds that one thread needs. */
  readonly cost: number;
  /** Thread t owns `scratchBytes` bytes from scratch + t scratchBytes. */
  readonly scratch: number;
  readonly scratchBytes: number;
}

/** Starts a worker that calls the function `source` on `message`, and returns how to stop it. */
export type Spawn = (source: string, message: unknown) => () => void;

// The board that all threads read, as indices of 32-bit words.
const UNCLAIMED = 0;
const UNFINISHED = 1;
const FAILED = 2;
const KERNEL = 3;
const RECORD = 4;
const TASKS = 5;
const SCRATCH = 6;
const SCRATCH_BYTES = 7;
const ARGUMENT = 8;
const PAGES = 9;

/** Reads of the board before a thread sleeps: enough to bridge the stages of one solve. */
const SPINS = 20_000;
/** The cost below which waking a worker does not pay. */
const SMALL_JOB = 60e3;
/** Workers start once the jobs that they could have shared have cost about as much as starting them. */
const START_AFTER = 30e6;
/** A worker that holds a task for this many naps is taken for dead. A suspended machine counts one. */
const PATIENCE = 300;
const NAP_MS = 100;

/** Text, which no bundler rewrites. A job is read after the claim, which keeps it on the board. */
const WORKER = `({ module, memory, board, thread }) => {
  const { exports } = new WebAssembly.Instance(module, { env: { memory } });
  const kernels = ${JSON.stringify(kernelNames)}.map((name) => exports[name]);
  for (let idle = 0, pages = 0; ; ) {
    const left = Atomics.load(board, ${UNCLAIMED});
    if (left === 0) {
      if (++idle > ${SPINS}) Atomics.wait(board, ${UNCLAIMED}, 0);
    } else if (Atomics.compareExchange(board, ${UNCLAIMED}, left, left - 1) === left) {
      try {
        if (pages !== board[${PAGES}]) pages = memory.grow(0); // Learns of growth on another thread.
        const scratch = board[${SCRATCH}] + thread * board[${SCRATCH_BYTES}];
        kernels[board[${KERNEL}]](board[${RECORD}], board[${TASKS}] - left, scratch, board[${ARGUMENT}]);
      } catch {
        Atomics.store(board, ${FAILED}, 1);
      }
      if (Atomics.sub(board, ${UNFINISHED}, 1) === 1) Atomics.notify(board, ${UNFINISHED});
      idle = 0;
    }
  }
}`;

/** Stops the workers of a team that was dropped without being dismissed. */
const orphans = new FinalizationRegistry<(() => void)[]>((stops) => stops.forEach((stop) => stop()));

/** Sleeps while the word holds `value`. The main thread of a browser may not sleep, so it spins. */
function nap(board: Int32Array, index: number, value: number): void {
  if (typeof document === 'undefined') return void Atomics.wait(board, index, value, NAP_MS);
  const until = performance.now() + NAP_MS;
  while (Atomics.load(board, index) === value && performance.now() < until);
}

export class Team {
  /** Once a thread is lost in a task, nothing in the memory can be trusted. */
  lost = false;
  private readonly board = new Int32Array(new SharedArrayBuffer(64));
  private readonly stops: (() => void)[] = [];
  private missed = 0;

  constructor(
    readonly threads: number,
    private readonly spawn: Spawn,
    private readonly module: WebAssembly.Module,
    private readonly heap: Heap,
    private readonly patience = PATIENCE,
  ) {}

  wants({ tasks, cost }: Job): boolean {
    if (tasks < 2 || cost < SMALL_JOB) return false;
    if (this.missed < START_AFTER && (this.missed += cost) >= START_AFTER) this.start();
    return this.stops.length > 0;
  }

  run(job: Job, kernel: Kernel, argument: number): void {
    const { board } = this;
    board[KERNEL] = job.kernel;
    board[RECORD] = job.record;
    board[TASKS] = job.tasks;
    board[SCRATCH] = job.scratch;
    board[SCRATCH_BYTES] = job.scratchBytes;
    board[ARGUMENT] = argument;
    board[PAGES] = this.heap.pages;
    Atomics.store(board, UNFINISHED, job.tasks);
    Atomics.store(board, UNCLAIMED, job.tasks);
    Atomics.notify(board, UNCLAIMED, job.tasks - 1);
    for (let left; (left = Atomics.load(board, UNCLAIMED)) > 0;) {
      if (Atomics.compareExchange(board, UNCLAIMED, left, left - 1) !== left) continue;
      try {
        kernel(job.record, job.tasks - left, job.scratch, argument);
      } catch (error) {
        this.abandon();
        throw error;
      }
      Atomics.sub(board, UNFINISHED, 1);
    }
    if (this.finished() && Atomics.load(board, FAILED) === 0) return;
    this.abandon();
    throw new GreenfieldError('device', 'a worker thread died in the middle of its work');
  }

  dismiss(): void {
    for (const stop of this.stops.splice(0)) stop();
  }

  private abandon(): void {
    this.lost = true;
    this.dismiss();
  }

  private finished(): boolean {
    for (let turn = 0; turn < SPINS + this.threads + this.patience; turn++) {
      const left = Atomics.load(this.board, UNFINISHED);
      if (left === 0) return true;
      if (turn >= SPINS) nap(this.board, UNFINISHED, left);
    }
    return false;
  }

  private start(): void {
    const { module, board, heap } = this;
    orphans.register(this, this.stops);
    try {
      for (let thread = 1; thread < this.threads; thread++)
        this.stops.push(this.spawn(WORKER, { module, memory: heap.memory, board, thread }));
    } catch {
      // A security policy or a thread limit forbids more workers. The threads there are do the work.
    }
  }
}

// The kernel contract. A kernel is a function of a workspace and its operands. Calling it plans:
// it allocates, compiles and binds. The step that it returns only runs.
import type { CpuWorkspace } from './cpu/workspace.js';
import type { GpuWorkspace } from './gpu/workspace.js';

/** An array of reals that lives on a backend: f64 on the CPU, f32 on the GPU. */
export interface Vector {
  readonly length: number;
}

/** Queues planned work. Steps take effect in the order of the calls, writes and reads included. */
export type Step = () => void;

/** Owns vectors and plans on one backend, and frees them together. */
export interface Workspace {
  readonly kind: 'cpu' | 'gpu';
  /** Unit round-off of a vector's entries. */
  readonly epsilon: number;
  /** Whether `read` is cheap enough to call after every step. */
  readonly cheapReads: boolean;
  /** A new vector of zeros; it may be empty. Throws a `limit` error if it does not fit. */
  vector(length: number): Vector;
  /** Sets the vector to `scale * values`. */
  write(vector: Vector, values: Float64Array, scale?: number): void;
  /** Sets `out` to `scale * vector`. Reads begun in the same tick share one round trip. */
  read(vector: Vector, out: Float64Array, scale?: number): Promise<void>;
  dispose(): void;
}

/** The CPU's workspace, whose memory host code can address. */
export interface HostWorkspace extends Workspace {
  /** The vector's entries, not a copy. Making another vector or plan may invalidate the view. */
  view(vector: Vector): Float64Array;
}

export interface Backend<W extends Workspace = Workspace> {
  readonly kind: 'cpu' | 'gpu';
  /** The adapter, or the thread count, in words. */
  readonly description: string;
  /** The longest vector that the backend can hold. */
  readonly maxLength: number;
  workspace(): W;
  dispose(): void;
}

/** Joins the two implementations of one operation. */
export function kernel<Operands extends unknown[], Plan>(
  cpu: (workspace: CpuWorkspace, ...operands: Operands) => Plan,
  gpu: (workspace: GpuWorkspace, ...operands: Operands) => Plan,
): (workspace: Workspace, ...operands: Operands) => Plan {
  return (workspace, ...operands) =>
    workspace.kind === 'cpu'
      ? cpu(workspace as CpuWorkspace, ...operands)
      : gpu(workspace as GpuWorkspace, ...operands);
}

/** The steps, one after another. */
export function sequence(...steps: Step[]): Step {
  return () => {
    for (const step of steps) step();
  };
}

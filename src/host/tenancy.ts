// The life of a plan on an engine: calls run in turn, and the CPU may take over from the GPU.
import type { Backend } from '../kernels/backend.js';
import { GreenfieldError } from '../kernels/errors.js';
import { createBackends, type Backends, type Engine, type EngineOptions } from './engine.js';

interface Placed {
  readonly backend: 'gpu' | 'cpu';
  dispose(): void;
}

export class Tenancy<Placement extends Placed> {
  placement: Placement;
  readonly warnings: string[] = [];
  private queue: Promise<unknown> = Promise.resolve();
  private running = false;
  private disposed = false;

  /** `name` is what messages call the plan. `place` plans on the GPU if given one, and else on the CPU. */
  constructor(
    private readonly name: string,
    private readonly engine: Backends,
    private readonly ownsEngine: boolean,
    public place: (gpu?: Backend) => Placement,
  ) {
    this.checkAlive();
    try {
      this.placement = place(engine.gpu);
    } catch (error) {
      if (!engine.gpu) throw error;
      this.placement = this.fallBack(error);
    }
  }

  /** Runs `work` after all earlier work. Nothing is freed while it runs. */
  inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const turn = this.queue.then(async () => {
      this.checkAlive();
      this.running = true;
      try {
        return await work();
      } finally {
        this.running = false;
        if (this.disposed) this.release();
      }
    });
    this.queue = turn.then(ignore, ignore);
    return turn;
  }

  /** Calls `use`, and again on the CPU if that may mend its failure. The plan then stays there. */
  async attempt<Result>(use: (placement: Placement) => Promise<Result>): Promise<Result> {
    const { placement } = this;
    try {
      return await use(placement);
    } catch (error) {
      if (placement.backend === 'cpu') throw error;
      this.placement = this.fallBack(error);
      placement.dispose();
      return use(this.placement);
    }
  }

  /** Moves to another plan on the same backend, once `prepare` has readied it. A failure changes nothing. */
  async replan(
    place: (gpu?: Backend) => Placement,
    prepare: (placement: Placement) => Promise<void>,
  ): Promise<void> {
    const placement = place(this.placement.backend === 'gpu' ? this.engine.gpu : undefined);
    try {
      await prepare(placement);
    } catch (error) {
      placement.dispose();
      throw error;
    }
    this.placement.dispose();
    this.placement = placement;
    this.place = place;
  }

  /** Whether the CPU would take over from a GPU that fails in this way. */
  mends(error: unknown): error is GreenfieldError {
    const mendable =
      error instanceof GreenfieldError && (error.code === 'limit' || error.code === 'convergence');
    return mendable && this.engine.fallsBack;
  }

  checkAlive(signal?: AbortSignal): void {
    if (this.disposed || this.engine.disposed)
      throw new GreenfieldError(
        'disposed',
        `the ${this.disposed ? this.name : 'engine'} has been disposed of`,
      );
    signal?.throwIfAborted();
  }

  dispose(): void {
    if (this.disposed) return;
    this.disposed = true;
    if (!this.running) this.release();
  }

  /** Plans on the CPU, if the engine allows it and that may mend the GPU's failure. Otherwise rethrows. */
  private fallBack(error: unknown): Placement {
    if (!this.mends(error)) throw error;
    const placement = this.place();
    this.warnings.push(`solved on the CPU, since the GPU could not (${error.message})`);
    return placement;
  }

  private release(): void {
    if (!this.engine.disposed) this.placement.dispose();
    if (this.ownsEngine) this.engine.dispose();
  }
}

function ignore(): void {}

/** Calls `make` with the options' engine, or with a new one, which is freed if `make` fails. */
export async function withEngine<Plan>(
  options: EngineOptions & { readonly engine?: Engine },
  make: (engine: Backends, ownsEngine: boolean) => Plan,
): Promise<Plan> {
  const shared = options.engine as Backends | undefined;
  const engine = shared ?? (await createBackends(options));
  try {
    return make(engine, !shared);
  } catch (error) {
    if (!shared) engine.dispose();
    throw error;
  }
}

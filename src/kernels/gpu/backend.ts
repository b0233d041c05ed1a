import type { Backend } from '../backend.js';
import { GreenfieldError } from '../errors.js';
import { adapterName, findAdapter, isSoftware, openDevice } from './adapter.js';
import { Pipelines } from './pipelines.js';
import { GpuWorkspace } from './workspace.js';

export interface GpuOptions {
  /** A device to share. It stays the caller's, and is never destroyed here. */
  readonly device?: GPUDevice;
  /** Whether a software adapter will do. By default it will, if there is no other. */
  readonly software?: boolean;
  /** Whether lines that fit are transformed in workgroup memory. By default, on hardware only. */
  readonly tiled?: boolean;
}

/** Running totals. Unlike times, they carry over from a software adapter to hardware. */
export interface GpuCounters {
  dispatches: number;
  submits: number;
  /** Round trips to the host. */
  readbacks: number;
  buffers: number;
  bindGroups: number;
  pipelines: number;
}

export async function createGpuBackend({
  device,
  software = true,
  tiled,
}: GpuOptions = {}): Promise<GpuBackend> {
  const adapter = device ? undefined : await findAdapter(software);
  const info = adapter?.info ?? device?.adapterInfo;
  if (!software && isSoftware(info)) {
    throw new GreenfieldError(
      'device',
      `${adapterName(info)} is a software adapter, and software adapters are refused`,
    );
  }
  return new GpuBackend(device ?? (await openDevice(adapter!)), info, { owned: !device, tiled });
}

export class GpuBackend implements Backend<GpuWorkspace> {
  readonly kind = 'gpu';
  readonly description: string;
  readonly maxLength: number;
  /** Whether the adapter is a software one. */
  readonly software: boolean;
  readonly tiled: boolean;
  readonly counters: GpuCounters = {
    dispatches: 0,
    submits: 0,
    readbacks: 0,
    buffers: 0,
    bindGroups: 0,
    pipelines: 0,
  };
  /** @internal */
  readonly pipelines: Pipelines;
  /** @internal Those that are not disposed of yet. */
  readonly workspaces = new Set<GpuWorkspace>();

  private readonly owned: boolean;
  private disposed = false;
  private loss?: GreenfieldError;

  constructor(
    readonly device: GPUDevice,
    info: GPUAdapterInfo | undefined,
    { owned, tiled }: { owned: boolean; tiled?: boolean },
  ) {
    this.description = adapterName(info);
    this.software = isSoftware(info);
    this.tiled = tiled ?? !this.software;
    this.owned = owned;
    this.pipelines = new Pipelines(device, this.counters);
    const { maxBufferSize, maxStorageBufferBindingSize } = device.limits;
    this.maxLength = Math.floor(Math.min(maxBufferSize, maxStorageBufferBindingSize, 2 ** 31) / 4);

    void device.lost.then(({ reason, message }) => {
      this.loss = new GreenfieldError('device', `the GPU device was lost: ${message || reason}`);
      for (const workspace of this.workspaces) workspace.queue.fail(this.loss);
    });
  }

  workspace(): GpuWorkspace {
    if (this.disposed) throw new GreenfieldError('disposed', 'the GPU backend has been disposed of');
    const workspace = new GpuWorkspace(this);
    if (this.loss) workspace.queue.fail(this.loss);
    this.workspaces.add(workspace);
    return workspace;
  }

  dispose(): void {
    if (this.disposed) return;
    this.disposed = true;
    for (const workspace of this.workspaces) workspace.dispose();
    if (this.owned) this.device.destroy();
  }
}

// Finds a WebGPU adapter, the platform's own or in Node one from Dawn (npm `webgpu`), and opens a device.
import { GreenfieldError } from '../errors.js';
import { hasNodeModules, importOnServer } from '../platform.js';

type Dawn = { create(options: string[]): GPU };
type Files = typeof import('node:fs');

const FAST: GPURequestAdapterOptions = { powerPreference: 'high-performance' };

/** Without one of these, Linux has no GPU, and asking Vulkan for one only fills stderr. */
const GPU_NODES = [
  ...Array.from({ length: 16 }, (_, i) => `/dev/dri/renderD${128 + i}`),
  '/dev/nvidiactl',
  '/dev/dxg',
  '/dev/mali0',
  '/dev/kgsl-3d0',
  '/dev/nvhost-gpu',
];

/** Where Chromium and its relatives keep SwiftShader, their software Vulkan driver. */
const BROWSER_FOLDERS = [
  '/usr/lib/chromium',
  '/usr/lib/chromium-browser',
  '/usr/lib64/chromium',
  '/usr/lib64/chromium-browser',
  '/snap/chromium/current/usr/lib/chromium-browser',
  '/opt/google/chrome',
  '/opt/microsoft/msedge',
];

/** Dawn crashes if an instance is collected before its devices, so these last as long as the process. */
const instances = new Map<string, GPU>();

/** SwiftShader crashes if the process exits under it. Destroying a device waits for its work. */
const openDevices = new Set<GPUDevice>();
const destroyAll = (): void => openDevices.forEach((device) => device.destroy());

export function isSoftware(info: GPUAdapterInfo | undefined): boolean {
  return (
    info?.isFallbackAdapter === true || /swiftshader|llvmpipe|lavapipe|basic render/i.test(adapterName(info))
  );
}

export function adapterName(info: GPUAdapterInfo | undefined): string {
  const words = [info?.vendor, info?.architecture, info?.device].filter(Boolean).join(' ');
  return info?.description || words || 'an unnamed adapter';
}

/** The best adapter there is. Only with `software` does it go looking for a software one. */
export async function findAdapter(software: boolean): Promise<GPUAdapter> {
  const gpu = globalThis.navigator?.gpu as GPU | undefined;
  if (gpu) {
    let adapter = await gpu.requestAdapter(FAST);
    if (software) adapter ??= await gpu.requestAdapter({ forceFallbackAdapter: true });
    return adapter ?? missing(software, 'Turn on hardware acceleration, or update the graphics driver');
  }
  if (!hasNodeModules) missing(true, 'Use a browser that has WebGPU, on https or localhost');

  const { existsSync } = await importOnServer<Files>('node:fs');
  const driverChosen = Boolean(process.env.VK_DRIVER_FILES ?? process.env.VK_ICD_FILENAMES);
  let adapter: GPUAdapter | null = null;
  if (process.platform !== 'linux' || driverChosen || GPU_NODES.some(existsSync)) {
    // Dawn rejects lavapipe, and Mesa's device chooser wants a display. Both would say so on stderr.
    const chooser: Record<string, string> = process.env.XDG_RUNTIME_DIR ? {} : { NODEVICE_SELECT: '1' };
    adapter = await askDawn({ VK_LOADER_DRIVERS_DISABLE: '*lvp*', ...chooser });
  }
  if (!software) return adapter ?? missing(false, 'Install a graphics driver');

  for (const driver of BROWSER_FOLDERS.map((folder) => `${folder}/vk_swiftshader_icd.json`).filter(
    existsSync,
  )) {
    adapter ??= await askDawn({ VK_DRIVER_FILES: driver, VK_ICD_FILENAMES: driver, NODEVICE_SELECT: '1' });
  }
  return (
    adapter ??
    missing(true, 'Install a graphics driver, or for a software adapter Chromium (apt install chromium)')
  );
}

/** A device with as much memory as the adapter offers. */
export async function openDevice(adapter: GPUAdapter): Promise<GPUDevice> {
  const { maxBufferSize, maxStorageBufferBindingSize, maxComputeWorkgroupStorageSize } = adapter.limits;
  const requiredLimits = { maxBufferSize, maxStorageBufferBindingSize, maxComputeWorkgroupStorageSize };
  const device = await adapter.requestDevice({ requiredLimits }).catch((cause: Error) => {
    throw new GreenfieldError('device', `${adapterName(adapter.info)} gave no device: ${cause.message}`);
  });
  if (instances.size > 0) {
    if (!process.listeners('exit').includes(destroyAll)) process.on('exit', destroyAll);
    openDevices.add(device);
    void device.lost.then(() => openDevices.delete(device));
  }
  return device;
}

/** Vulkan's loader takes its settings from the environment alone, so they are set there for a moment. */
async function askDawn(settings: Record<string, string>): Promise<GPUAdapter | null> {
  const dawn = await importOnServer<Dawn>('webgpu').catch((cause: Error) =>
    missing(
      true,
      `Node needs the package webgpu (npm install webgpu), which did not load (${cause.message})`,
    ),
  );
  const saved = Object.keys(settings).map((name) => [name, process.env[name]] as const);
  Object.assign(process.env, settings);
  try {
    const key = JSON.stringify(settings);
    const instance = instances.get(key) ?? dawn.create([]);
    instances.set(key, instance);
    // Dawn has chosen by the time this returns, so no other code sees the settings.
    return instance.requestAdapter(FAST).catch(() => null);
  } finally {
    for (const [name, value] of saved) {
      if (value === undefined) delete process.env[name];
      else process.env[name] = value;
    }
  }
}

function missing(software: boolean, advice: string): never {
  const what = software
    ? 'no WebGPU adapter'
    : 'no hardware WebGPU adapter, and software adapters are refused';
  throw new GreenfieldError('device', `${what}. ${advice}, or use the cpu backend`);
}

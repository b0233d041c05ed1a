// What the transforms share: their options, the checks of their arrays, and the choice of backend.
import type { Backend, Workspace } from '../../kernels/backend.js';
import { GreenfieldError } from '../../kernels/errors.js';
import { ENGINE_OPTIONS, type Engine, type EngineOptions } from '../engine.js';
import { maxNorm } from '../linear/norms.js';
import { checkOptions } from '../options.js';
import { describe, expected, isList, refuse } from '../problem/check.js';
import { readTolerance } from '../problem/settings.js';
import { Tenancy, withEngine } from '../tenancy.js';

export interface TransformOptions extends EngineOptions {
  /** Without it, the call makes an engine of its own, from `backend`, `threads` and `device`. */
  readonly engine?: Engine;
  /** Bounds the error of every term of the sum, relative to that term's weight. Default: 1e-6; 1e-5 on a GPU. */
  readonly tolerance?: number;
}

export interface TransformResult {
  readonly values: Float64Array;
  readonly backend: 'gpu' | 'cpu';
  readonly tolerance: number;
}

/** A transform of checked input. It may leave what it made in `workspace`. */
type Method = (workspace: Workspace, tolerance: number, backend: Backend) => Promise<Float64Array>;

interface Placement {
  readonly backend: 'gpu' | 'cpu';
  readonly device: Backend;
  readonly workspace: Workspace;
  dispose(): void;
}

const DEFAULT_TOLERANCE = { cpu: 1e-6, gpu: 1e-5 };
const MIN_TOLERANCE = 1e-13;
/** The least tolerance, in units of round-off. */
const FLOOR = 128;

/** A copy of a list of finite numbers, whose length is a multiple of `group`. */
export function readNumbers(value: unknown, path: string, group = 1): Float64Array {
  if (!isList(value)) expected(path, 'a flat array of numbers', value);
  const numbers = new Float64Array(value.length);
  for (let i = 0; i < numbers.length; i++) {
    if (!Number.isFinite(value[i])) refuse(`${path}[${i}]`, `${describe(value[i])} is not a finite number`);
    numbers[i] = value[i] as number;
  }
  if (numbers.length % group !== 0) expected(path, `${group} coordinates for each point`, value);
  return numbers;
}

/** Divides by the largest size and returns it, so that any data fit the range of f32. */
export function normalise(values: Float64Array): number {
  const largest = maxNorm(values);
  if (largest > 0) for (let i = 0; i < values.length; i++) values[i] /= largest;
  return largest;
}

/** Runs the method on the backend that the options name, and multiplies its values by `scale`. */
export async function run(
  options: TransformOptions,
  scale: number,
  method: Method,
): Promise<TransformResult> {
  checkOptions(options, ['engine', ...ENGINE_OPTIONS, 'tolerance']);
  const asked = options.tolerance === undefined ? undefined : readTolerance(options.tolerance);

  const transform = async ({ backend, device, workspace }: Placement): Promise<TransformResult> => {
    const tolerance = asked ?? DEFAULT_TOLERANCE[backend];
    const least = Math.max(MIN_TOLERANCE, FLOOR * workspace.epsilon);
    if (tolerance < least) {
      const cause = `the ${backend} backend can reach ${least.toExponential(0)}, but not ${tolerance}`;
      throw new GreenfieldError('convergence', cause, 'tolerance');
    }
    const values = await method(workspace, tolerance, device);
    for (let i = 0; i < values.length; i++) values[i] *= scale;
    return { values, backend, tolerance };
  };

  const tenancy = await withEngine(
    options,
    (engine, owned) => new Tenancy('transform', engine, owned, (gpu) => place(gpu ?? engine.cpu)),
  );
  try {
    return await tenancy.inTurn(() => tenancy.attempt(transform));
  } finally {
    tenancy.dispose();
  }
}

function place(device: Backend): Placement {
  const workspace = device.workspace();
  return { backend: device.kind, device, workspace, dispose: () => workspace.dispose() };
}

// A model's run on one backend.
import type { Backend, HostWorkspace } from '../../kernels/backend.js';
import { GreenfieldError } from '../../kernels/errors.js';
import type { Run } from '../models/model.js';
import { checkFits, inWorkspaces } from '../placement.js';
import type { Scenario } from './parse.js';

const DEFAULT_TOLERANCE = { cpu: 1e-7, gpu: 1e-5 };
/** The state itself is in f32 there, so no refinement can help. */
const MIN_GPU_TOLERANCE = 1e-6;

export interface Placement {
  readonly backend: 'gpu' | 'cpu';
  readonly run: Run;
  /** Whether the run has been given a state. */
  isLoaded: boolean;
  dispose(): void;
}

/** Plans on the GPU if one is given, and else on the CPU. */
export function place(
  scenario: Scenario,
  step: number,
  cpu: Backend<HostWorkspace>,
  gpu?: Backend,
): Placement {
  const backend = (gpu ?? cpu).kind;
  const { model, fields, grid, geometry, parameters, probes } = scenario;
  const { order = 4, tolerance = DEFAULT_TOLERANCE[backend] } = scenario;
  if (gpu && tolerance < MIN_GPU_TOLERANCE) {
    const cause = `a simulation in the GPU's f32 can reach 1e-6, but not ${tolerance}; the cpu backend can`;
    throw new GreenfieldError('convergence', cause, 'tolerance');
  }
  checkFits(grid, [gpu ?? cpu, cpu]);
  const setup = { fields, grid, geometry, parameters, probes, step };
  const { plan, dispose } = inWorkspaces(grid, cpu, gpu, (device, host) =>
    model.plan(setup, { device, host, order, tolerance }),
  );
  return { backend, run: plan, isLoaded: false, dispose };
}

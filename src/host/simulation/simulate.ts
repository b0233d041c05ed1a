// The ways into a simulation: from a model file or a checkpoint; and the one-liner on top of them.
import { ENGINE_OPTIONS } from '../engine.js';
import type { ModelFile } from '../models/index.js';
import type { Snapshot } from '../models/model.js';
import { checkOptions } from '../options.js';
import { SETTING_NAMES } from '../problem/settings.js';
import { withEngine } from '../tenancy.js';
import { fileToResume, readCheckpoint, type Checkpoint } from './checkpoint.js';
import { changedParameters, courseFrom, hasSameSteps, redirect, type Course } from './course.js';
import { parseScenario } from './parse.js';
import { STEP_OPTIONS, Stepper } from './stepper.js';
import type {
  ResumeOptions,
  Simulation,
  SimulationOptions,
  SimulationResult,
  SimulationStatus,
  StepOptions,
} from './types.js';

const OPTIONS = ['engine', ...ENGINE_OPTIONS, ...SETTING_NAMES];

/** A simulation that cannot be loaded leaves nothing behind. */
async function open(
  course: Course,
  options: SimulationOptions,
  load: (stepper: Stepper) => Promise<void>,
): Promise<Simulation> {
  const stepper = await withEngine(options, (engine, owned) => new Stepper(course, engine, owned));
  try {
    await load(stepper);
    return stepper;
  } catch (error) {
    stepper.dispose();
    throw error;
  }
}

/** Plans a model, and sets its initial state. */
export async function planSimulation(model: ModelFile, options: SimulationOptions = {}): Promise<Simulation> {
  checkOptions(options, OPTIONS);
  return open(courseFrom(await parseScenario(model, options)), options, (stepper) => stepper.start());
}

export async function resumeFrom(checkpoint: Checkpoint, options: ResumeOptions): Promise<Simulation> {
  const file = fileToResume(checkpoint, options.model);
  const { time, parameters, order, tolerance } = checkpoint.model;
  const old = {
    scenario: await parseScenario({ ...file, time, parameters, order, tolerance }),
    clock: checkpoint.clock,
  };
  const course = redirect(old, await parseScenario(file, options), checkpoint.steps);
  const changes = changedParameters(old.scenario, course.scenario).map((name) => {
    const [was, is] = [old, course].map(({ scenario }) => scenario.parameters.get(name) ?? 'not set');
    return `parameters.${name}: was ${was} in the checkpoint, and is now ${is}`;
  });
  return open({ ...course, warnings: [...course.warnings, ...changes] }, options, (stepper) =>
    stepper.resume(checkpoint, hasSameSteps(old, course)),
  );
}

/** Goes on from the bytes of `checkpoint()`, on either backend. On the same one, as if it had never stopped. */
export async function resumeSimulation(
  checkpoint: Uint8Array,
  options: ResumeOptions = {},
): Promise<Simulation> {
  checkOptions(options, [...OPTIONS, 'model']);
  return resumeFrom(readCheckpoint(checkpoint), options);
}

export function statusOf(simulation: Simulation): SimulationStatus {
  const { backend, method, order, grid, status, message, time, steps, iterations, warnings } = simulation;
  return { backend, method, order, grid, status, message, time, steps, iterations, warnings };
}

/** Plans, runs to the end, and frees all that it made. */
export async function simulate(
  model: ModelFile,
  options: SimulationOptions & StepOptions = {},
): Promise<SimulationResult> {
  const started = performance.now();
  checkOptions(options, [...OPTIONS, ...STEP_OPTIONS]);
  const { onProgress, signal, ...rest } = options;
  signal?.throwIfAborted();
  const simulation = await planSimulation(model, rest);
  try {
    await simulation.run({ onProgress, signal });
    const fields: Record<string, Snapshot> = {};
    for (const name of simulation.names) fields[name] = await simulation.read(name);
    const seconds = (performance.now() - started) / 1000;
    return {
      ...statusOf(simulation),
      ...fields[simulation.names[0]],
      fields,
      traces: simulation.traces(),
      seconds,
    };
  } finally {
    simulation.dispose();
  }
}

// `greenfield simulate`
import { GreenfieldError } from '../../kernels/errors.js';
import { formatTime } from '../models/blow-up.js';
import type { ModelFile } from '../models/index.js';
import { isObject, type Fields } from '../problem/check.js';
import { rangeOf } from '../range.js';
import { fileToResume, readCheckpoint } from '../simulation/checkpoint.js';
import { planSimulation, resumeFrom, statusOf } from '../simulation/simulate.js';
import type { Simulation, SimulationOptions, SimulationStatus } from '../simulation/types.js';
import { readBytes } from './files.js';
import type { Flags } from './flags.js';
import { catchInterruption } from './interruption.js';
import { readInputFile } from './problem.js';
import { showSteps, standardError } from './progress.js';
import { prepareRecording, rescue, type Recording } from './recording.js';
import { digits, formatRows } from './summary.js';

/** Printed as it stands by `--json`. */
interface Summary extends Omit<SimulationStatus, 'grid'> {
  readonly cells: readonly number[];
  readonly seconds: number;
  readonly field?: {
    readonly name: string;
    readonly shape: readonly number[];
    readonly min: number;
    readonly max: number;
  };
  /** Their last values. */
  readonly traces: Readonly<Record<string, number>>;
  readonly files: readonly string[];
}

/** Flags win over the file. The library checks what the cast claims. */
function withFlags(file: Fields, { cells = file.cells as number, end }: Flags): ModelFile {
  const time = end !== undefined && isObject(file.time) ? { ...file.time, end } : file.time;
  return { ...file, cells, time } as unknown as ModelFile;
}

/** Reads the input, and returns what plans it. */
async function readInput(path: string | undefined, flags: Flags): Promise<() => Promise<Simulation>> {
  const { resume, backend, method, order, tolerance, threads } = flags;
  const options = { backend, method, order, tolerance, threads } as SimulationOptions;
  const file =
    path === undefined ? undefined : await readInputFile(path, 'a model, {"model": ..., "box": ..., ...}');
  if (!resume) return () => planSimulation(withFlags(file as Fields, flags), options);
  const checkpoint = readCheckpoint(await readBytes(resume), resume);
  return () =>
    resumeFrom(checkpoint, { ...options, model: withFlags(file ?? fileToResume(checkpoint), flags) });
}

/** Steps until the end, or until it is told to stop. Whatever happens, what there is so far is kept. */
async function drive(simulation: Simulation, recording: Recording, stops: () => boolean): Promise<void> {
  const progress = showSteps(standardError());
  const warned = new Set<string>();
  try {
    for (;;) {
      for (const warning of simulation.warnings.filter((text) => !warned.has(text))) {
        progress.finish();
        console.error(`warning: ${warning}`);
        warned.add(warning);
      }
      await recording.observe();
      if (simulation.status !== 'running' || stops()) break;
      await simulation.step(1, { onProgress: progress.update });
    }
  } catch (error) {
    // A lost device has no state to keep, and must not hide the cause.
    await recording.keep().catch(() => {});
    if (error instanceof GreenfieldError && recording.files.length > 0)
      error.message += `\nkept, up to t = ${formatTime(simulation.time)}: ${recording.files.join(', ')}`;
    throw error;
  } finally {
    progress.finish();
  }
}

function formatSummary(summary: Summary): string {
  const { method, order, backend, cells, status, message, time, steps, iterations, seconds, field } = summary;
  const rows = [
    ['model', `${method}, order ${order}, on the ${backend.toUpperCase()}`],
    ['grid', `${cells.join(' x ')} cells`],
    ['status', `${status} at t = ${formatTime(time)}${message ? `: ${message}` : ''}`],
    ['steps', `${steps}, with ${iterations} iterations; this run took ${digits(seconds, 2)} s`],
  ];
  if (field) {
    const { name, shape, min, max } = field;
    const range = min <= max ? `, from ${digits(min, 7)} to ${digits(max, 7)}` : '';
    rows.push(['field', `${name}, of shape (${shape.join(', ')})${range}`]);
  }
  for (const [name, value] of Object.entries(summary.traces))
    rows.push(['trace', `${name} = ${digits(value, 7)}`]);
  return formatRows(rows, summary.files);
}

async function summarise(simulation: Simulation, recording: Recording, started: number): Promise<Summary> {
  const isCutShort = simulation.status === 'running';
  const last = isCutShort ? undefined : await recording.conclude();
  const [min, max] = rangeOf(last?.values ?? new Float64Array(0));
  const { grid, status, ...rest } = statusOf(simulation);
  const { time: _, ...traces } = simulation.traces();
  return {
    ...rest,
    status: isCutShort ? 'interrupted' : status,
    cells: grid.cells,
    seconds: (performance.now() - started) / 1000,
    field: last && { name: last.name, shape: last.shape, min, max },
    traces: Object.fromEntries(
      Object.entries(traces).map(([name, values]) => [name, values[values.length - 1]]),
    ),
    files: recording.files,
  };
}

/** `path` may be left out if `--resume` is given. Returns the exit status of a run that was interrupted. */
export async function simulateFile(path: string | undefined, flags: Flags): Promise<number | undefined> {
  const open = await readInput(path, flags);
  const record = await prepareRecording(flags, path);
  const started = performance.now();
  const simulation = await open();
  const interruption = catchInterruption();
  try {
    const recording = await record(simulation);
    await drive(simulation, recording, () => interruption.status !== undefined);
    await recording.keep();
    const isCutShort = simulation.status === 'running';
    const checkpoint =
      isCutShort && (flags.checkpoint ?? (await rescue(simulation, path ?? flags.resume ?? '-')));
    const summary = await summarise(simulation, recording, started);
    const files = [...new Set([...summary.files, ...(checkpoint ? [checkpoint] : [])])];
    console.log(flags.json ? JSON.stringify({ ...summary, files }) : formatSummary({ ...summary, files }));
    if (!checkpoint) return undefined;
    console.error(
      `interrupted at t = ${formatTime(simulation.time)}; to go on, repeat the command with --resume ${checkpoint}`,
    );
    return interruption.status;
  } finally {
    interruption.release();
    simulation.dispose();
  }
}

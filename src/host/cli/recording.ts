// The files that a simulation writes: the last state, frames, traces and checkpoints.
import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { extname, join, parse, resolve } from 'node:path';
import { encodeNpy } from '../formats/npy.js';
import { encodeCsv } from '../formats/table.js';
import type { Grid } from '../grid.js';
import type { Snapshot } from '../models/model.js';
import { expected, readChoice, refuse } from '../problem/check.js';
import type { Simulation, Traces } from '../simulation/types.js';
import { formatOf, prepareFile, prepareOutputs, type Encoders } from './files.js';
import type { Flags } from './flags.js';

type Frame = Snapshot & { readonly grid: Grid };

const FRAMES: Encoders<Frame> = {
  '.npy': async ({ values, shape }) => encodeNpy(values, shape),
  '.png': async (frame) => [(await import('../formats/snapshot.js')).encodeSnapshot(frame)],
};

const TRACES: Encoders<Traces> = {
  '.csv': async (traces) =>
    encodeCsv(Object.entries(traces).map(([name, values]) => ({ names: [name], values }))),
};

const CHECKPOINT_SECONDS = 60;
/** Lets a time pass for a multiple of the frames' interval in spite of round-off. */
const SLACK = 1e-6;

/** out/u.png gives out/u-00042.png. */
function framePath(path: string, index: number | string): string {
  const extension = extname(path);
  return `${path.slice(0, path.length - extension.length)}-${String(index).padStart(5, '0')}${extension}`;
}

function checkFlags(flags: Flags, model?: string): void {
  const { out = [], frames, traces, checkpoint, every, 'checkpoint-every': seconds } = flags;
  if (every !== undefined && !frames) refuse('--every', 'is the time between frames, and needs --frames');
  if (every !== undefined && !(every > 0 && every < Infinity)) expected('--every', 'a positive time', every);
  if (seconds !== undefined && !checkpoint) refuse('--checkpoint-every', 'needs --checkpoint');
  if (frames) formatOf(frames, FRAMES, '--frames');
  // A checkpoint alone has no extension that sets it apart.
  if (checkpoint && [model, traces, ...out].some((path) => path && resolve(path) === resolve(checkpoint)))
    refuse('--checkpoint', `${checkpoint} has another use in this command`);
}

export interface Recording {
  /** What has been written. A run of frames is one entry. */
  readonly files: string[];
  /** Writes what is due at the start, and after each step. */
  observe(): Promise<void>;
  /** Writes the traces, and the checkpoint if one was asked for. */
  keep(): Promise<void>;
  /** Writes `--out`, and returns its field. */
  conclude(): Promise<Snapshot & { readonly name: string }>;
}

/** Finds bad flags and unwritable places before the plan is made, and a bad field before the first step. */
export async function prepareRecording(
  flags: Flags,
  model?: string,
): Promise<(simulation: Simulation) => Promise<Recording>> {
  checkFlags(flags, model);
  const { out = [], frames, every, traces, checkpoint } = flags;
  const interval = 1000 * (flags['checkpoint-every'] ?? CHECKPOINT_SECONDS);
  const writeOut = await prepareOutputs(out, FRAMES);
  const writeTraces = await prepareOutputs(traces ? [traces] : [], TRACES, '--traces');
  const writeCheckpoint = checkpoint ? await prepareFile(checkpoint, '--checkpoint', true) : undefined;
  if (frames) await prepareFile(framePath(frames, 0), '--frames');

  return async (simulation) => {
    const { grid, names } = simulation;
    const name = readChoice(flags.field ?? names[0], '--field', names);
    const read = async (): Promise<Frame> => ({ ...(await simulation.read(name)), grid });
    if ([...out, frames ?? ''].some((path) => extname(path).toLowerCase() === '.png'))
      (await import('../formats/snapshot.js')).checkDrawable(await read(), name);

    // Frames are numbered by time, so that a resumed run goes on with the same series.
    const frameDue = (): number => (every ? Math.floor(simulation.time / every + SLACK) : simulation.steps);
    let lastFrame = simulation.steps === 0 ? -1 : frameDue();
    let firstFrame: number | undefined;
    let lastKept = performance.now();
    const kept = new Set<string>();

    async function keep(): Promise<void> {
      if (writeCheckpoint) await writeCheckpoint([await simulation.checkpoint()]);
      if (traces) await writeTraces(simulation.traces());
      for (const path of [checkpoint, traces]) if (path) kept.add(path);
      lastKept = performance.now();
    }

    return {
      get files() {
        const ends =
          frames && firstFrame !== undefined
            ? [firstFrame, lastFrame].map((index) => framePath(frames, index))
            : [];
        return [...(ends.length > 0 ? [[...new Set(ends)].join(' to ')] : []), ...kept];
      },
      async observe() {
        if (frames && frameDue() > lastFrame) {
          const write = await prepareOutputs([framePath(frames, frameDue())], FRAMES, '--frames');
          await write(await read());
          lastFrame = frameDue();
          firstFrame ??= lastFrame;
        }
        if (performance.now() - lastKept >= interval) await keep();
      },
      keep,
      async conclude() {
        const frame = await read();
        await writeOut(frame);
        for (const path of out) kept.add(path);
        return { ...frame, name };
      },
    };
  };
}

/** Writes a checkpoint that was not asked for, under a new name: here, or else in the temporary folder. */
export async function rescue(simulation: Simulation, source: string): Promise<string> {
  const bytes = await simulation.checkpoint();
  const stem = source === '-' ? 'simulation' : parse(source).name;
  async function writeIn(folder: string): Promise<string> {
    let path = join(folder, `${stem}.checkpoint`);
    for (let copy = 2; existsSync(path); copy++) path = join(folder, `${stem}-${copy}.checkpoint`);
    const write = await prepareFile(path, '--checkpoint', true);
    await write([bytes]);
    return path;
  }
  return writeIn('.').catch(() => writeIn(tmpdir()));
}

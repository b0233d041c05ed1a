import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { decode } from 'fast-png';
import { afterAll, expect, onTestFinished, test, vi } from 'vitest';
import { main } from '../../src/host/cli/main.js';
import { showSteps } from '../../src/host/cli/progress.js';
import { encodeArchive } from '../../src/host/formats/archive.js';
import { encodeSnapshot } from '../../src/host/formats/snapshot.js';
import { readGrid } from '../../src/host/problem/box.js';
import { simulate } from '../../src/index.js';
import { greenfield, inPackage } from '../interface/command.js';
import { decay, drop, explosion } from './cases.js';

const folder = mkdtempSync(join(tmpdir(), 'greenfield-'));
afterAll(() => rmSync(folder, { recursive: true }));
const at = (name: string) => join(folder, name);
const CPU = ['--backend', 'cpu', '--threads', '1'];

function save(name: string, model: object) {
  writeFileSync(at(name), JSON.stringify(model));
  return at(name);
}

function run(...args: string[]) {
  const { status, stdout, stderr } = greenfield(['simulate', ...args, '--json', ...CPU]);
  expect(status, stderr).toBe(0);
  return { ...JSON.parse(stdout), stderr };
}

function readNpy(name: string) {
  const bytes = readFileSync(at(name));
  const start = 10 + bytes.readUInt16LE(8);
  const shape = /'shape': \((.*)\)/.exec(bytes.toString('latin1', 10, start))![1];
  return { shape, values: new Float64Array(new Uint8Array(bytes.subarray(start)).buffer) };
}

const readCsv = (name: string) =>
  readFileSync(at(name), 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(','));

test('writes the end state, frames and traces; and a resumed run goes on with them', () => {
  const outputs = [
    '--out',
    at('u.npy'),
    '--frames',
    at('frames/u.npy'),
    '--every',
    '0.1',
    '--traces',
    at('u.csv'),
  ];
  const summary = run(
    save('decay.json', { ...decay, cells: [4, 2] }),
    '--end',
    '0.3',
    ...outputs,
    '--checkpoint',
    at('u.ck'),
  );
  expect(summary).toMatchObject({
    backend: 'cpu',
    method: 'reaction-diffusion',
    status: 'done',
    time: 0.3,
    steps: 30,
    iterations: 0,
    seconds: expect.any(Number),
  });
  expect(summary.stderr).toMatch(/t = 0.01 of 0.3, step 1, \d+ s left/);
  expect(readdirSync(at('frames'))).toHaveLength(4);

  expect(run('--resume', at('u.ck'), '--end', '0.7', ...outputs)).toMatchObject({ time: 0.7, steps: 70 });
  const frames = readdirSync(at('frames'));
  expect(frames).toEqual([0, 1, 2, 3, 4, 5, 6, 7].map((k) => `u-0000${k}.npy`));
  frames.forEach((name, k) => expect(readNpy(`frames/${name}`).values[0]).toBeCloseTo(Math.exp(-k / 10), 4));
  expect(readNpy('u.npy')).toEqual({ shape: '3, 5', values: readNpy('frames/u-00007.npy').values });
  const [header, ...rows] = readCsv('u.csv');
  expect([header.slice(0, 2), rows.length]).toEqual([['time', 'u[0]'], 71]);
  for (const [time, u] of rows) expect(Number(u)).toBeCloseTo(Math.exp(-time), 4);
});

/** Runs in `folder`, and gets the signal once `isReady` holds. */
async function interrupt(signal: NodeJS.Signals, args: string[], isReady: (stderr: string) => boolean) {
  const child = spawn(process.execPath, [inPackage('dist/cli.js'), 'simulate', ...args, '--json', ...CPU], {
    cwd: folder,
  });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) child[name].on('data', (text) => (output[name] += text));
  const poll = setInterval(() => !child.killed && isReady(output.stderr) && child.kill(signal), 5);
  const [status] = await once(child, 'close');
  clearInterval(poll);
  return { status, ...output };
}

writeFileSync(at('start.ck'), encodeArchive({}));
const species = { u: { diffusion: 0, reaction: 'v', initial: 0 }, ...drop.species };
const endless = save('endless.json', { ...drop, species, time: { end: 1e7, step: 0.05 } });

test('Ctrl-C leaves a checkpoint unasked, from which the run goes on to the same bits', async () => {
  writeFileSync(at('endless.checkpoint'), 'an older one');
  const { status, stdout, stderr } = await interrupt('SIGINT', [endless, '--out', 'never.npy'], (text) =>
    text.includes('left'),
  );
  expect(status, stderr).toBe(130);
  expect(stderr).toContain('repeat the command with --resume endless-2.checkpoint');
  expect(existsSync(at('never.npy'))).toBe(false);
  const { steps, ...summary } = JSON.parse(stdout);
  expect(summary).toMatchObject({ status: 'interrupted', files: ['endless-2.checkpoint'] });

  const time = { end: (steps + 3) * 0.05, step: 0.05 };
  run(
    endless,
    '--resume',
    at('endless-2.checkpoint'),
    '--end',
    String(time.end),
    '--field',
    'v',
    '--out',
    at('v.npy'),
  );
  const whole = await simulate({ ...drop, species, time }, { backend: 'cpu', threads: 1 });
  expect(readNpy('v.npy').values).toEqual(whole.fields.v.values);
});

test('a run that is killed while it writes checkpoints leaves a whole one', async () => {
  await interrupt('SIGKILL', [endless, '--checkpoint', 'often.ck', '--checkpoint-every', '0'], (text) =>
    text.includes('left'),
  );
  const { status, stdout } = await interrupt(
    'SIGTERM',
    ['--resume', 'often.ck', '--checkpoint', 'often.ck'],
    (text) => text.includes('left'),
  );
  expect([status, JSON.parse(stdout).files]).toEqual([143, ['often.ck']]);
});

test('a blow-up exits with 1, and keeps the frames and the traces', () => {
  const flags = [
    '--out',
    at('b.npy'),
    '--frames',
    at('blown/u.npy'),
    '--every',
    '0.5',
    '--traces',
    at('b.csv'),
  ];
  const { status, stderr } = greenfield(['simulate', save('explosion.json', explosion), ...flags, ...CPU]);
  expect(status).toBe(1);
  expect(stderr).toMatch(/error: v blew up at t = 1\.0\d.*\nkept, up to t = 1\.0\d: .*u-00002.npy, .*b.csv/);
  expect(existsSync(at('b.npy'))).toBe(false);
  expect(readCsv('b.csv').length).toBeGreaterThan(101);
});

test('a surface that vanishes ends the run with its status, and exits with 0', () => {
  const model = {
    model: 'curvature-flow',
    box: decay.box,
    cells: 24,
    geometry: 'x^2 + y^2 - 0.25',
    time: { end: 1, step: 0.002 },
  };
  const summary = run(
    save('circle.json', model),
    '--out',
    at('points.npy'),
    '--frames',
    at('circle/c.npy'),
    '--every',
    '0.1',
    '--checkpoint',
    at('c.ck'),
  );
  expect(summary).toMatchObject({ status: 'vanished', message: expect.any(String) });
  // r^2 = 0.25 - 2 t
  expect(Math.abs(summary.time - 0.125)).toBeLessThan(0.02);
  expect(readNpy('points.npy').shape).toMatch(/^\d+, 2$/);
  expect(Math.hypot(...readNpy('circle/c-00001.npy').values.subarray(0, 2))).toBeCloseTo(Math.sqrt(0.05), 1);
  expect(run('--resume', at('c.ck'))).toMatchObject({ status: 'vanished', steps: summary.steps });
});

test.each([
  [['simulate', endless, '--checkpoint', join(endless, 'c')], '--checkpoint: cannot write'],
  [['simulate', endless, '--frames', join(endless, 'u.png')], '--frames: cannot write'],
  [['simulate', endless, '--traces', at('t.txt')], '--traces: cannot tell the format'],
  [['simulate', endless, '--checkpoint', endless], 'has another use'],
  [['simulate', endless, '--every', '1'], 'needs --frames'],
  [['simulate', endless, '--field', 'w'], '--field: "w" is not known'],
  [['simulate', '--resume', endless], 'endless.json: is not a Greenfield checkpoint'],
  [['simulate', inPackage('examples/star-torsion.json')], 'use solve'],
  [['simulate', at('start.ck')], 'is a checkpoint'],
  [['solve', endless], 'use simulate'],
])('bad command %# is refused before the run', async (args, message) => {
  const stderr = vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => stderr.mockRestore());
  expect(await main([...args, ...CPU])).toBe(2);
  expect(stderr.mock.calls).toEqual([['error:', expect.stringContaining(message)]]);
});

test('a terminal gets a bar and the time left', () => {
  const lines: string[] = [];
  showSteps({ live: true, write: (text) => lines.push(text) }).update({
    time: 1,
    end: 4,
    steps: 10,
    secondsLeft: 600,
  });
  expect(lines).toEqual(['\r\x1b[Ksimulating  [#####---------------]  t = 1 of 4, step 10, 10 min left']);
});

test('pictures show a field where it is solved, and points where they are', () => {
  const grid = readGrid(
    [
      [-1, 1],
      [-0.1, 0.1],
    ],
    4,
  );
  const opacities = (values: number[], shape: number[]) => {
    const { data, width } = decode(encodeSnapshot({ values: Float64Array.from(values), shape, grid }));
    return [
      [200, 20],
      [600, 20],
      [200, 60],
    ].map(([column, row]) => data[4 * (row * width + column) + 3]);
  };
  expect(
    opacities(
      Array.from({ length: 25 }, (_, node) => (node % 5 < 3 ? node : NaN)),
      [5, 5],
    ),
  ).toEqual([255, 0, 255]);
  expect(opacities([0.5, 0.05], [1, 2])).toEqual([0, 255, 0]);
});

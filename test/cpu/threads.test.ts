import { spawnSync } from 'node:child_process';
import { expect, onTestFinished, test, vi } from 'vitest';
import { boxSolve } from '../../src/kernels/box.js';
import { createCpuBackend } from '../../src/kernels/cpu/backend.js';
import { Runtime } from '../../src/kernels/cpu/runtime.js';
import { Team, type Spawn } from '../../src/kernels/cpu/team.js';
import { findSpawn } from '../../src/kernels/cpu/workers.js';
import { CpuWorkspace } from '../../src/kernels/cpu/workspace.js';
import { operator } from '../kernels/checks.js';
import { failure } from '../kernels/helpers.js';
import { differences, runEveryKernel } from './workload.js';

const spawn = (await findSpawn())!;
const expected = await runEveryKernel((await createCpuBackend({ threads: 1 })).workspace());

async function open(threads: number, start: Spawn, patience?: number) {
  const runtime = await Runtime.create(threads, start, patience);
  onTestFinished(() => runtime.dispose());
  return new CpuWorkspace(runtime);
}

function planSolve(workspace: CpuWorkspace, cells: number) {
  return boxSolve(workspace, operator(`DD${cells} DD${cells}`), workspace.vector((cells + 1) ** 2));
}

/** Counts the tasks that the calling thread leaves to workers. */
function watchWorkers() {
  const watch = { tasks: 0 };
  const { run } = Team.prototype;
  const spy = vi.spyOn(Team.prototype, 'run').mockImplementation(function (
    this: Team,
    job,
    kernel,
    argument,
  ) {
    watch.tasks += job.tasks;
    run.call(this, job, (...task) => (watch.tasks--, kernel(...task)), argument);
  });
  onTestFinished(() => spy.mockRestore());
  return watch;
}

test.each([2, 5])('%i threads give the same bits as one, while the memory grows', async (threads) => {
  const watch = watchWorkers();
  const workspace = await open(threads, spawn);
  const solve = planSolve(workspace, 1024);
  while (watch.tasks === 0) solve();
  for (watch.tasks = 0; watch.tasks < 500;)
    expect(differences(await runEveryKernel(workspace), expected)).toEqual([]);
});

test('small solves start no worker', async () => {
  const start = vi.fn(spawn);
  const workspace = await open(4, start);
  const [small, tiny] = [planSolve(workspace, 256), planSolve(workspace, 32)];
  for (let i = 0; i < 30; i++) small();
  for (let i = 0; i < 3000; i++) tiny();
  expect(start).not.toHaveBeenCalled();
});

test.each<[string, Spawn]>([
  ['never start', () => () => {}],
  ['crash as they start', (_, message) => spawn('() => { throw new Error(); }', message)],
  [
    'are forbidden',
    () => {
      throw new Error();
    },
  ],
])('workers that %s do no harm', async (_, start) => {
  const watched = vi.fn(start);
  const workspace = await open(3, watched);
  const solve = planSolve(workspace, 1024);
  while (watched.mock.calls.length === 0) solve();
  expect(differences(await runEveryKernel(workspace), expected)).toEqual([]);
});

test.each([
  ['throws', 'throw new Error()'],
  ['dies', 'process.exit()'],
])('a worker that %s in a task fails the solve, and the backend', async (_, fault) => {
  const faulty: Spawn = (source, message) => spawn(source.replace('try {', `try { ${fault};`), message);
  const workspace = await open(2, faulty, 3);
  const solve = planSolve(workspace, 1024);
  expect(() => {
    for (;;) solve();
  }).toThrow(failure('device', /worker/));
  expect(solve).toThrow(failure('device', /worker/));
});

test('a process whose backend was never disposed of exits by itself', () => {
  const url = (path: string) => JSON.stringify(new URL(`../../src/kernels/cpu/${path}.ts`, import.meta.url));
  const program = `
    import { createCpuBackend } from ${url('backend')};
    import { cpuClear } from ${url('vectors')};
    const workspace = (await createCpuBackend({ threads: 3 })).workspace();
    const step = cpuClear(workspace, workspace.vector(1e6));
    for (let i = 0; i < 1000; i++) step();
    process.exitCode = 3;`;
  const options = ['--import', 'tsx', '--input-type', 'module', '--eval', program];
  const outcome = spawnSync(process.execPath, options, { encoding: 'utf8', timeout: 120_000 });
  expect(outcome).toMatchObject({ status: 3, stdout: '', stderr: '' });
});

test('there is one thread where memory cannot be shared', async () => {
  vi.stubGlobal('SharedArrayBuffer', undefined);
  onTestFinished(() => void vi.unstubAllGlobals());
  expect((await createCpuBackend({ threads: 4 })).description).toMatch(/\b1 thread$/);
});

test.each([0, 1.5, NaN])('%d threads are refused', async (threads) => {
  await expect(createCpuBackend({ threads })).rejects.toThrow(failure('input', /^threads: /));
});

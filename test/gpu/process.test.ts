import { spawnSync } from 'node:child_process';
import { expect, test } from 'vitest';

const moduleUrl = (path: string) => JSON.stringify(new URL(`../../src/kernels/${path}.ts`, import.meta.url));

function run(script: string) {
  const program = `
    import { createGpuBackend } from ${moduleUrl('gpu/backend')};
    import { gpuUpdate } from ${moduleUrl('gpu/vectors')};
    ${script}`;
  const options = ['--expose-gc', '--import', 'tsx', '--input-type', 'module', '--eval', program];
  const { status, stdout, stderr } = spawnSync(process.execPath, options, {
    encoding: 'utf8',
    timeout: 120_000,
  });
  return { status, stdout, stderr };
}

const WORK = `
  const backend = await createGpuBackend();
  const workspace = backend.workspace();
  const [x, y] = [workspace.vector(1e6), workspace.vector(1e6)];
  const step = gpuUpdate(workspace, 1, x, 1, y);
  const read = () => workspace.read(y, new Float64Array(1e6));
  step();
  gc();
  await read();`;

test.each([
  ['disposed of', 'backend.dispose();', 0],
  ['never disposed of', 'process.exitCode = 3;', 3],
  ['still at work', 'for (let i = 0; i < 40; i++) step(); process.exitCode = 3;', 3],
  ['at work at process.exit', 'for (let i = 0; i < 40; i++) step(); read(); await 0; process.exit(4);', 4],
  ['left by an exception', 'step(); throw new Error();', 1],
  [
    'given bad work',
    'gpuUpdate(workspace, 1, y, 1, y)(); await read().catch(() => (process.exitCode = 5));',
    5,
  ],
  ['destroyed', 'backend.device.destroy(); step(); await read().catch(() => (process.exitCode = 6));', 6],
])('a process with a GPU %s exits by itself and prints nothing', (_, ending, status) => {
  expect(run(`${WORK} ${ending}`)).toMatchObject({ status, stdout: '' });
});

test('asking for hardware alone gives hardware or a quiet refusal', () => {
  const script = `
    const outcome = await createGpuBackend({ software: false }).catch((error) => error);
    const refused = outcome.code === 'device' && /software/.test(outcome.message);
    process.exitCode = refused || outcome.software === false ? 0 : 1;`;
  expect(run(script)).toEqual({ status: 0, stdout: '', stderr: '' });
});

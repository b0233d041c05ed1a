import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { decode } from 'fast-png';
import { afterAll, expect, test } from 'vitest';
import { showProgress } from '../../src/host/cli/progress.js';
import { greenfield, inPackage, solveExample } from './command.js';

const folder = mkdtempSync(join(tmpdir(), 'greenfield-'));
afterAll(() => rmSync(folder, { recursive: true }));

const ramp = { box: [[0, 2], [0, 1]], cells: 8, inside: { exact: 'x + 10*y' } }; // prettier-ignore
const file = join(folder, 'ramp.json');
writeFileSync(file, JSON.stringify(ramp));

function readNpy(path: string) {
  const bytes = readFileSync(path);
  const start = 10 + bytes.readUInt16LE(8);
  return {
    header: bytes.toString('latin1', 10, start),
    values: new Float64Array(new Uint8Array(bytes.subarray(start)).buffer),
  };
}

test('prints help and its version', () => {
  const { version } = JSON.parse(readFileSync(inPackage('package.json'), 'utf8'));
  expect(greenfield(['--version'])).toMatchObject({ status: 0, stdout: `${version}\n` });
  expect(greenfield(['solve', '--help'])).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('--tolerance'),
  });
});

test('writes each file that is asked for, and a summary', () => {
  const [npy, png] = ['u.npy', 'u.PNG'].map((name) => join(folder, 'new', name));
  const { status, stdout, stderr } = greenfield(['solve', file, '--cells', '4,2', '--out', npy, '-o', png]);
  expect([status, stderr]).toEqual([0, expect.stringMatching(/^planning\n/)]);
  expect(stdout).toMatch(/4 x 2 cells[^]*from 0 to 12[^]*error[^]*wrote/);
  expect(readdirSync(join(folder, 'new')).sort()).toEqual(['u.PNG', 'u.npy']);
  const { header, values } = readNpy(npy);
  expect(header).toContain('(3, 5)');
  expect(values[1 * 5 + 3]).toBeCloseTo(6.5, 10);
  expect(decode(readFileSync(png))).toMatchObject({ width: 800, height: 400 });
});

test('reads standard input, and prints nothing but one object with --json', () => {
  const unbalanced = JSON.stringify({ ...ramp, inside: { f: 1 }, walls: 'periodic', order: 4 });
  const { status, stdout, stderr } = greenfield(
    ['solve', '-', '--json', '--order=2', '--threads=1'],
    unbalanced,
  );
  expect([status, stderr]).toEqual([0, expect.stringContaining('warning: ')]);
  expect(JSON.parse(stdout)).toMatchObject({
    backend: expect.stringMatching(/^[cg]pu$/),
    method: 'box',
    order: 2,
    iterations: expect.any(Number),
    seconds: expect.any(Number),
    imbalance: expect.closeTo(2, 10),
    warnings: [expect.any(String)],
  });
});

test('solves a curved domain alike on both backends, and exits by itself', () => {
  const [onGpu, onCpu] = ['gpu', 'cpu'].map((backend) => {
    const out = join(folder, `${backend}.npy`);
    expect(solveExample('star-torsion', '--cells', '64', '--backend', backend, '--out', out).backend).toBe(
      backend,
    );
    return readNpy(out).values;
  });
  expect(onGpu.map((value) => +Number.isNaN(value))).toEqual(onCpu.map((value) => +Number.isNaN(value)));
  expect(onGpu.filter((value, node) => Math.abs(value - onCpu[node]) > 1e-9)).toHaveLength(0);
});

test.each([
  [[], 'no command given'],
  [['slove', file], 'did you mean "solve"?'],
  [['solve'], 'one problem file'],
  [['solve', join(folder, 'absent.json')], 'no such file'],
  [['solve', file, '--cels', '8'], 'did you mean --cells?'],
  [['solve', file, '--out', '--json'], '--out: needs a value'],
  [['solve', file, '--order', 'high'], '--order: expected a number'],
  [['solve', file, '--tolerance', '-1'], 'must be positive'],
  [['solve', file, '--backend', 'cuda'], 'expected auto, gpu or cpu'],
  [['solve', file, '--out', join(folder, 'u.txt')], '.npy or .png'],
  [['solve', file, '--out', join(file, 'u.npy')], 'cannot write'],
])('exits with 2 before any work, on mistake %#', (args, message) => {
  const { status, stdout, stderr } = greenfield(args);
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(/^error: /);
  expect(stderr).toContain(message);
});

test('exits with 2 on a bad file, and says where', () => {
  const run = (text: string) => greenfield(['solve', '-'], text);
  expect(run('{\n"cells" 4}')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(':2:9: expected ":"'),
  });
  const typo = JSON.stringify({ ...ramp, inside: { f: 'sinn(x)' } });
  expect(run(typo)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('inside.f: unknown function'),
  });
});

test.each(['cpu', 'gpu'])(
  'exits with 1 when it cannot solve on the %s, and keeps the old file',
  (backend) => {
    const out = join(folder, 'kept.npy');
    writeFileSync(out, 'old');
    const variable = JSON.stringify({ ...ramp, method: 'box', inside: { beta: '1 + x' } });
    const { status, stderr } = greenfield(['solve', '-', '--backend', backend, '--out', out], variable);
    expect([status, stderr]).toEqual([1, expect.stringContaining('error: inside.beta')]);
    expect(readFileSync(out, 'utf8')).toBe('old');
  },
);

test('draws progress on one line of a terminal, and clears it', () => {
  const written: string[] = [];
  const display = showProgress({ live: true, write: (text) => written.push(text) }, 1e-10);
  display.update({ stage: 'solve', iterations: 7, error: 1e-5 });
  display.finish();
  expect(written).toEqual([
    expect.stringContaining('[##########----------]  iteration 7, error 1e-5'),
    '\r\x1b[K',
  ]);
});

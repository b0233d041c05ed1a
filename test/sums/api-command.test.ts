// `greenfield sum`, as built.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { greenfield, inPackage } from '../interface/command.js';

const folder = mkdtempSync(join(tmpdir(), 'greenfield-'));
afterAll(() => rmSync(folder, { recursive: true }));

const salt = inPackage('examples/rock-salt.pqr');
const dipole = inPackage('examples/grounded-pair.csv');

function summarise(args: string[], input?: string) {
  const { status, stdout, stderr } = greenfield(['sum', ...args, '--json'], input);
  expect([status, stderr]).toEqual([0, expect.not.stringContaining('error')]);
  return JSON.parse(stdout);
}

test.each(['cpu', 'gpu'])('takes the box from CRYST1, on the %s', (backend) => {
  const summary = summarise([salt, '--walls', 'periodic', '--backend', backend]);
  expect(summary).toMatchObject({ backend, method: 'ewald', iterations: 0, count: 8, netCharge: 0 });
  expect(summary).toMatchObject({ seconds: expect.any(Number), parameters: { cutoff: expect.any(Number) } });
  expect(Math.abs((-Math.PI * 2.82 * summary.energy) / 1.7475645946 - 1)).toBeLessThan(summary.tolerance);
});

test('is in open space by default, and writes the field at targets', () => {
  const [targets, csv, npy] = ['targets.txt', 'field.csv', 'field.npy'].map((name) => join(folder, name));
  writeFileSync(targets, '0 0 2\n');
  const summary = summarise(['-', '--targets', targets, '--kappa', '4', '-o', csv, '-o', npy], '0 0 0 1\n');
  expect(summary).toMatchObject({ walls: 'open', targets: 1, energy: null });
  const [header, row] = readFileSync(csv, 'utf8').split('\n');
  expect(header).toBe('x,y,z,potential,gradient_x,gradient_y,gradient_z');
  const potential = Math.exp(-4) / (8 * Math.PI);
  const values = row.split(',').map(Number);
  expect(values).toEqual(
    [0, 0, 2, potential, 0, 0, -2.5 * potential].map((value) => expect.closeTo(value, 7)),
  );
  expect(readFileSync(npy).readDoubleLE(128)).toBe(values[3]);
});

test('takes a box with negative ends, and prints a summary', () => {
  const { stdout } = greenfield(['sum', dipole, '--walls', 'grounded', '--box', '-1:1']);
  expect(stdout).toMatch(/2 in 2D, net 0[^]*grounded, 2 x 2[^]*cutoff[^]*energy/);
});

test.each([
  [[], 'one file of charges'],
  [[salt, '--cells', '8'], '--cells: is a flag of solve'],
  [[salt, '--walls', 'periodc'], 'did you mean "periodic"?'],
  [[salt, '--box', '5'], '--box: open space has none'],
  [[salt, '--walls', 'periodic', '--box', '5,5'], '--box: has 2 axes'],
  [[salt, '--walls', 'periodic', '--box', '5:'], '--box: expected edges'],
  [[salt, '--walls', 'grounded', '--box', '1'], 'outside the walls'],
  [[salt, '--targets', dipole], 'its points are in 2D'],
  [[salt, '--out', join(folder, 'u.png')], '.npy or .csv'],
  [[dipole, '--walls', 'periodic'], '--box: missing'],
])('exits with 2 on mistake %#', (args, message) => {
  expect(greenfield(['sum', ...args])).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});

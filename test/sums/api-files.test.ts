// Files of charges, as people and programs write them.
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parsePoints } from '../../src/host/formats/points.js';
import { encodeCsv } from '../../src/host/formats/table.js';
import { failure } from '../kernels/helpers.js';
import { dataFile } from './published.js';
import { strengths } from './references.js';

function read(text: string, dimension?: number) {
  const { positions, charges = [], dipoles = [] } = parsePoints(text, 'file', dimension);
  return [...positions, ...charges, ...dipoles];
}

test.each([
  'ATOM      1  N   PRO     1     -45.751-100.4061000.250 -0.3000 1.8500',
  'ATOM      1  N   PRO A   1     -45.751-100.406 1000.25-0.3000 1.8500',
  "HETATM10234  O5' TIP3W1000A    -45.751-100.4061000.250 -0.3000 1.8500           O",
  'REMARK 1 2 3 4\nATOM\t1\tN\tPRO\t-2\t-4.5751e1\t-100.406\t1000.25\t-.3\t2\nTER\nEND\n',
])('PQR: %s', (text) => {
  expect(read(text)).toEqual([-45.751, -100.406, 1000.25, -0.3]);
});

test.each([
  ['ion', 1, 1],
  ['451c', 1216, -1],
  ['1ajj', 519, -5],
])('%s.pqr has %i atoms, and a charge of %i', (name, count, net) => {
  const { charges } = parsePoints(readFileSync(dataFile(`pqr/${name}.pqr`), 'utf8'), name);
  expect([charges!.length, charges!.reduce((sum, q) => sum + q)]).toEqual([count, expect.closeTo(net, 9)]);
});

test('CRYST1 gives the cell, unless it is the placeholder', () => {
  const cell = (edges: string) =>
    parsePoints(`CRYST1 ${edges}  90.00  90.00 120.00 P 1  1\nATOM 1 I ION 1 0 0 0 1 3`, 'file').cell;
  expect(cell('20.000 30.000 40.500')).toEqual({ lengths: [20, 30, 40.5], angles: [90, 90, 120] });
  expect(cell('1.000 1.000 1.000')).toBeUndefined();
});

test.each([
  '0.5 -2 1\n3 4 -1.5',
  '# two charges\n\n  0.5\t-2\t1 # the first\n3\t4\t-1.5\n\n',
  '0.5, \u22122, +1,\n0.3D+01, 4., -15e-1,\n,,,',
  'Run 7\n"x";"y";"q"\n0,5;-2;1\n3;4;-1,5',
  ',Charge (e),name,Y,X\n0,1,"Na, solvated",-2,0.5\n1,-1.5,Cl,4,3',
  '# x y q\n0.5 -2 1\n3 4 -1.5',
  '# x and y are in metres\n0.5 -2 1\n3 4 -1.5',
])('table: %j', (text) => {
  expect(read(text)).toEqual([0.5, -2, 3, 4, 1, -1.5]);
});

test('tables of dipoles, and of targets', () => {
  expect(read('px py x y\n3 4 1 2')).toEqual([1, 2, 3, 4]);
  for (const text of ['1 2 3', '1 2 3 9', 'x,y,z,potential\n1,2,3,9'])
    expect(read(text, 3)).toEqual([1, 2, 3]);
});

test.each([
  ['ATOM 1 N PRO 1 0.1 0.2 0.3 -0.3', /^file:1: expected the residue number/],
  ['ATOM 1 N PRO 1 0.1 0.2 0.3 -0.3 1.8 0.0', /^file:1: expected the residue number/],
  ['\nATOM 1 N PRO 1 0.1 nan 0.3 -0.3 1.8', /^file:2: expected a finite number, not "nan"/],
  ['MODEL 1\nATOM 1 I ION 1 0 0 0 1 3\nMODEL 2', /^file:3: a second model/],
  ['1 2 3\n1 2 3 4', /^file:2: has 4 columns; expected x y q/],
  ['1,2,3\n1,,3', /^file:2: expected a finite number for y/],
  ['nan nan nan 1\n1 2 3 4', /^file:1: expected a finite number for x/],
  ['1,2,3\n#DIV/0!,2,3', /^file:2: expected a finite number for x/],
  ['Na 0 0 0 1', /^file:1: has 5 columns/],
  ['x y z\n1 2 3', /names no column q/],
  ['', /no rows/],
])('refuses %j', (text, message) => {
  expect(() => read(text)).toThrow(failure('input', message));
});

test('CSV keeps every digit', () => {
  const [positions, charges] = [strengths(2 * 10_001), strengths(10_001, 2, -1e-9, 1e-9)];
  const parts = encodeCsv([
    { names: ['x', 'y'], values: positions },
    { names: ['q'], values: charges },
  ]);
  expect(parsePoints(Buffer.concat(parts).toString(), 'file')).toMatchObject({ positions, charges });
});

import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import {
  decodeMarketVector,
  encodeMarketMatrix,
  encodeMarketVector,
} from '../../src/host/formats/matrix-market.js';
import { decodePetscVector, encodePetsc } from '../../src/host/formats/petsc.js';
import { assemble, solve, type LinearSystem, type Problem } from '../../src/index.js';
import { box, distance, ELLIPSE, RIPPLE, WAVE } from '../kfbi/cases.js';
import { greenfield } from './command.js';

const hex = (text: string) => Buffer.from(text.replace(/\s/g, ''), 'hex');
const joined = (parts: Iterable<Uint8Array>) => Buffer.concat([...parts]);

describe('the formats', () => {
  const matrix = {
    starts: Int32Array.of(0, 2, 3),
    columns: Int32Array.of(0, 1, 1),
    values: Float64Array.of(2, -1, 0.1),
  };
  const vector = Float64Array.of(1, -0.5);
  const doubles = '3ff0000000000000 bfe0000000000000';

  test("PETSc's, byte for byte", () => {
    // Class 1211216, rows, columns, entries; the rows' lengths; columns; values. Class 1211214, length; values.
    const expected = `00127b50 00000002 00000002 00000003  00000002 00000001  00000000 00000001 00000001
      4000000000000000 bff0000000000000 3fb999999999999a  00127b4e 00000002 ${doubles}`;
    expect(joined(encodePetsc(matrix, vector))).toEqual(hex(expected));
    for (const header of ['00127b4e 00000002', '0000000000127b4e 0000000000000002'])
      expect(decodePetscVector(hex(header + doubles), 'x')).toEqual(vector);
  });

  test.each([
    ['', 'cut short'],
    ['00127b4e 00000002 3ff0000000000000 bfe0', 'cut short'],
    ['00127b4e 00000002 3f800000 bf000000', 'single precision'],
    [`00127b4e 00000001 ${doubles}`, 'complex'],
    [`00127b4e 00000002 ${doubles}`.repeat(2), 'one vector'],
    ['00127b50 00000002', 'holds a matrix'],
    ['4e7b1200 02000000', 'not a vector'],
  ])('PETSc bytes "%s": %s', (bytes, cause) => {
    expect(() => decodePetscVector(hex(bytes), 'x')).toThrow(cause);
  });

  const DENSE = '%%MatrixMarket matrix array real general\n';
  const SPARSE = '%%MatrixMarket matrix coordinate real general\n';

  test('Matrix Market, letter for letter', () => {
    expect(String(joined(encodeMarketMatrix(matrix)))).toBe(`${SPARSE}2 2 3\n1 1 2\n1 2 -1\n2 2 0.1\n`);
    expect(String(joined(encodeMarketVector(vector)))).toBe(`${DENSE}2 1\n1\n-0.5\n`);
    for (const text of [`${DENSE}% by hand\n\n 1 2\n1.0D+00\n-.5 `, `${SPARSE}2 1 2\n2 1 -5e-1\n1\t1\t1\n`])
      expect(decodeMarketVector(text, 'x', 2)).toEqual(vector);
  });

  test.each([
    ['first line', '1\n2\n'],
    ['complex', DENSE.replace('real', 'complex')],
    ['no sizes', DENSE],
    ['is 2 x 2, but', `${SPARSE}2 2 0`],
    ['has 1 of its 2', `${DENSE}2 1\n1\n`],
    ['line 5: is past', `${DENSE}2 1\n1\n2\n3\n`],
    ['line 4: expected a finite number, not "nan"', `${DENSE}2 1\n1\nnan\n`],
    ['(0, 1) is not an entry', `${SPARSE}2 1 1\n0 1 1\n`],
  ])('Matrix Market refuses: %s', (cause, text) => {
    expect(() => decodeMarketVector(text, 'x', 2)).toThrow(cause);
  });
});

/** Gaussian elimination with row pivoting, on rows that end in their right side. */
function eliminate(rows: Float64Array[]) {
  const n = rows.length;
  for (let k = 0; k < n; k++) {
    for (let i = k + 1; i < n; i++)
      if (Math.abs(rows[i][k]) > Math.abs(rows[k][k])) [rows[i], rows[k]] = [rows[k], rows[i]];
    for (let i = 0; i < n; i++) {
      const factor = rows[i][k] / rows[k][k];
      if (i !== k && factor !== 0) for (let j = k; j <= n; j++) rows[i][j] -= factor * rows[k][j];
    }
  }
  return Float64Array.from(rows, (row, i) => row[n] / row[i]);
}

function solveDensely({ matrix: { starts, columns, values }, rightSide }: LinearSystem) {
  const n = rightSide.length;
  return eliminate(
    Array.from(rightSide, (b, i) => {
      const row = new Float64Array(n + 1).fill(b, n);
      for (let m = starts[i]; m < starts[i + 1]; m++) row[columns[m]] = values[m];
      return row;
    }),
  );
}

const inside = { beta: '10 + x', exact: WAVE };
const contrast: Problem = { box: box(2), cells: 16, geometry: ELLIPSE, inside, outside: { exact: RIPPLE } };

describe('assemble', () => {
  test.each<[string, Problem]>([
    ['an interface', contrast],
    ['a free constant', { ...contrast, outside: undefined, surface: { neumann: 'exact' } }],
    ['periodic walls', { box: box(2), cells: 12, inside: { f: 'sin(pi*x) + 1' }, walls: 'periodic' }],
  ])('and an outside solver give what solve gives: %s', async (_, problem) => {
    const system = await assemble(problem);
    const theirs = system.finish(solveDensely(system));
    const ours = await solve(problem, { backend: 'cpu', method: 'immersed' });
    expect(theirs).toMatchObject({ method: 'immersed', order: 4, iterations: 0, warnings: ours.warnings });
    expect(distance(theirs.values, ours.values)).toBeLessThan(1e-9);
    expect(theirs.sample([0.1, 0.2]).value).toBeCloseTo(ours.sample([0.1, 0.2]).value, 8);
    expect(theirs.surface?.inside?.totalFlux ?? 0).toBeCloseTo(ours.surface?.inside?.totalFlux ?? 0, 6);
  });

  test('judges what comes back', async () => {
    const system = await assemble(contrast);
    const x = solveDensely(system);
    expect(() => system.finish(x.subarray(1))).toThrow(`this problem has ${x.length} unknowns`);
    expect(() => system.finish(x.with(3, NaN))).toThrow('solution[3]: is NaN');
    for (const wrong of [system.rightSide, x.map(() => 0), x.map((value) => 1e300 * value)])
      expect(() => system.finish(wrong)).toThrow('does not solve this system');
    expect(system.finish(Float32Array.from(x)).warnings).toEqual([
      expect.stringContaining('relative residual'),
    ]);
    const lenient = await assemble(contrast, { tolerance: 1e-4 });
    expect(lenient.finish(Float32Array.from(x)).warnings).toEqual([]);
  });

  test('says that a method has no matrix', async () => {
    const problem = { ...contrast, inside: { exact: WAVE }, method: 'kfbi' } as const;
    await expect(assemble(problem)).rejects.toMatchObject({ code: 'unsupported', field: 'method' });
  });
});

describe('the command line', () => {
  const folder = mkdtempSync(join(tmpdir(), 'greenfield-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  const at = (name: string) => join(folder, name);
  const file = at('problem.json');
  writeFileSync(file, JSON.stringify(contrast));

  test('exports, and reads a solution back in each format', async () => {
    const exported = greenfield(['export', file, '-o', at('a.mtx'), '-o', at('a.petsc'), '--json']);
    const { unknowns, entries, files } = JSON.parse(exported.stdout);
    expect(files).toEqual(['a.mtx', 'a.petsc', 'a_b.mtx'].map(at));
    expect(readFileSync(at('a.petsc')).length).toBe(24 + 12 * (unknowns + entries));

    const linesOf = (name: string) => readFileSync(at(name), 'utf8').trim().split('\n').slice(2);
    const rows = linesOf('a_b.mtx').map((b) => new Float64Array(unknowns + 1).fill(Number(b), unknowns));
    for (const [i, j, value] of linesOf('a.mtx').map((line) => line.split(' ').map(Number)))
      rows[i - 1][j - 1] = value;
    const x = eliminate(rows);
    writeFileSync(
      at('x.mtx'),
      `%%MatrixMarket matrix array real general\r\n${unknowns} 1\r\n${x.join('\r\n')}`,
    );
    const header = Buffer.from(Int32Array.of(1211214, unknowns).buffer).swap32();
    writeFileSync(at('x.petsc'), Buffer.concat([header, Buffer.from(x.buffer).swap64()]));

    const { error } = await solve(contrast, { backend: 'cpu', method: 'immersed' });
    for (const name of ['x.mtx', 'x.petsc']) {
      const { status, stdout, stderr } = greenfield(['solve', file, '--from', at(name), '--json']);
      expect([status, stderr]).toEqual([0, '']);
      expect(JSON.parse(stdout).error.max).toBeCloseTo(error!.max, 8);
    }
    const other = greenfield(['solve', file, '--from', at('x.petsc'), '--cells', '17']);
    expect(other).toMatchObject({ status: 2, stderr: expect.stringContaining('those that were exported') });
  });

  test.each([
    ['--out: missing', ['export', file]],
    ['.petsc or .mtx', ['export', file, '--out', at('a.npy')]],
    ['--threads: has no use', ['solve', file, '--from', at('x.mtx'), '--threads', '2']],
  ])('refuses: %s', (cause, args) => {
    expect(greenfield(args)).toMatchObject({ status: 2, stderr: expect.stringContaining(cause) });
  });
});

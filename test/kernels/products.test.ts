import { describe, expect, test } from 'vitest';
import type { Workspace } from '../../src/kernels/backend.js';
import { blocks, sparse, type Matrix } from '../../src/kernels/products.js';
import { backends } from '../backends.js';
import { error, get, put, random, range, roundOff, scratch } from './helpers.js';

function startsOf(lengths: number[]) {
  const starts = new Int32Array(lengths.length + 1);
  lengths.forEach((length, r) => (starts[r + 1] = starts[r] + length));
  return starts;
}

/** Column 0 is never used, and holds NaN. */
const columnsIn = (size: number, count: number) =>
  Int32Array.from(random(count, 3), (value) => 1 + Math.floor(Math.abs(value) * (size - 2)));

/** Row r of the product is `rows[r]`, and belongs at `targets[r]`. */
async function check(
  workspace: Workspace,
  matrix: Matrix,
  x: Float64Array,
  rows: number[],
  targets = rows.map((_, r) => r),
) {
  const input = put(workspace, x);
  for (const keep of [0, 1] as const) {
    const y = random(2 * rows.length + 3, 4);
    const expected = y.slice();
    targets.forEach((target, r) => {
      expected[target] = rows[r] + keep * y[target];
      if (!keep) y[target] = NaN;
    });
    const result = put(workspace, y);
    matrix.product(input, keep, result)();
    expect(error(await get(workspace, result), expected)).toBeLessThan(roundOff(workspace));
  }
}

describe.each(backends)('products on the $kind', ({ backend }) => {
  const x = random(500).fill(NaN, 0, 1);

  test.each([
    ['no rows', []],
    ['only empty rows', [0, 0, 0]],
    ['short rows', range(0, 999).map((r) => r % 23)],
    ['rows of every scale', [3, 0, 127, 128, 129, 256, 257, 1, 5000, 16384, 16385, 70000, 2]],
  ])('sparse: %s', async (_, lengths: number[]) => {
    const workspace = await scratch(backend);
    const starts = startsOf(lengths);
    const [columns, values] = [columnsIn(x.length, starts.at(-1)!), random(starts.at(-1)!, 5)];
    const rows = lengths.map((_, r) =>
      range(starts[r], starts[r + 1] - 1).reduce((sum, e) => sum + values[e] * x[columns[e]], 0),
    );
    await check(workspace, sparse(workspace, { starts, columns, values }), x, rows);

    const targets = lengths.map((_, r) => 2 * (lengths.length - r));
    const data = { starts, columns, values, targets: Int32Array.from(targets) };
    const matrix = sparse(workspace, data);
    for (const array of Object.values(data)) array.fill(0);
    await check(workspace, matrix, x, rows, targets);
  });

  test('sparse: a row of a million equal terms', async () => {
    const workspace = await scratch(backend);
    const n = 1e6;
    const columns = new Int32Array(n).map((_, i) => i);
    const matrix = sparse(workspace, {
      starts: Int32Array.of(0, n),
      columns,
      values: new Float64Array(n).fill(0.1),
    });
    const y = workspace.vector(1);
    matrix.product(put(workspace, new Float64Array(n).fill(1)), 0, y)();
    expect(error(await get(workspace, y), Float64Array.of(1e5))).toBeLessThan(
      workspace.kind === 'gpu' ? 2e-6 : 1e-10,
    );
  });

  test.each([
    ['no blocks', 4, []],
    ['only empty blocks', 4, [0, 0]],
    ['width 0', 0, [2, 1]],
    ['width 1', 1, [1, 0, 3]],
    ['width 15', 15, range(0, 300).map((b) => b % 7)],
    ['width 64', 64, [0, 35, 1, 0, 10, 0]],
  ])('blocks: %s', async (_, width, heights: number[]) => {
    const workspace = await scratch(backend);
    const starts = startsOf(heights);
    const [columns, values] = [
      columnsIn(x.length, heights.length * width),
      random(starts.at(-1)! * width, 5),
    ];
    const rows = heights.flatMap((_, b) =>
      range(starts[b], starts[b + 1] - 1).map((r) =>
        range(0, width - 1).reduce((sum, c) => sum + values[r * width + c] * x[columns[b * width + c]], 0),
      ),
    );
    const stored = workspace.vector(values.length);
    const matrix = blocks(workspace, { width, starts, columns, values: stored });
    workspace.write(stored, values);
    for (const array of [starts, columns]) array.fill(0);
    await check(workspace, matrix, x, rows);
  });
});

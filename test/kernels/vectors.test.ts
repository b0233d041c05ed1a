import { describe, expect, test } from 'vitest';
import { clear, update } from '../../src/kernels/vectors.js';
import { backends } from '../backends.js';
import { error, failure, get, put, random, roundOff, scratch } from './helpers.js';
import { axpy } from './oracles.js';

describe.each(backends)('vectors on the $kind', ({ backend }) => {
  test.each([0, 1, 7, 1000, 2049 ** 2])('update and clear, length %d', async (length) => {
    const workspace = await scratch(backend);
    const [values, zeros] = [random(length), new Float64Array(length)];
    const [x, y] = [put(workspace, values), workspace.vector(length)];
    expect(error(await get(workspace, y), zeros)).toBe(0);
    workspace.write(
      y,
      zeros.map(() => NaN),
    );
    update(workspace, 3, x, 0, y)();
    update(workspace, -0.7, x, 1, y)();
    expect(error(await get(workspace, y), axpy(2.3, values, zeros))).toBeLessThan(roundOff(workspace));
    workspace.write(
      y,
      zeros.map(() => NaN),
    );
    clear(workspace, y)();
    expect(error(await get(workspace, y), zeros)).toBe(0);
  });

  test('scales apply in f64', async () => {
    const workspace = await scratch(backend);
    const values = random(10).map((value) => value * 1e200);
    const [x, out] = [workspace.vector(10), new Float64Array(10)];
    workspace.write(x, values, 1e-200);
    await workspace.read(x, out, 1e200);
    expect(error(out, values)).toBeLessThan(roundOff(workspace));
  });

  test('steps, writes and reads take effect in the order of the calls', async () => {
    const workspace = await scratch(backend);
    const [x, y] = [put(workspace, [1]), put(workspace, [0])];
    const add = update(workspace, 1, x, 1, y);
    add();
    const first = get(workspace, y);
    workspace.write(x, Float64Array.of(10));
    add();
    const second = get(workspace, y);
    workspace.write(y, Float64Array.of(100));
    add();
    const results = await Promise.all([first, second, get(workspace, y)]);
    expect(results.map(([value]) => value)).toEqual([1, 11, 110]);
  });

  test('workspaces are independent', async () => {
    const [kept, dropped] = [await scratch(backend), await scratch(backend)];
    const [x, y] = [put(kept, [1, 2]), put(dropped, [3, 4])];
    clear(dropped, y)();
    dropped.dispose();
    expect([...(await get(kept, x))]).toEqual([1, 2]);
  });

  test('a vector that cannot fit is refused', async () => {
    const workspace = await scratch(backend);
    const { maxLength } = await backend();
    expect(() => workspace.vector(maxLength + 1)).toThrow(failure('limit'));
  });

  test('use after dispose is an error', async () => {
    const workspace = await scratch(backend);
    const x = put(workspace, [1]);
    const step = clear(workspace, x);
    workspace.dispose();
    expect(() => workspace.vector(1)).toThrow(failure('disposed'));
    expect(() => workspace.write(x, Float64Array.of(1))).toThrow(failure('disposed'));
    expect(step).toThrow(failure('disposed'));
    await expect(get(workspace, x)).rejects.toThrow(failure('disposed'));
  });
});

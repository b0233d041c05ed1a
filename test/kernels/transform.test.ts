import { describe, expect, test } from 'vitest';
import { transform } from '../../src/kernels/transform.js';
import { backends } from '../backends.js';
import { checkTransform } from './checks.js';
import { axis, ENDS, range, scratch } from './helpers.js';

describe.each(backends)('transform on the $kind', ({ backend }) => {
  test.each(ENDS)('%s, every count from 2 to 70', async (ends) => {
    const workspace = await scratch(backend);
    for (const cells of range(2, 70)) {
      await checkTransform(workspace, { axis: axis(ends, cells), inner: 1, outer: 3 });
      await checkTransform(workspace, { axis: axis(ends, cells), inner: 3, outer: 1 });
    }
  });

  test.each(ENDS)('%s, any layout of the lines', async (ends) => {
    const workspace = await scratch(backend);
    for (const [inner, outer] of [
      [1, 1],
      [2, 2],
      [5, 3],
      [1, 70],
      [67, 2],
    ]) {
      for (const cells of [12, 17])
        await checkTransform(workspace, { axis: axis(ends, cells), inner, outer });
    }
  });

  test.each(ENDS)('%s, awkward long lines', async (ends) => {
    const workspace = await scratch(backend);
    for (const cells of [510, 1024, 1208])
      await checkTransform(workspace, { axis: axis(ends, cells), inner: 1, outer: 2 });
  });

  test('no lines', async () => {
    const workspace = await scratch(backend);
    const step = transform(
      workspace,
      { axis: axis('DD', 4), inner: 1, outer: 0 },
      'forward',
      workspace.vector(0),
    );
    expect(step).not.toThrow();
  });
});

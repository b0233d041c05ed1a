// Hardware transforms in workgroup memory. Software adapters do not unless told to, as they are here.
import { describe, expect, test } from 'vitest';
import { boxSolve } from '../../src/kernels/box.js';
import { createGpuBackend } from '../../src/kernels/gpu/backend.js';
import { shared } from '../backends.js';
import { checkModes, checkSolve, checkTransform, operator } from '../kernels/checks.js';
import { axis, ENDS, scratch } from '../kernels/helpers.js';
import { nodeCount } from '../kernels/oracles.js';
import { plainDevice } from './devices.js';

describe('tiles at the default limits', () => {
  const { backend } = shared('gpu', async () =>
    createGpuBackend({ device: await plainDevice(), tiled: true }),
  );

  test.each([2, 7, 12, 17, 64, 65, 1208])('transforms of %d cells', async (cells) => {
    const workspace = await scratch(backend);
    const layouts =
      cells > 100
        ? [[1, 2]]
        : [
            [1, 3],
            [67, 2],
          ];
    for (const ends of ENDS) {
      for (const [inner, outer] of layouts)
        await checkTransform(workspace, { axis: axis(ends, cells), inner, outer });
    }
  });

  test('box solves with every mix of ends', async () => {
    const workspace = await scratch(backend);
    for (const x of ENDS) {
      for (const y of ENDS) {
        await checkSolve(workspace, operator(`${x}64 ${y}12`));
        await checkSolve(workspace, operator(`${y}2 ${x}7 ${y}17`, 0.3, 1 / 12));
      }
    }
  });

  test('a line too long for a tile is staged', async () =>
    checkModes(await scratch(backend), operator('DN4096 PP12', 1)));

  test('the longest line that fits', async () => {
    const workspace = await scratch(backend);
    await checkModes(workspace, operator('DD2048 PP12', 1));
    await checkModes(workspace, operator('NN12 DD2048', 1));
  });

  test.each([
    ['DD2048 DD2048', 3],
    ['DD64 NN64 PP12', 5],
  ])('%s takes %d passes', async (box, passes) => {
    const [workspace, { counters }] = [await scratch(backend), await backend()];
    const step = boxSolve(workspace, operator(box), workspace.vector(nodeCount(operator(box).axes)));
    const before = counters.dispatches;
    step();
    expect(counters.dispatches - before).toBe(passes);
  });
});

describe("the adapter's own limits", () => {
  const tiled = shared('gpu', () => createGpuBackend({ tiled: true }));
  const staged = shared('gpu', () => createGpuBackend({ tiled: false }));

  test('larger tiles', async () =>
    checkModes(await scratch(tiled.backend), operator('ND12 DN1024', 1, 1 / 12)));

  test('stages, whatever the adapter', async () =>
    checkSolve(await scratch(staged.backend), operator('ND12 PP17 DD16', 0, 1 / 12)));
});

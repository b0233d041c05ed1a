import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { boxSolve } from '../../src/kernels/box.js';
import { createCpuBackend } from '../../src/kernels/cpu/backend.js';
import { Heap, type Block } from '../../src/kernels/cpu/heap.js';
import { clear, krylovSpace } from '../../src/kernels/vectors.js';
import { operator } from '../kernels/checks.js';
import { failure, random } from '../kernels/helpers.js';
import { nodeCount } from '../kernels/oracles.js';
import { differences, runEveryKernel } from './workload.js';

async function open(threads = 1) {
  const backend = await createCpuBackend({ threads });
  onTestFinished(() => backend.dispose());
  return backend;
}

test('blocks come zeroed and apart, and freeing them in any order restores one gap', () => {
  const moves = fc.array(fc.record({ doubles: fc.nat(3000), victim: fc.option(fc.nat(), { freq: 2 }) }), {
    maxLength: 60,
    size: 'max',
  });
  fc.assert(
    fc.property(moves, (script) => {
      const heap = new Heap(new WebAssembly.Memory({ initial: 1, maximum: 80 }), 80);
      const live: Block[] = [];
      for (const { doubles, victim } of script) {
        const block = heap.allocate(8 * doubles, 'zeros');
        const entries = new Float64Array(heap.memory.buffer, block.address, doubles);
        expect(entries.some(Boolean)).toBe(false);
        entries.fill(1);
        const apart = ({ address, bytes }: Block) =>
          address + bytes <= block.address || block.address + block.bytes <= address;
        expect(live.every(apart)).toBe(true);
        live.push(block);
        if (victim !== null) heap.free(live.splice(victim % live.length, 1)[0]);
      }
      for (const block of live) heap.free(block);
      heap.allocate(heap.capacity, 'any');
    }),
  );
});

test('running out is an error, and disposing of a workspace gives its room back', async () => {
  const backend = await open();
  const [first, second] = [backend.workspace(), backend.workspace()];
  expect(() => first.vector(backend.maxLength + 1)).toThrow(failure('limit', /no room/));
  first.allocate(3 * 2 ** 30, 'any');
  expect(() => second.vector(2 ** 28)).toThrow(failure('limit', /2048 MiB more; 3072 MiB/));
  first.dispose();
  first.dispose();
  second.allocate(8 * backend.maxLength, 'any');
});

test.each(['workspace', 'backend'] as const)('nothing runs once the %s is disposed of', async (what) => {
  const backend = await open();
  const workspace = backend.workspace();
  const x = workspace.vector(3);
  const step = clear(workspace, x);
  const borrower = backend.workspace();
  ({ workspace, backend })[what].dispose();
  for (const use of [
    step,
    () => workspace.vector(1),
    () => workspace.view(x),
    () => workspace.write(x, new Float64Array(3)),
    () => clear(borrower, x),
  ])
    expect(use).toThrow(failure('disposed', new RegExp(what)));
  await expect(workspace.read(x, new Float64Array(3))).rejects.toThrow(failure('disposed'));
});

test.each([
  ['across 2 GiB', 2 ** 31 - 2 ** 20],
  ['near 4 GiB', 2 ** 32 - 2 ** 27],
  ['on memory that holds NaN', 0],
])('every kernel gives the same bits %s', async (_, offset) => {
  const expected = await runEveryKernel((await open()).workspace());
  const backend = await open(2);
  const workspace = backend.workspace();
  workspace.allocate(offset, 'any');
  if (offset === 0) {
    const earlier = backend.workspace();
    earlier.view(earlier.vector(2 ** 24)).fill(NaN);
    earlier.dispose();
  }
  expect(differences(await runEveryKernel(workspace), expected)).toEqual([]);
});

test('a Krylov space is resident only where it is used', async () => {
  const workspace = (await open()).workspace();
  const before = process.memoryUsage.rss();
  const space = krylovSpace(workspace, 2 ** 17, 1000);
  workspace.write(space.image, random(2 ** 17));
  space.project(0);
  space.extend(0);
  expect(process.memoryUsage.rss() - before).toBeLessThan(100 * 2 ** 20);
});

test.each(['DD4096 DD4096', 'DD256 DD256 DD256'])(
  'the plan for %s is small beside its field',
  async (text) => {
    const workspace = (await open()).workspace();
    const box = operator(text, 0, 1 / 12);
    const field = workspace.vector(nodeCount(box.axes));
    boxSolve(workspace, box, field);
    const planned = workspace.allocate(2 ** 20, 'any') - workspace.address(field) - 8 * field.length;
    expect(planned).toBeLessThan(0.06 * 8 * field.length);
  },
);

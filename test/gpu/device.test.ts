import { expect, onTestFinished, test } from 'vitest';
import { boxSolve, stencil } from '../../src/kernels/box.js';
import { createGpuBackend } from '../../src/kernels/gpu/backend.js';
import { sparse } from '../../src/kernels/products.js';
import { clear, krylovSpace, update } from '../../src/kernels/vectors.js';
import { gpu } from '../backends.js';
import { checkModes, operator } from '../kernels/checks.js';
import { failure, get, put, random, scratch } from '../kernels/helpers.js';
import { plainDevice } from './devices.js';

async function onPlainDevice() {
  const device = await plainDevice();
  onTestFinished(() => device.destroy());
  const backend = await createGpuBackend({ device });
  return { device, backend, workspace: backend.workspace() };
}

test('a warm run makes nothing, and costs one submit and one round trip', async () => {
  const [workspace, { counters }] = [await scratch(gpu.backend), await gpu.backend()];
  const box = operator('DD8 NN8');
  const space = krylovSpace(workspace, 81, 3);
  const matrix = sparse(workspace, {
    starts: Int32Array.of(0, 1),
    columns: Int32Array.of(40),
    values: Float64Array.of(1),
  });
  const steps = [
    stencil(workspace, box, 1, space.direction, 0, space.image),
    boxSolve(workspace, box, space.image),
    matrix.product(space.direction, 1, space.image),
    update(workspace, 1, space.direction, 1, space.image),
  ];
  async function run() {
    workspace.write(space.residual, random(81));
    space.project(0);
    for (let count = 0; count < 3; count++) {
      for (const step of steps) step();
      space.extend(count);
    }
    await Promise.all([get(workspace, space.log), get(workspace, space.solution)]);
    return { ...counters };
  }
  const [cold, warm] = [await run(), await run()];
  expect(warm).toEqual({
    ...cold,
    dispatches: warm.dispatches,
    submits: cold.submits + 1,
    readbacks: cold.readbacks + 1,
  });
});

test('staged transforms of a new size compile nothing', async () => {
  const backend = await createGpuBackend({ tiled: false });
  onTestFinished(() => backend.dispose());
  await checkModes(backend.workspace(), operator('DD32 DD32'));
  const { pipelines } = backend.counters;
  await checkModes(backend.workspace(), operator('NN16 PP64 DN128', 1, 1 / 12));
  expect(backend.counters.pipelines).toBe(pipelines);
});

test('a long run of steps is submitted in parts', async () => {
  const [workspace, { counters }] = [await scratch(gpu.backend), await gpu.backend()];
  const [x, y] = [put(workspace, [1]), put(workspace, [0])];
  const [step, before] = [update(workspace, 1, x, 1, y), counters.submits];
  for (let i = 0; i < 2000; i++) step();
  expect(counters.submits).toBeGreaterThan(before);
  expect([...(await get(workspace, y))]).toEqual([2000]);
});

test('at the default limits, a box solve of the longest field is planned, and no more', async () => {
  const { backend, workspace } = await onPlainDevice();
  expect(backend.maxLength).toBe(2 ** 25);
  for (const box of ['DD8191 NN4095', 'PP255 DD255 DN511']) {
    const field = workspace.vector(backend.maxLength);
    boxSolve(workspace, operator(box), field);
  }
  expect([...(await get(workspace, put(workspace, [1])))]).toEqual([1]);
  expect(() => workspace.vector(2 ** 25 + 1)).toThrow(failure('limit', /33554432/));
  expect(() => krylovSpace(workspace, 2 ** 20, 33)).toThrow(failure('limit'));
  const thin = workspace.vector(3 * (6e6 + 1));
  expect(() => boxSolve(workspace, operator('DD6000000 DD2'), thin)).toThrow(failure('limit', /axis/));
});

test('eigenvalues out of the range of f32 are refused', async () => {
  const workspace = await scratch(gpu.backend);
  for (const shift of [1e-45, 1e45]) {
    expect(() => boxSolve(workspace, operator('NN4 NN4', shift), workspace.vector(25))).toThrow(
      failure('limit'),
    );
  }
});

test.each(['before the submit', 'in flight'])('a device destroyed %s fails every read', async (when) => {
  const { device, backend, workspace } = await onPlainDevice();
  const field = put(workspace, random(257 ** 2));
  const step = boxSolve(workspace, operator('DD256 DD256'), field);
  step();
  const pending = get(workspace, field);
  if (when === 'in flight') await Promise.resolve();
  device.destroy();
  await expect(pending).rejects.toThrow(failure('device'));
  step();
  await expect(get(workspace, field)).rejects.toThrow(failure('device'));
  const later = backend.workspace();
  await expect(get(later, put(later, [1]))).rejects.toThrow(failure('device'));
});

test('a validation error fails the reads of its workspace alone', async () => {
  const [workspace, other] = [await scratch(gpu.backend), await scratch(gpu.backend)];
  const [x, y] = [put(workspace, [1]), put(other, [2])];
  update(workspace, 1, x, 1, x)();
  await expect(get(workspace, x)).rejects.toThrow(failure('device', /usage/i));
  await expect(get(workspace, x)).rejects.toThrow(failure('device'));
  expect([...(await get(other, y))]).toEqual([2]);
});

test("a user's device outlives the backend, and pending reads do not", async () => {
  const { device, backend, workspace } = await onPlainDevice();
  const x = put(workspace, [1]);
  clear(workspace, x)();
  const pending = get(workspace, x);
  await Promise.resolve();
  backend.dispose();
  await expect(pending).rejects.toThrow(failure('disposed'));
  expect(() => backend.workspace()).toThrow(failure('disposed'));

  const next = (await createGpuBackend({ device })).workspace();
  expect([...(await get(next, put(next, [3])))]).toEqual([3]);
});

test('a software device is refused on request', async () => {
  const { device, software } = await gpu.backend();
  const opened = createGpuBackend({ device, software: false });
  if (software) await expect(opened).rejects.toThrow(failure('device', /software/));
  else expect((await opened).software).toBe(false);
});

import { expect, test } from 'vitest';
import { Backends } from '../../src/host/engine.js';
import { createEngine, gaussTransform, modesToPoints, pointsToModes } from '../../src/index.js';
import { failure } from '../kernels/helpers.js';
import { cpu, gpu } from '../kfbi/engines.js';

const points = { positions: [0, 1], modes: [4, 4], weights: [1, 0] };
const modes = { positions: [0, 1], modes: [1, 2], coefficients: [1, 0, 0, 1] };
const gaussians = { dimension: 2, positions: [0, 1], weights: [2], delta: 1 } as const;

test.each([
  [pointsToModes, undefined, /^input: missing/],
  [pointsToModes, { ...points, weight: [] }, /^weight: unknown field.*weights/],
  [pointsToModes, { ...points, positions: [0, NaN] }, /^positions\[1\]: NaN is not a finite/],
  [pointsToModes, { ...points, positions: [[0, 1]] }, /^positions\[0\]: an array/],
  [pointsToModes, { ...points, positions: [0, 1, 2] }, /^positions: expected 2 coordinates/],
  [pointsToModes, { ...points, weights: [1] }, /^weights: expected 2 numbers/],
  [pointsToModes, { ...points, modes: 4 }, /^modes: expected an array/],
  [pointsToModes, { ...points, modes: [4, 0] }, /^modes\[1\]: expected a whole/],
  [pointsToModes, { ...points, sign: 0 }, /^sign: expected 1 or -1/],
  [modesToPoints, { ...modes, coefficients: [1, 0] }, /^coefficients: expected 4 numbers/],
  [gaussTransform, { ...gaussians, dimension: 4 }, /^dimension:/],
  [gaussTransform, { ...gaussians, delta: 0 }, /^delta: expected a positive/],
  [gaussTransform, { ...gaussians, weights: [1, 2] }, /^weights: expected one number/],
  [gaussTransform, { ...gaussians, targets: [0, Infinity] }, /^targets\[1\]/],
])('bad input %#', async (transform, input, message) => {
  await expect(transform(input as never)).rejects.toEqual(failure('input', message));
});

test('bad options, too many modes, and an engine that is gone', async () => {
  const engine = await createEngine({ backend: 'cpu', threads: 1 });
  await expect(pointsToModes(points, { tolerance: 0 })).rejects.toEqual(failure('input', /^tolerance/));
  await expect(pointsToModes(points, { engine, threads: 1 })).rejects.toEqual(failure('input', /^threads/));
  for (const huge of [{ modes: [1e6, 1e6] }, { modes: [1e15], positions: [0] }])
    await expect(pointsToModes({ ...points, ...huge }, { engine })).rejects.toEqual(
      failure('limit', /^modes/),
    );
  engine.dispose();
  await expect(pointsToModes(points, { engine })).rejects.toEqual(failure('disposed'));
});

test('a tolerance out of reach is an error, unless the CPU may take over', async () => {
  const engine = (await gpu.engine()) as Backends;
  const refusal = (kind: string) =>
    failure('convergence', new RegExp(`^tolerance: the ${kind} backend can reach`));
  await expect(gaussTransform(gaussians, { engine, tolerance: 1e-6 })).rejects.toEqual(refusal('gpu'));
  await expect(modesToPoints(modes, { engine: await cpu.engine(), tolerance: 1e-14 })).rejects.toEqual(
    refusal('cpu'),
  );
  const auto = new Backends(engine.cpu, engine.gpu, true);
  expect((await modesToPoints(modes, { engine: auto, tolerance: 1e-6 })).backend).toBe('cpu');
  expect((await modesToPoints(modes, { engine: auto, tolerance: 1e-5 })).backend).toBe('gpu');
});

test('with no options, and the input left as it was', async () => {
  const weights = Float64Array.of(2);
  expect((await gaussTransform({ ...gaussians, weights })).values[0]).toBeCloseTo(2, 10);
  expect(weights[0]).toBe(2);
});

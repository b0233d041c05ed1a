// Sums whose points, boxes or units are far from the usual.
import { describe, expect, it } from 'vitest';
import { createEngine, planSum } from '../../src/index.js';
import { cpu, gpu } from '../kfbi/engines.js';
import {
  directSum,
  fieldErrors,
  pointSet,
  sampleRows,
  strengths,
  unitBox,
  type Setting,
} from './references.js';

type Input = Parameters<typeof directSum>[1];

const cube = (dimension: number, low: number, high: number) =>
  unitBox(dimension).map((): [number, number] => [low, high]);
const join = (...parts: ArrayLike<number>[]) => Float64Array.from(parts.flatMap((part) => Array.from(part)));
const inBox = (box: Setting['box'], walls: Setting['walls'] = 'periodic', kappa = 0) => ({
  dimension: box.length,
  box,
  walls,
  kappa,
});
const random = (count: number, box: Setting['box']) => ({
  positions: pointSet('uniform', count, box),
  charges: strengths(count),
});

async function evaluate({ box, walls, kappa }: Setting, input: Input, tolerance: number, on = cpu) {
  const sum = await planSum({ box, walls, kappa }, { engine: await on.engine(), tolerance });
  return sum.evaluate(input).finally(() => sum.dispose());
}

async function check(setting: Setting, input: Input, tolerance: number, on = cpu) {
  const result = await evaluate(setting, input, tolerance, on);
  const rows = sampleRows(result.potential.length, 20);
  const errors = fieldErrors(result, directSum(setting, input, rows), rows);
  expect(errors.potential).toBeLessThan(tolerance);
  expect(errors.gradient).toBeLessThan(tolerance);
  return result;
}

describe('boxes of very unequal sides', () => {
  const strip: Setting['box'] = [
    [0, 1e4],
    [0, 1],
  ];

  it('keep a high potential out of the gradient', async () => {
    await check(inBox(strip), random(200, strip), 1e-9);
    const sheet: Setting['box'] = [
      [0, 1e-3],
      [0, 1],
      [0, 1],
    ];
    await check(inBox(sheet), random(100, sheet), 1e-6);
  });

  it('are refused where f32 loses the gradient', async () => {
    await expect(evaluate(inBox(strip), random(200, strip), 1e-5, gpu)).rejects.toThrow(/reaches only/);
  });

  it('are refused where the images would not fit', async () => {
    const film: Setting['box'] = [
      [0, 1e-12],
      [0, 1],
      [0, 1],
    ];
    await expect(evaluate(inBox(film), random(200, film), 1e-6)).rejects.toThrow(/box: sides .* too unequal/);
  });
});

describe.each([2, 3])('specks in %i dimensions', (dimension) => {
  const box = unitBox(dimension);
  const speck = (count: number, at: number, seed = 1) =>
    pointSet('uniform', count, cube(dimension, at, at + 1e-9), seed);

  it.each(['periodic', 'open', 'grounded'] as const)(
    'get grids of their own, and no more: %s',
    async (walls) => {
      const positions = join(
        speck(1500, 0.3),
        speck(400, 0.31),
        box.map(() => 0.9),
      );
      const { parameters } = await check(inBox(box, walls), { positions, charges: strengths(1901) }, 1e-7);
      expect(parameters.levels).toBeGreaterThan(1);
      expect(parameters.levels).toBeLessThan(12);
    },
  );

  it('carry screened dipoles to targets in them and far off', async () => {
    const sources = {
      positions: speck(400, 0.3),
      charges: strengths(400),
      dipoles: strengths(400 * dimension, 3, -1e-10, 1e-10),
    };
    await check(inBox(box, 'periodic', 9), { ...sources, targets: speck(400, 0.3, 2) }, 1e-7);
    await check(inBox(box, 'periodic', 9), { ...sources, targets: pointSet('uniform', 20, box) }, 1e-7);
  });

  it('may be a single point, if there are targets', async () => {
    const heap = new Float64Array(5000 * dimension).fill(0.4);
    const input = {
      positions: join(
        heap,
        box.map(() => 0.45),
      ),
      charges: strengths(5001),
    };
    await check(inBox(box), { ...input, targets: heap }, 1e-6);
    await expect(evaluate(inBox(box), input, 1e-6)).rejects.toThrow(/charges \d+ and \d+ are both at/);
  });
});

it('meets the tolerance or warns, where a heap of sources hides a weak field', async () => {
  const setting = inBox(unitBox(3), 'open');
  const targets = Float64Array.of(0.4, 0.4, 0.4);
  const positions = join(new Float64Array(150).fill(0.4), [0.45, 0.45, 0.45]);
  const input = { positions, charges: join(strengths(50, 1, 0.5), [1e-3]), targets };
  expect((await check(setting, input, 1e-5)).warnings).toEqual([]);
  expect((await evaluate(setting, input, 1e-11)).warnings).toEqual([expect.stringContaining('reaches only')]);
});

it.each([
  [1e-10, 1e-45],
  [1e20, 1e40],
])('takes lengths of %s and charges of %s on the GPU', async (length, charge) => {
  const box = cube(3, 0, length);
  const { positions, charges } = random(100, box);
  await check(inBox(box), { positions, charges: charges.map((q) => q * charge) }, 1e-5, gpu);
});

it('wraps huge coordinates exactly', async () => {
  const setting = inBox(cube(2, 0, 0.7));
  const { positions, charges } = random(50, cube(2, -1e18, 1e18));
  const result = await evaluate(setting, { positions, charges }, 1e-9);
  const errors = fieldErrors(
    result,
    directSum(setting, { positions: positions.map((x) => x % 0.7), charges }),
  );
  expect(errors.gradient).toBeLessThan(1e-9);
});

it.each([2, 3])(
  'gives the same bits after other sums, and on more threads, in %i dimensions',
  async (dimension) => {
    const clustered = (count: number, width: number) => ({
      positions: pointSet('plummer', count, cube(dimension, 0, width)),
      charges: strengths(count),
    });
    const input = clustered(8000, 1);
    const fresh = await evaluate(inBox(unitBox(dimension), 'open'), input, 1e-4);
    expect(fresh.parameters.levels).toBeGreaterThan(1);
    for (const threads of [1, 3]) {
      const engine = await createEngine({ backend: 'cpu', threads });
      const sum = await planSum({ dimension, walls: 'open' }, { engine, tolerance: 1e-4 });
      for (const other of [clustered(3, 1), clustered(9000, 1.3), clustered(8000, 0.6)])
        await sum.evaluate(other);
      const { potential, gradient } = await sum.evaluate(input).finally(() => engine.dispose());
      expect(potential.every((value, i) => value === fresh.potential[i])).toBe(true);
      expect(gradient.every((value, i) => value === fresh.gradient[i])).toBe(true);
    }
  },
);

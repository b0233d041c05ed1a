import { describe, expect, it } from 'vitest';
import { CASES } from '../../scripts/reproduce/schemes/cases.js';
import { onCentres } from '../../scripts/reproduce/schemes/cisternino-weynans.js';
import type { Problem } from '../../src/index.js';
import { cpu, gpu } from '../kfbi/engines.js';
import { own } from './own.js';

const method = 'cisternino-weynans';
const run = (problem: Problem) => cpu.run(problem, { method });
const errorOf = async (problem: Problem) => (await run(problem)).error!.max;

/** Our error over the published one, on the coarsest grid of a table. */
async function shareOf(name: string) {
  const example = CASES.find((entry) => entry.scheme === method && entry.name === name)!;
  const [{ cells, error }] = example.published;
  return (await errorOf(onCentres(example, cells[0]))) / error;
}

describe('cisternino-weynans', () => {
  it.each(['problem 3, k = 10', 'problem 4, b = 10', 'problem 4, b = 1000'])(
    'gives the published error of %s to 1%',
    async (name) => {
      expect(Math.abs((await shareOf(name)) - 1)).toBeLessThan(0.01);
    },
  );

  it.each(['problem 1, k = 2', 'problem 1, k = 1000', 'problem 4, b = 0.001'])(
    'is below the published error of %s',
    async (name) => {
      expect(await shareOf(name)).toBeLessThan(1);
    },
  );

  it.each<[string, Problem]>([
    ['jumps', own],
    ['contact resistance', { ...own, surface: { resistance: '0.5 + x^2' } }],
    ['a Robin surface', { ...own, outside: undefined, surface: { robin: { alpha: 2 } } }],
    ['Robin and periodic walls', { ...own, walls: { x: 'periodic', y: { robin: { alpha: 1 } } } }],
  ])('is of second order with unequal spacings, for %s', async (_, problem) => {
    const ratio = (await errorOf(problem)) / (await errorOf({ ...problem, cells: [96, 72] }));
    expect(ratio).toBeGreaterThan(4 ** 1.8);
  });

  it('is of second order in 3D', async () => {
    const problem = {
      ...own,
      box: [...own.box, [-1, 1]],
      geometry: `${own.geometry} + z^2 + x*z/2`,
    } as Problem;
    const ratio = (await errorOf({ ...problem, cells: 12 })) / (await errorOf({ ...problem, cells: 24 }));
    expect(ratio).toBeGreaterThan(2 ** 1.8);
  });

  it('keeps its accuracy where the surface passes through nodes', async () => {
    const onCircle = (radius: number) =>
      errorOf({ ...own, cells: 20, geometry: `sqrt(x^2 + y^2) - ${radius}` });
    const clear = await onCircle(0.52);
    for (const radius of [0.5, 0.5 + 1e-12, 0.5 - 1e-8])
      expect(await onCircle(radius)).toBeLessThan(3 * clear);
  });

  it('agrees between the GPU and the CPU', async () => {
    const [ours, theirs] = [await run(own), await gpu.run(own, { method })];
    expect(Math.max(...ours.values.map((u, node) => Math.abs(u - theirs.values[node])))).toBeLessThan(1e-8);
  });

  it('names the place of a layer without a node', async () => {
    const { box, inside, outside } = own;
    const bodies = [
      { geometry: 'x - 0.07', inside },
      { geometry: 'x - 0.03', inside: outside },
    ];
    expect((await run({ box, cells: 10, bodies, outside })).warnings.join()).toMatch(
      /near \(0\.03.*between two nodes/,
    );
  });

  it('refuses a matrix beta', async () => {
    const inside = {
      beta: [
        [2, 1],
        [1, 2],
      ],
    };
    await expect(run({ ...own, inside })).rejects.toThrow(/cisternino-weynans cannot do.*immersed/);
  });
});

// Orders and iteration counts on manufactured solutions, and the same problems on the GPU.
import { describe, expect, it } from 'vitest';
import type { Problem } from '../../src/index.js';
import {
  box,
  distance,
  ELLIPSE,
  ELLIPSOID,
  RIPPLE,
  RIPPLE_3D,
  STAR,
  STAR_CURVE,
  WAVE,
  WAVE_3D,
} from './cases.js';
import { cpu, engines, gpu } from './engines.js';

const NEUMANN = { neumann: 'exact' };

function conditions(u: string, v: string): Record<string, Partial<Problem>> {
  return {
    'inside Dirichlet': { inside: { exact: u } },
    'inside Neumann': { inside: { exact: u, beta: 3 }, surface: NEUMANN },
    'inside Robin': { inside: { exact: u, kappa: 2 }, surface: { robin: { alpha: '2 + x' } } },
    'inside stiff Robin': { inside: { exact: u }, surface: { robin: { alpha: 1e4 } } },
    'outside Dirichlet': { outside: { exact: u, kappa: 30 } },
    'outside Neumann': { outside: { exact: v }, surface: NEUMANN },
    'outside Robin': { outside: { exact: u, beta: 0.5 }, surface: { robin: { alpha: 1 } } },
    'outside Dirichlet, Neumann walls': { outside: { exact: u }, walls: NEUMANN },
    interface: { inside: { exact: u, beta: 10, kappa: 5 }, outside: { exact: v, kappa: 1 } },
    'interface, Neumann walls': { inside: { exact: u, beta: 0.01 }, outside: { exact: v }, walls: NEUMANN },
    'good contact': { inside: { exact: u, beta: 4 }, outside: { exact: v }, surface: { resistance: 0.01 } },
    'poor contact': { inside: { exact: u, beta: 4 }, outside: { exact: v }, surface: { resistance: 2 } },
  };
}

const SPACES = [
  { name: '2D', base: { box: box(2), geometry: ELLIPSE }, grids: [40, 160], cases: conditions(WAVE, RIPPLE) },
  {
    name: '3D',
    base: { box: box(3), geometry: ELLIPSOID },
    grids: [24, 48],
    cases: conditions(WAVE_3D, RIPPLE_3D),
  },
];

describe.each(SPACES)('$name', ({ base, grids: [coarse, fine], cases }) => {
  describe.each(Object.entries(cases))('%s', (_, condition) => {
    it.each([
      [4, 3.5, 2e-6],
      [2, 1.7, 2e-3],
    ] as const)('converges at order %i', async (order, least, bound) => {
      const [a, b] = [
        await cpu.run({ ...base, ...condition, cells: coarse, order }),
        await cpu.run({ ...base, ...condition, cells: fine, order }),
      ];
      expect(Math.log(a.error!.max / b.error!.max) / Math.log(fine / coarse)).toBeGreaterThan(least);
      expect(b.error!.max).toBeLessThan(bound);
      expect(b.iterations).toBeLessThanOrEqual(30);
      expect(b.warnings).toEqual([]);
    });

    it('gives the same on the GPU', async () => {
      const problem = { ...base, ...condition, cells: coarse };
      const [a, b] = [await cpu.run(problem), await gpu.run(problem)];
      expect(b.backend).toBe('gpu');
      expect(distance(a.values, b.values)).toBeLessThan(1e-9);
    });
  });
});

describe.each(engines)('on the $backend', ({ run }) => {
  const example5 = { box: box(2, 1.2), cells: 128, inside: { kappa: 1, exact: 'sinh((12*x + 5*y)/13)' } };

  it.each([STAR, STAR_CURVE])('solves the five-petal star to 1e-8 at 128 cells: %j', async (geometry) => {
    expect((await run({ ...example5, geometry })).error!.max).toBeLessThan(1e-8);
    expect((await run({ ...example5, geometry, order: 2 })).error!.max).toBeLessThan(1.29e-4);
  });

  it.each([1e-4, 1e-2, 1e2, 1e4])('takes at most 30 iterations at contrast %f', async (beta) => {
    const problem = {
      box: box(2),
      geometry: ELLIPSE,
      inside: { beta, exact: WAVE },
      outside: { exact: RIPPLE },
    };
    const [coarse, fine] = [await run({ ...problem, cells: 48 }), await run({ ...problem, cells: 192 })];
    expect(Math.max(coarse.iterations, fine.iterations)).toBeLessThanOrEqual(30);
    expect(fine.iterations).toBeLessThanOrEqual(coarse.iterations + 3);
    expect(
      distance(coarse.values, (await cpu.run({ ...problem, cells: 48, tolerance: 1e-12 })).values),
    ).toBeLessThan(1e-9);
  });

  it.each([1e-3, 1e-6, 1e-9])('keeps the algebraic error within a tolerance of %f', async (tolerance) => {
    for (const condition of [
      { inside: { f: 10 }, surface: { dirichlet: 1 } },
      { inside: { beta: 500 }, outside: { f: 5 } },
    ]) {
      const problem = { box: box(2, 1.2), cells: 96, geometry: STAR, ...condition };
      const { values } = await cpu.run(problem, { tolerance: 1e-13 });
      const size = distance(
        values,
        values.map((value) => 0 * value),
      );
      expect(distance((await run(problem, { tolerance })).values, values)).toBeLessThan(tolerance * size);
    }
  });

  it('keeps its order with unequal spacings and awkward counts', async () => {
    const problem = {
      box: box(2),
      geometry: ELLIPSE,
      inside: { exact: WAVE, beta: 5 },
      outside: { exact: RIPPLE },
    };
    const [a, b] = [await run({ ...problem, cells: [101, 23] }), await run({ ...problem, cells: [211, 47] })];
    expect(Math.log2(a.error!.max / b.error!.max)).toBeGreaterThan(3.5);
    expect(b.error!.max).toBeLessThan(1e-5);
  });

  it.each([1e-3, 1e4, 1e10])('solves with kappa = %f', async (kappa) => {
    const problem = { box: box(2), cells: 64, geometry: ELLIPSE, inside: { kappa, exact: WAVE } };
    expect((await run(problem)).error!.max).toBeLessThan(3e-6);
    expect((await run({ ...problem, outside: { exact: RIPPLE } })).error!.max).toBeLessThan(1e-5);
  });
});

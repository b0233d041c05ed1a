import { describe, expect, it } from 'vitest';
import { CASES, problemOf } from '../../scripts/reproduce/schemes/cases.js';
import { ON_A_LINE, strip } from '../../scripts/reproduce/schemes/imib.js';
import { plan, type Problem } from '../../src/index.js';
import { cpu, gpu } from '../kfbi/engines.js';
import { own } from './own.js';

const method = 'imib';
const run = (problem: Problem) => cpu.run(problem, { method });
const errorOf = async (problem: Problem) => (await run(problem)).error!.max;

describe('imib', () => {
  it.each(ON_A_LINE)('gives the printed digits on a line of %i cells', async (cells, published) => {
    expect(Number((await errorOf(strip(cells))).toPrecision(3))).toBe(published);
  });

  it.each(CASES.filter(({ scheme }) => scheme === method))(
    'is within twice the table of $name',
    async (example) => {
      const [{ cells, error }] = example.published;
      expect(await errorOf(problemOf(example, cells))).toBeLessThan(2 * error);
    },
  );

  it.each([
    ['a tilted ellipse', own],
    ['a surface that meets the walls', { ...own, geometry: '(x - 0.8)^2 + (y - 0.7)^2 - 0.6' }],
  ])('is of second order with unequal spacings, for %s', async (_, problem) => {
    const ratio = (await errorOf(problem)) / (await errorOf({ ...problem, cells: [96, 72] }));
    expect(ratio).toBeGreaterThan(4 ** 1.8);
  });

  it('gives the same solution when the periodic walls pass through the body', async () => {
    const solutionAt = async (centre: number) => {
      const [x, y] = ['x', 'y'].map((axis) => `pi*(${axis} - ${centre})`);
      const { values } = await run({
        box: own.box,
        cells: 16,
        geometry: `0.93 - cos(${x} + 0.1) - cos(${y} - 0.2)`,
        inside: { beta: `5 + sin(${x})`, kappa: 1, f: `cos(${y})` },
        outside: { beta: `2 + sin(${y})` },
        // The slope of a varying jump would be a one-sided difference beside a wall.
        surface: { jump: 1, fluxJump: 'ny' },
        walls: 'periodic',
      });
      return values;
    };
    const [middle, corner] = [await solutionAt(0), await solutionAt(0.625)];
    const moved = (node: number) => (((node % 17) + 5) % 16) + 17 * ((Math.floor(node / 17) + 5) % 16);
    expect(Math.max(...middle.map((u, node) => Math.abs(u - corner[moved(node)])))).toBeLessThan(1e-8);
  });

  it('is exact on quadratics where a line has a single node of a side', async () => {
    // The corners are 0.3 cells past a node. Both sides differ by a constant, so the jump has no slope.
    const u = 'x^2 + 3*x*y - 2*y^2 + x';
    const { error, warnings } = await run({
      box: own.box,
      cells: 20,
      geometry: 'abs(x) + abs(y) - 0.53',
      inside: { beta: 7, exact: u },
      outside: { exact: `${u} + 1` },
    });
    expect(error!.max).toBeLessThan(1e-8);
    expect(warnings).toEqual([]);
  });

  it('does not depend on the unit of beta', async () => {
    const inUnit = (unit: number) =>
      errorOf({
        ...own,
        inside: { ...own.inside, kappa: 0, beta: 5 * unit },
        outside: { ...own.outside, beta: unit },
      });
    expect((await inUnit(1e-12)) / (await inUnit(1))).toBeCloseTo(1, 5);
  });

  it('reads data on their own side and on the surface only', async () => {
    const only = (condition: string, value: string) => `if(${condition}, ${value}, sqrt(-1 - x^2))`;
    const [within, on] = [`${own.geometry} < 1e-9`, `abs(${own.geometry}) < 1e-9`];
    const problem = (guard: typeof only): Problem => ({
      ...own,
      inside: { beta: guard(within, '5 + x*y'), f: guard(within, 'x') },
      outside: {},
      surface: { jump: guard(on, 'x*ny'), fluxJump: guard(on, 'y') },
    });
    expect((await run(problem(only))).values).toEqual((await run(problem((_, value) => value))).values);
  });

  it('solves a plan again with new data', async () => {
    const solver = await plan(own, { engine: await cpu.engine(), method });
    await solver.solve();
    const exact = 'cos(2*x - y)';
    const again = await solver.solve({ inside: { exact } });
    expect(again.error!.max).toBeCloseTo(await errorOf({ ...own, inside: { ...own.inside, exact } }), 8);
  });

  it('agrees between the GPU and the CPU', async () => {
    const problem = { ...own, cells: 28 };
    const [ours, theirs] = [await run(problem), await gpu.run(problem, { method })];
    expect(Math.max(...ours.values.map((u, node) => Math.abs(u - theirs.values[node])))).toBeLessThan(1e-8);
  });

  it('names the place of a part that is one node thick', async () => {
    const { warnings } = await run({ ...own, geometry: '(x/0.7)^2 + (y/0.05)^2 - 1' });
    expect(warnings.join()).toMatch(/too coarse near \(.*too few nodes/);
  });

  it('refuses contact resistance, and a free constant', async () => {
    await expect(run({ ...own, surface: { resistance: 1 } })).rejects.toThrow(/imib cannot do.*immersed/);
    const floating: Problem = { ...own, inside: { ...own.inside, kappa: 0 }, walls: 'periodic' };
    await expect(run(floating)).rejects.toMatchObject({ code: 'unsupported', field: 'walls' });
  });
});

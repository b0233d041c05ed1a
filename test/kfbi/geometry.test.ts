// Shapes that sit badly on the grid, and shapes that must be refused.
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import type { Problem } from '../../src/index.js';
import { box, disc, errorsAgainst, RIPPLE, WAVE, WAVE_3D } from './cases.js';
import { cpu, engines } from './engines.js';

const NEUMANN = { neumann: 'exact' };
const CIRCLE = 'x^2 + y^2 - 0.3';

/** The worst error of four kinds of problem on one shape. */
async function worstError(shape: Pick<Problem, 'geometry' | 'cells'>, inner = WAVE, run = cpu.run) {
  const conditions = [
    { inside: { exact: inner } },
    { inside: { exact: inner }, surface: NEUMANN },
    { outside: { exact: RIPPLE }, surface: NEUMANN },
    { inside: { exact: inner, beta: 20 }, outside: { exact: RIPPLE } },
  ];
  let worst = 0;
  for (const condition of conditions)
    worst = Math.max(worst, (await run({ box: box(2), ...shape, ...condition })).error!.max);
  return worst;
}

describe('awkward shapes', () => {
  it('is as accurate through grid nodes as anywhere else', async () => {
    const errors = [];
    for (const shift of [0, 1e-12, -1e-12, 0.004, 0.011, 0.019])
      errors.push(await worstError({ cells: 64, geometry: disc(shift, shift / 3, 0.5) }));
    expect(Math.max(...errors)).toBeLessThan(1e-6);
    expect(Math.max(...errors) / Math.min(...errors)).toBeLessThan(2);
  });

  it('solves on random smooth shapes, as level sets and as curves', async () => {
    const between = (min: number, max: number) =>
      fc.integer({ min: 1000 * min, max: 1000 * max }).map((n) => n / 1000);
    const shapes = fc.tuple(
      between(-0.1, 0.1),
      between(0, 0.12),
      fc.integer({ min: 2, max: 4 }),
      between(0, 6),
      fc.boolean(),
    );
    const property = fc.asyncProperty(
      shapes,
      fc.integer({ min: 70, max: 110 }),
      async ([x0, size, lobes, phase, curve], cells) => {
        const radius = (angle: string) => `(0.6 + ${size}*sin(${lobes}*${angle} + ${phase}))`;
        const geometry = curve
          ? { curve: [`${x0} + ${radius('t')}*cos(t)`, `-${radius('t')}*sin(t)`] }
          : `sqrt((x - ${x0})^2 + y^2) - ${radius(`atan2(y, x - ${x0})`)}`;
        expect(await worstError({ cells, geometry })).toBeLessThan(3e-6);
      },
    );
    await fc.assert(property, { seed: 9, numRuns: 12 });
  });

  it.each(engines)('tells two discs half a cell apart, on the $backend', async ({ run }) => {
    for (const middle of [0, 0.01]) {
      const geometry = `min(${disc(middle - 0.4 - 1 / 128, 0.01, 0.4)}, ${disc(middle + 0.4 + 1 / 128, 0, 0.4)})`;
      expect(
        await worstError({ cells: 64, geometry }, `if(x < ${middle}, ${WAVE}, 2 + ${RIPPLE})`, run),
      ).toBeLessThan(1e-4);
    }
  });

  it('tells two small spheres apart', async () => {
    const geometry = 'min((x - 0.41)^2, (x + 0.41)^2) + y^2 + z^2 - 0.16';
    const solution = await cpu.run({
      box: box(3),
      cells: 32,
      geometry,
      inside: { exact: WAVE_3D },
      surface: NEUMANN,
    });
    expect(solution.error!.max).toBeLessThan(1e-4);
  });

  it.each([
    ['a scaled level set', `1e6*(${CIRCLE})`, 1e-6],
    ['a level set with no slope', `(${CIRCLE})^3`, 1e-6],
    ['a formula that jumps', `if(${CIRCLE} < 0, -1, 1)`, 1e-6],
    ['a function', (x: number, y: number) => x * x + y * y - 0.3, 1e-6],
    ['a polar formula that is 0/0 at a node', 'sqrt(x^2 + y^2) - 0.6 - 0.1*x*y/(x^2 + y^2)', 2e-6],
    ['a ring', 'abs(sqrt(x^2 + y^2) - 0.55) - 0.25', 2e-6],
    ['a ring thinner than a cell', 'abs(sqrt(x^2 + y^2) - 0.6) - 0.01', 1e-3],
    ['a square on the nodes', 'max(abs(x), abs(y)) - 0.5', 1e-4],
    ['a square on the diagonals', 'abs(x) + abs(y - 0.01) - 0.7', 1e-4],
  ])('solves on %s', async (_, geometry, bound) => {
    expect(await worstError({ cells: 64, geometry })).toBeLessThan(bound);
  });

  it('solves on a cube whose edges lie on the nodes', async () => {
    const geometry = 'max(abs(x), abs(y), abs(z)) - 0.5';
    expect(
      (await cpu.run({ box: box(3), cells: 24, geometry, inside: { exact: WAVE_3D } })).error!.max,
    ).toBeLessThan(1e-4);
  });

  const torsion = { box: box(2), cells: 64, inside: { f: 4 }, surface: { dirichlet: 0 } };
  const nodal = (value: (x: number, y: number) => number) =>
    Float64Array.from({ length: 65 * 65 }, (_, node) =>
      value((node % 65) / 32 - 1, Math.floor(node / 65) / 32 - 1),
    );

  it.each([
    ['a 0/1 formula', `${CIRCLE} < 0`, 1e-9, 1],
    ['a 0/1 array', nodal((x, y) => Number(x * x + y * y < 0.3)), 0.02, 2],
    ['a 0/255 array', nodal((x, y) => 255 * Number(x * x + y * y < 0.3)), 0.02, 2],
    ['an array of signs', nodal((x, y) => Math.sign(Math.round(200 * (x * x + y * y - 0.3)))), 0.02, 1],
    ['a sampled level set', nodal((x, y) => x * x + y * y - 0.3), 1e-9, 0],
  ])('solves on %s', async (_, geometry, bound, warnings) => {
    const solution = await cpu.run({ ...torsion, geometry });
    expect(errorsAgainst(solution, (x, y) => 0.3 - x * x - y * y).max).toBeLessThan(bound);
    expect(solution.warnings.filter((warning) => warning.includes('mask'))).toHaveLength(warnings);
  });

  it.each(['x^2 + y^2 - 1', { curve: ['cos(t)', 'sin(t)'] }])(
    'solves in a disc that touches the walls: %j',
    async (geometry) => {
      const solution = await cpu.run({ ...torsion, geometry, inside: { f: nodal(() => 4) } });
      expect(errorsAgainst(solution, (x, y) => 1 - x * x - y * y).max).toBeLessThan(1e-9);
      expect(solution.sample([0.999, 0]).gradient[0]).toBeCloseTo(-1.998, 7);
    },
  );

  it('solves an inside that lies at the walls', async () => {
    const solution = await cpu.run({
      box: box(2),
      cells: 64,
      geometry: `-(${CIRCLE})`,
      inside: { exact: WAVE },
    });
    expect(solution.error!.max).toBeLessThan(1e-6);
    expect(solution.values[32 * 65 + 32]).toBeNaN();
  });

  it('reads data on their own side only', async () => {
    const f = `if(${CIRCLE} < 0, 4, sqrt(-1))`;
    const solution = await cpu.run({ ...torsion, geometry: CIRCLE, inside: { f } });
    expect(errorsAgainst(solution, (x, y) => 0.3 - x * x - y * y).max).toBeLessThan(1e-9);
  });

  it.each([0, NaN])('reads nodal data on a thin side only, with %f on the other', async (other) => {
    const geometry = (x: number, y: number) => (x / 0.8) ** 2 + ((y - 0.1 * x) / 0.05) ** 2 - 1;
    const f = nodal((x, y) => (geometry(x, y) < 0 ? 5 * Math.sin(2 * x + y) : other));
    const solution = await cpu.run({
      box: box(2),
      cells: 64,
      geometry,
      inside: { exact: 'sin(2*x + y)', f },
    });
    expect(solution.error!.max).toBeLessThan(1e-6);
  });

  it('solves with spacings in a ratio of 256', async () => {
    const solution = await cpu.run({
      box: box(2),
      cells: [24, 6144],
      geometry: CIRCLE,
      inside: { exact: WAVE },
    });
    expect(solution.error!.max).toBeLessThan(1e-4);
    expect(solution.surface!.weights.reduce((a, b) => a + b)).toBeCloseTo(2 * Math.PI * Math.sqrt(0.3), 4);
  });

  it('solves the box, and says so, when the shape misses it', async () => {
    const solution = await cpu.run({
      box: box(2),
      cells: 32,
      geometry: disc(5, 5, 1),
      inside: {},
      outside: { exact: WAVE },
    });
    expect(solution.error!.max).toBeLessThan(1e-4);
    expect(solution.warnings).toEqual([expect.stringMatching(/no surface was found/)]);
  });
});

describe('refusals', () => {
  const problem = { box: box(2), cells: 32, geometry: CIRCLE, inside: { f: 1 }, surface: { dirichlet: 0 } };
  const outside = { inside: undefined, outside: {} };

  it.each<[Partial<Problem>, string, RegExp]>([
    [{ geometry: 'x*y' }, 'resolution', /^geometry: the grid is too coarse near \(0, 0\): .*crosses itself/],
    [{ geometry: 'x*y', cells: 33 }, 'resolution', /too coarse near \(0, 0\)/],
    [{ geometry: disc(0.01, 0.02, 0.08) }, 'resolution', /too coarse near .*a few cells wide/],
    [
      { geometry: `min(${CIRCLE}, ${disc(0.83, 0.83, 0.005)})` },
      'resolution',
      /near \(0\.8\d*, 0\.8\d*\).*smaller than a cell/,
    ],
    [{ geometry: disc(5, 5, 1) }, 'input', /^geometry: .*nothing to solve/],
    [{ geometry: 'y - 0.1*x' }, 'unsupported', /^geometry: the surface meets the wall/],
    [{ ...outside, geometry: disc(0, 0, 0.97), walls: 'periodic' }, 'resolution', /too close to the wall/],
    [{ geometry: 'sqrt(x) - 0.5' }, 'input', /^geometry: is NaN at/],
    [{ geometry: { curve: ['0.5*cos(t/2)', '0.5*sin(t/2)'] } }, 'input', /^geometry.curve: is not closed/],
    [{ geometry: { curve: ['0.8*cos(t)', '0.5*sin(2*t)'] } }, 'input', /^geometry.curve: crosses/],
    [
      { geometry: { curve: ['0.5*cos(2*t)', '0.5*sin(2*t)'] } },
      'input',
      /^geometry.curve: crosses or retraces/,
    ],
    [{ geometry: { curve: ['2*cos(t)', 'sin(t)/2'] } }, 'unsupported', /^geometry.curve: leaves the box/],
    [{ inside: { f: '1/x' } }, 'input', /^inside.f: is .*Infinity at/],
    [{ surface: { dirichlet: 'log(x)' } }, 'input', /^surface.dirichlet: is .* at/],
    [{ inside: { beta: '1 + x^2' } }, 'unsupported', /^inside.beta: /],
  ])('%j', async (change, code, message) => {
    await expect(cpu.run({ ...problem, ...change })).rejects.toMatchObject({
      code,
      message: expect.stringMatching(message),
    });
  });

  // du/dn = u / r holds for u = x, exactly so on the grid, and the data are not orthogonal to it.
  it.each(engines)('a problem with no solution, on the $backend', async ({ run }) => {
    const surface = { robin: { alpha: -2, g: 'nx' } };
    await expect(run({ ...problem, geometry: disc(0, 0, 0.5), surface })).rejects.toMatchObject({
      code: 'convergence',
    });
  });
});

// Problems whose solutions are not entire functions, against closed forms and an independent solver.
import { describe, expect, it } from 'vitest';
import { box, disc, distance, errorsAgainst, forEachSolved, STAR, STAR_CURVE } from './cases.js';
import { cpu, engines } from './engines.js';
import { starTorsion } from './torsion.js';

const BALL = 'x^2 + y^2 + z^2 - 0.25';
const CIRCLE = disc(0, 0, 0.5);

describe('torsion of the star', () => {
  const reference = starTorsion();

  it('has a reference that vanishes on the boundary, and is converged', () => {
    const radius = (t: number) => 0.7 + 0.3 * Math.cos(5 * t) - 1e-9;
    for (const t of [0.1, 0.62, 2, 4.4])
      expect(reference(radius(t) * Math.cos(t), radius(t) * Math.sin(t))).toBeCloseTo(0, 8);
    expect(starTorsion(900)(-0.39, 0.01)).toBeCloseTo(reference(-0.39, 0.01), 8);
  });

  it.each([STAR, STAR_CURVE])('is within 4e-5 at 512 cells: %j', async (geometry) => {
    const problem = { box: box(2, 1.2), cells: 512, geometry, inside: { f: 1 }, surface: { dirichlet: 0 } };
    const solution = await cpu.run(problem);
    expect(errorsAgainst(solution, reference).max).toBeLessThan(4e-5);
    // All that the source puts in leaves through the boundary.
    expect(solution.surface!.inside!.totalFlux / (-Math.PI * (0.49 + 0.045))).toBeCloseTo(1, 3);
  });

  it('warns where the grid does not resolve the valleys', async () => {
    const problem = {
      box: box(2, 1.2),
      cells: 64,
      geometry: STAR,
      inside: { f: 1 },
      surface: { dirichlet: 0 },
    };
    expect((await cpu.run(problem)).warnings).toEqual([expect.stringMatching(/too coarse near \(.*\).*%/)]);
  });
});

describe.each(engines)('on the $backend', ({ run }) => {
  // The unknown is the potential less the applied one, -x. Inside, the field is d / (d - 1 + beta) of it.
  it.each([
    { dimension: 2, geometry: CIRCLE, cells: 144, bound: 2e-7 },
    { dimension: 3, geometry: BALL, cells: 48, bound: 2e-4 },
  ])('polarises a dielectric in $dimension dimensions', async ({ dimension, geometry, cells, bound }) => {
    const beta = 80;
    const strength = (beta - 1) / (beta + dimension - 1);
    const surface = { fluxJump: `${1 - beta}*nx` };
    const solution = await run({
      box: box(dimension),
      cells,
      geometry,
      inside: { beta },
      outside: {},
      surface,
      walls: 'open',
    });
    const exact = (x: number, y: number, z: number) =>
      strength * x * Math.min(1, (0.5 / Math.hypot(x, y, z)) ** dimension);
    expect(errorsAgainst(solution, exact).max).toBeLessThan(bound);
    expect(solution.sample([0.1, 0.2, 0.05].slice(0, dimension)).gradient[0]).toBeCloseTo(strength, 4);
  });

  it("gives a sphere's capacitance in open space", async () => {
    const solution = await run({
      box: box(3),
      cells: 40,
      geometry: BALL,
      outside: {},
      surface: { dirichlet: 1 },
      walls: 'open',
    });
    expect(Math.abs(solution.surface!.outside!.totalFlux / (4 * Math.PI * 0.5) - 1)).toBeLessThan(1e-4);
    expect(errorsAgainst(solution, (x, y, z) => 0.5 / Math.hypot(x, y, z)).max).toBeLessThan(1e-4);
  });

  it('keeps a conductor in the open plane bounded at infinity', async () => {
    const solution = await run({
      box: box(2),
      cells: 64,
      geometry: CIRCLE,
      outside: {},
      surface: { dirichlet: '2 + x' },
      walls: 'open',
    });
    expect(errorsAgainst(solution, (x, y) => 2 + (0.25 * x) / (x * x + y * y)).max).toBeLessThan(1e-6);
  });

  it('lets a conductor in the open plane take up a source that reaches the walls', async () => {
    const problem = {
      box: box(2),
      cells: 64,
      geometry: CIRCLE,
      outside: { f: 1 },
      surface: { dirichlet: 0 },
      walls: 'open',
    } as const;
    expect((await run(problem)).surface!.outside!.totalFlux).toBeCloseTo(Math.PI / 4 - 4, 4);
  });

  it('solves a coaxial cable in any units', async () => {
    const [a, b, beta] = [0.3e-9, 0.8e-9, 8.85e-12];
    const solution = await run({
      box: box(2, 1e-9),
      cells: 96,
      geometry: `(x^2 + y^2 - ${a * a}) * (x^2 + y^2 - ${b * b})`,
      inside: { beta },
      surface: { dirichlet: 'if(x^2 + y^2 < 0.25e-18, 1e-30, 0)' },
    });
    const exact = (x: number, y: number) => (1e-30 * Math.log(Math.hypot(x, y) / b)) / Math.log(a / b);
    expect(errorsAgainst(solution, exact).max).toBeLessThan(1e-36);
    const { points, weights, inside } = solution.surface!;
    const charge = weights.reduce(
      (sum, w, p) =>
        sum + (Math.hypot(points[2 * p], points[2 * p + 1]) < 0.5e-9 ? w * inside!.fluxes[p] : 0),
      0,
    );
    expect(charge / ((1e-30 * 2 * Math.PI * beta) / Math.log(b / a))).toBeCloseTo(1, 5);
  });

  it("matches Rayleigh's conductivity for a periodic array of cylinders", async () => {
    const [radius, beta] = [0.4, 1e6];
    const solution = await run({
      box: box(2),
      cells: 80,
      geometry: disc(0, 0, radius),
      inside: { beta },
      outside: {},
      surface: { fluxJump: `${1 - beta}*nx` },
      walls: 'periodic',
    });
    // The dipole moment is the integral of x times the whole flux into the cylinder.
    const { points, normals, weights, outside } = solution.surface!;
    const moment = weights.reduce(
      (sum, w, p) => sum + w * points[2 * p] * (outside!.fluxes[p] + normals[2 * p]),
      0,
    );
    const share = (Math.PI * radius ** 2) / 4;
    expect(1 + moment / 4).toBeCloseTo(1 + (2 * share) / (1 - share - 0.305827 * share ** 4), 5);
  });

  it('removes and reports an imbalance, body by body', async () => {
    const geometry = `min(${disc(-0.5, 0, 0.4)}, ${disc(0.5, 0, 0.3)})`;
    const solution = await run({
      box: box(2),
      cells: 144,
      geometry,
      inside: { f: 'x' },
      surface: { neumann: 0 },
    });
    expect(solution.warnings).toEqual([
      expect.stringMatching(/do not balance/),
      expect.stringMatching(/do not balance/),
    ]);
    expect(solution.imbalance).toBeCloseTo(0.5 * Math.PI * (0.09 - 0.16), 6);
    const exact = (x: number, y: number) => {
      const [s, radius] = x < 0 ? [x + 0.5, 0.4] : [x - 0.5, 0.3];
      return (s * (3 * radius ** 2 - s * s - y * y)) / 8;
    };
    expect(errorsAgainst(solution, exact).max).toBeLessThan(1e-7);
  });

  it.each([
    { outside: { f: 2 }, surface: { neumann: 0 } },
    { inside: { f: 2, beta: 50 }, outside: { f: 2 } },
  ])('removes a uniform source from a periodic box: %j', async (condition) => {
    const solution = await run({ box: box(2), cells: 64, geometry: CIRCLE, walls: 'periodic', ...condition });
    expect(solution.imbalance).toBeCloseTo(condition.inside ? 8 : 8 - Math.PI / 2, 5);
    expect(solution.warnings).toEqual([expect.stringMatching(/do not balance/)]);
    expect(errorsAgainst(solution, () => 0).max).toBeLessThan(1e-6);
  });

  it('sets the mean to zero where the constant is free', async () => {
    const solution = await run({
      box: box(2),
      cells: 48,
      geometry: disc(0.2, 0.1, 0.6),
      inside: {},
      surface: { neumann: 'nx' },
    });
    const offsets: number[] = [];
    let sum = 0;
    forEachSolved(solution, (value, x) => {
      sum += value;
      offsets.push(value - x);
    });
    expect(Math.abs(sum)).toBeLessThan(1e-10);
    expect(Math.max(...offsets) - Math.min(...offsets)).toBeLessThan(1e-9);
    expect(solution.sample([0.8, 0.1]).value).toBeCloseTo(0.8 + offsets[0], 8);
    expect(solution.warnings).toEqual([]);
  });

  it('gives zero for zero data', async () => {
    const { values, iterations } = await run({
      box: box(2),
      cells: 32,
      geometry: CIRCLE,
      inside: { beta: 100 },
      outside: {},
    });
    expect(distance(values, new Float64Array(values.length))).toBe(0);
    expect(iterations).toBe(0);
  });
});

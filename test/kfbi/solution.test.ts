// What a solution offers beyond its nodal values, and solving again on one plan.
import { describe, expect, it } from 'vitest';
import { plan, type Problem } from '../../src/index.js';
import { box, disc, distance, ELLIPSE, ELLIPSOID } from './cases.js';
import { cpu, engines } from './engines.js';

type Point = readonly number[];
const FIELDS = {
  inside: {
    text: 'sin(2*x + y - z)',
    value: ([x, y, z = 0]: Point) => Math.sin(2 * x + y - z),
    gradient: ([x, y, z = 0]: Point) => [2, 1, -1].map((rate) => rate * Math.cos(2 * x + y - z)),
  },
  outside: {
    text: '3 + exp(x - y/2 + z/3)',
    value: ([x, y, z = 0]: Point) => 3 + Math.exp(x - y / 2 + z / 3),
    gradient: ([x, y, z = 0]: Point) => [1, -1 / 2, 1 / 3].map((rate) => rate * Math.exp(x - y / 2 + z / 3)),
  },
};
const sides = {
  inside: { beta: 30, exact: FIELDS.inside.text },
  outside: { beta: 2, exact: FIELDS.outside.text },
};

describe.each([
  { dimension: 2, geometry: ELLIPSE, cells: 64, bound: 1e-6 },
  { dimension: 3, geometry: ELLIPSOID, cells: 32, bound: 5e-5 },
])('in $dimension dimensions', ({ dimension, geometry, cells, bound }) => {
  it.each([sides, { inside: sides.inside }, { outside: sides.outside }])(
    'gives limits and samples for %j',
    async (solved) => {
      const media = JSON.parse(JSON.stringify(solved).replaceAll('z', dimension === 2 ? '0' : 'z'));
      const solution = await cpu.run({ box: box(dimension), cells, geometry, ...media });
      const surface = solution.surface!;
      for (const name of Object.keys(solved) as (keyof typeof sides)[]) {
        const { value, gradient } = FIELDS[name];
        const sign = name === 'inside' ? 1 : -1;
        for (let p = 0; p < surface.weights.length; p += 7) {
          const [x, n] = [surface.points, surface.normals].map((all) => [
            ...all.subarray(dimension * p, dimension * (p + 1)),
          ]);
          const slope = n.reduce((sum, component, a) => sum + sign * component * gradient(x)[a], 0);
          expect(Math.abs(surface[name]!.values[p] - value(x))).toBeLessThan(bound);
          expect(Math.abs(surface[name]!.fluxes[p] / sides[name].beta - slope)).toBeLessThan(10 * bound);
          for (const depth of [0, 1e-8, 0.013, 0.2]) {
            const point = x.map((coordinate, a) => coordinate - sign * depth * n[a]);
            const sample = solution.sample(point, depth === 0 ? name : undefined);
            expect(Math.abs(sample.value - value(point))).toBeLessThan(bound);
            sample.gradient.forEach((found, a) =>
              expect(Math.abs(found - gradient(point)[a])).toBeLessThan(10 * bound),
            );
          }
        }
      }
      expect(Number.isNaN(solution.sample(new Array(dimension).fill(0)).value)).toBe(!('inside' in solved));
      expect(Number.isNaN(solution.sample(new Array(dimension).fill(1)).value)).toBe(!('outside' in solved));
    },
  );
});

it('samples each side of a thin gap from its own body', async () => {
  const geometry = `min(${disc(-0.405, 0, 0.4)}, ${disc(0.405, 0, 0.4)})`;
  const solution = await cpu.run({
    box: box(2),
    cells: 64,
    geometry,
    inside: {},
    surface: { dirichlet: 'sign(x) + y' },
  });
  expect(solution.sample([-0.006, 0.001]).value).toBeCloseTo(-0.999, 8);
  expect(solution.sample([0.006, 0.001]).value).toBeCloseTo(1.001, 8);
  expect(solution.sample([0, 0.001]).value).toBeNaN();
});

it('integrates over the surface at fourth order', async () => {
  const errors = [];
  for (const cells of [28, 56]) {
    const { surface } = await cpu.run({
      box: box(3),
      cells,
      geometry: '(sqrt(x^2 + y^2) - 0.55)^2 + z^2 - 0.09',
      inside: { exact: 0 },
    });
    errors.push(
      Math.abs(surface!.weights.reduce((sum, weight) => sum + weight) / (4 * Math.PI ** 2 * 0.55 * 0.3) - 1),
    );
  }
  expect(errors[1]).toBeLessThan(Math.min(2e-4, errors[0] / 11));
});

describe.each(engines)('on the $backend', ({ engine, run }) => {
  it('solves new data on one plan as a fresh solve would, and repeats itself exactly', async () => {
    const problem: Problem = {
      box: box(2),
      cells: 48,
      geometry: ELLIPSE,
      inside: { beta: 100, f: 1 },
      outside: {},
    };
    const solver = await plan(problem, { engine: await engine(), method: 'kfbi' });
    const first = await solver.solve();
    const second = await solver.solve({
      inside: { f: 'x*y' },
      surface: { jump: 'ny' },
      walls: { dirichlet: 'x' },
    });
    const third = await solver.solve();
    solver.dispose();

    const fresh = await run({
      ...problem,
      inside: { beta: 100, f: 'x*y' },
      surface: { jump: 'ny' },
      walls: { dirichlet: 'x' },
    });
    expect(distance(second.values, fresh.values)).toBe(0);
    expect(distance(first.values, third.values)).toBe(0);
    expect(second.sample([0.3, 0.45])).toEqual(fresh.sample([0.3, 0.45]));
    expect(first.surface!.inside!.totalFlux).toBeCloseTo(-Math.PI * 0.7 * 0.45, 3);
  });
});

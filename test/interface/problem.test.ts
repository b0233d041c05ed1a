import { describe, expect, test } from 'vitest';
import { withData } from '../../src/host/problem/data.js';
import { parseProblem } from '../../src/host/problem/parse.js';
import { readSettings } from '../../src/host/problem/settings.js';
import type { Condition, Field, Jumps, Wall } from '../../src/host/problem/spec.js';

const unit = [-1, 1];
const box = { box: [unit, unit], cells: 4 };
const disc = { ...box, geometry: 'x^2 + y^2 - 0.25', inside: {}, surface: { dirichlet: 0 } };
const twoSides = { ...disc, outside: {}, surface: undefined };

const [x, y, nx, ny] = [0.3, -0.4, 0.6, -0.8];
const valueOf = (field: Field) => field.at(x, y, 0, nx, ny, 0);
const datumOf = (condition?: Wall | Jumps) => (condition as Condition).g;
const refusal = (field: string, cause: string, code = 'input') =>
  expect.objectContaining({ code, field, message: expect.stringContaining(cause) });

describe('a problem', () => {
  test('has defaults', () => {
    const { grid, sides, surface } = parseProblem({ box: [[0, 1], unit], cells: [2, 8] });
    expect(grid).toMatchObject({ origin: [0, -1], spacing: [0.5, 0.25], size: 27 });
    expect(sides).toMatchObject([
      { name: 'inside', beta: { constant: 1 }, kappa: { constant: 0 }, f: { constant: 0 } },
    ]);
    expect(sides[0].walls[1][0]).toMatchObject({ kind: 'dirichlet', g: { constant: 0 } });
    expect(surface).toBeUndefined();
    const zero = { constant: 0 };
    expect(parseProblem(twoSides).surface).toMatchObject({ jump: zero, fluxJump: zero, resistance: zero });
  });

  test('takes every kind of value', () => {
    const source = (f: unknown) => parseProblem({ ...box, inside: { f } }).sides[0].f;
    const nodal = Float64Array.from({ length: 25 }, (_, node) => (node % 5) / 2 - 1);
    expect(source('2*pi').constant).toBe(2 * Math.PI);
    expect(source('x*y').derivative?.(0).at(x, y, 0)).toBe(y);
    expect(source(nodal).nodal).toBe(nodal);
    for (const f of ['x', (x: number) => x, nodal, [...nodal], Float32Array.from(nodal)])
      expect(valueOf(source(f))).toBeCloseTo(x, 14);
  });

  test('takes walls by axis, and by wall before that', () => {
    const walls = { x: { neumann: 1 }, 'x+': { robin: { alpha: 1, g: 0 } }, y: 'periodic' };
    const [side] = parseProblem({ box: [unit, unit, unit], cells: 4, walls }).sides;
    expect(side.walls.map((ends) => ends.map(({ kind }) => kind).join())).toEqual([
      'neumann,robin',
      'periodic,periodic',
      'dirichlet,dirichlet',
    ]);
  });

  test.each([[['cos(t)', '2*sin(t)']], [[Math.cos, (t: number) => 2 * Math.sin(t)]]])(
    'takes a curve',
    (curve) => {
      const { geometry } = parseProblem({ ...disc, geometry: { curve } });
      if (geometry?.kind !== 'curve') throw new Error('not a curve');
      for (const t of [0, 1])
        expect(geometry.tangent(t)).toEqual([
          expect.closeTo(-Math.sin(t), 11),
          expect.closeTo(2 * Math.cos(t), 11),
        ]);
    },
  );

  // prettier-ignore
  test.each<[unknown, string, string]>([
    [null, 'problem', 'expected an object, not null'],
    [{ ...box, version: 2, novelty: 1 }, 'version', 'reads version 1'],
    [{ ...box, geomtery: 'x' }, 'geomtery', 'did you mean "geometry"?'],
    [{ cells: 4 }, 'box', 'missing'],
    [{ ...box, box: [unit] }, 'box', '2 or 3 axes'],
    [{ ...box, box: unit }, 'box[0]', '[lower, upper]'],
    [{ ...box, box: [unit, [0, Infinity]] }, 'box[1][1]', 'a finite number'],
    [{ ...box, box: [unit, [1, 1]] }, 'box[1]', 'must be below'],
    [{ ...box, box: [unit, [1e16, 1e16 + 2]] }, 'box[1]', 'too small'],
    [{ ...box, cells: 1 }, 'cells', 'at least 2'],
    [{ ...box, cells: '64' }, 'cells', 'not "64"'],
    [{ ...box, cells: [4, 4.5] }, 'cells[1]', 'a whole number'],
    [{ ...box, cells: [4, 4, 4] }, 'cells', 'each of the 2 axes'],
    [{ ...box, cells: 1e9 }, 'cells', 'more than any array holds'],
    [{ ...box, inside: { Beta: 1 } }, 'inside.Beta', 'did you mean "beta"?'],
    [{ ...box, inside: { beta: '1 - 1' } }, 'inside.beta', 'must be positive'],
    [{ ...box, inside: { beta: [[1, 2], [2, 1]] } }, 'inside.beta', 'positive definite'],
    [{ ...box, inside: { beta: [[1, 0], [1]] } }, 'inside.beta[1]', 'a row of 2'],
    [{ ...box, inside: { kappa: -1 } }, 'inside.kappa', 'must not be negative'],
    [{ ...box, inside: { f: null } }, 'inside.f', 'not null'],
    [{ ...box, inside: { f: '1/0' } }, 'inside.f', 'must be finite'],
    [{ ...box, inside: { f: 'nx' } }, 'inside.f', 'there is a normal only'],
    [{ ...box, inside: { f: 'z' } }, 'inside.f', 'the box has 2 axes'],
    [{ ...box, inside: { f: new Float64Array(16) } }, 'inside.f', '5 x 5 = 25'],
    [{ ...box, inside: { f: new Array(25).fill('1') } }, 'inside.f[0]', 'a number'],
    [{ ...box, inside: { exact: new Float64Array(25) } }, 'inside.exact', 'derivatives'],
    [{ ...box, outside: {} }, 'outside', 'needs a geometry'],
    [{ ...box, surface: { dirichlet: 0 } }, 'surface', 'needs a geometry'],
    [{ ...box, walls: 'periodc' }, 'walls', 'did you mean "periodic"?'],
    [{ ...box, walls: 'neumann' }, 'walls', '{"neumann": g}'],
    [{ ...box, walls: { 'y+': 'periodic' } }, 'walls.y+', 'the opposite wall is not'],
    [{ ...box, walls: { z: 'periodic' } }, 'walls.z', 'the box has 2 axes'],
    [{ ...box, walls: { dirichlet: 0, x: 'periodic' } }, 'walls', 'has dirichlet and x'],
    [{ ...box, walls: { x: { neumann: 'exact' } } }, 'walls.x.neumann', 'no inside.exact'],
    [{ ...disc, inside: undefined }, 'inside', 'name the sides'],
    [{ ...disc, surface: undefined }, 'surface', 'missing'],
    [{ ...disc, surface: {} }, 'surface', 'is empty'],
    [{ ...disc, surface: { dirichlet: 0, neumann: 0 } }, 'surface', 'takes one condition'],
    [{ ...disc, surface: { jump: 0 } }, 'surface.jump', 'needs both'],
    [{ ...disc, surface: { robin: { g: 1 } } }, 'surface.robin.alpha', 'missing'],
    [{ ...disc, surface: { robin: { alpha: 1 } } }, 'surface.robin.g', 'needs a value'],
    [{ ...twoSides, surface: { dirichlet: 0 } }, 'surface.dirichlet', 'is for one side'],
    [{ ...disc, geometry: { curve: ['t', 'sin(t)'] } }, 'geometry.curve', 'is not closed'],
    [{ ...disc, geometry: { curve: ['cos(t)', 'x'] } }, 'geometry.curve[1]', 'unknown name "x"'],
    [{ ...disc, box: [unit, unit, unit], geometry: { curve: [] } }, 'geometry.curve', '2 axes'],
  ])('refuses mistake %#', (problem, field, cause) => {
    expect(() => parseProblem(problem)).toThrow(refusal(field, cause));
  });

  test('cannot take its shape from a file', () => {
    const problem = { ...disc, geometry: { file: 'part.stl' } };
    expect(() => parseProblem(problem)).toThrow(refusal('geometry.file', 'level set', 'unsupported'));
  });
});

describe.each([
  ['an expression', 'x^3*y', 14],
  ['a function', (x: number, y: number) => x ** 3 * y, 9],
])('data derived from %s', (_, exact, digits) => {
  const [u, ux, uy] = [x ** 3 * y, 3 * x * x * y, x ** 3];
  const derived = (rest: object) => parseProblem({ ...disc, inside: { exact, beta: 2 }, ...rest });

  test('f, with variable and matrix beta', () => {
    const source = (side: object) => valueOf(derived({ inside: { exact, ...side } }).sides[0].f);
    expect(source({ beta: '2 + x', kappa: 'y^2' })).toBeCloseTo(
      -(2 + x) * 6 * x * y - ux + y * y * u,
      digits,
    );
    const beta = [
      [2, 'y'],
      ['y', 3],
    ];
    expect(source({ beta })).toBeCloseTo(-12 * x * y - 6 * x * x * y - ux, digits);
    expect(source({ f: 7 })).toBe(7);
  });

  test('one-side conditions, with the normal that they are given', () => {
    const datum = (surface?: object) => valueOf(datumOf(derived({ surface }).surface));
    const flux = 2 * (nx * ux + ny * uy);
    expect(datum()).toBeCloseTo(u, digits);
    expect(datum({ neumann: 'exact' })).toBeCloseTo(flux, digits);
    expect(datum({ robin: { alpha: 5 } })).toBeCloseTo(flux + 5 * u, digits);
  });

  test('walls, with n out of the box', () => {
    const [{ walls }] = derived({ walls: { x: { neumann: 'exact' } } }).sides;
    [-2 * ux, 2 * ux, u, u].forEach((g, wall) =>
      expect(valueOf(datumOf(walls.flat()[wall]))).toBeCloseTo(g, digits),
    );
  });

  test('jumps, with resistance', () => {
    const jumps = derived({ outside: { exact: 'y', beta: 3 }, surface: { resistance: 0.5 } })
      .surface as Jumps;
    const flux = 2 * (nx * ux + ny * uy);
    expect(valueOf(jumps.jump)).toBeCloseTo(y - u - 0.5 * flux, digits);
    expect(valueOf(jumps.fluxJump)).toBeCloseTo(3 * ny - flux, digits);
  });

  test('nothing, for a side with no exact', () => {
    const { sides, surface } = derived({ outside: {}, surface: {} });
    expect([datumOf(sides[1].walls[0][0]).constant, (surface as Jumps).jump.constant]).toEqual([0, 0]);
  });
});

test('a derived f takes its limit at a removable singularity, and at no other', () => {
  const atOrigin = (exact: string) => parseProblem({ ...box, inside: { exact } }).sides[0].f.at(0, 0, 0);
  expect(atOrigin('(x^2 + y^2)^1.5')).toBeCloseTo(0, 12);
  expect(atOrigin('cos(sqrt(x^2 + y^2))')).toBeCloseTo(2, 10);
  expect(atOrigin('sqrt(x^2 + y^2)')).toBeNaN();
  expect(atOrigin('log(x^2 + y^2)')).toBeNaN();
});

describe('new data', () => {
  const walls = { x: { neumann: 1 }, y: 'periodic' };
  const spec = parseProblem({ ...disc, inside: { exact: 'x^2' }, surface: { robin: { alpha: 2 } }, walls });

  test('a nodal f is not copied, and nothing else is touched', () => {
    const f = new Float64Array(25);
    const next = withData(spec, { inside: { f } });
    expect(next.sides[0].f.nodal).toBe(f);
    expect(next.sides[0].walls).toBe(spec.sides[0].walls);
    expect(next.surface).toBe(spec.surface);
    expect(spec.sides[0].f.constant).toBe(-2);
  });

  test('a new exact replaces only what was derived', () => {
    const { sides, surface } = withData(spec, { inside: { exact: '5' } });
    const data = [sides[0].f, datumOf(surface), datumOf(sides[0].walls[0][0])];
    expect(data.map(valueOf)).toEqual([expect.closeTo(0, 14), 10, 1]);
  });

  test('conditions keep what is left out', () => {
    const next = withData(spec, { surface: { robin: { g: 3 } }, walls: { 'x+': { neumann: 4 } } });
    expect(next.surface).toMatchObject({ alpha: { constant: 2 }, g: { constant: 3 } });
    expect(next.sides[0].walls[0].map((wall) => datumOf(wall).constant)).toEqual([1, 4]);
    const jumps = withData(parseProblem({ ...twoSides, surface: { jump: 1 } }), { surface: { fluxJump: 2 } });
    expect(jumps.surface).toMatchObject({ jump: { constant: 1 }, fluxJump: { constant: 2 } });
  });

  test.each([
    [{ cells: 8 }, 'cells', 'make a new plan'],
    [{ inside: { kappa: 1 } }, 'inside.kappa', 'make a new plan'],
    [{ surface: { dirichlet: 0 } }, 'surface.dirichlet', 'make a new plan'],
    [{ surface: { robin: { alpha: 3, g: 0 } } }, 'surface.robin.alpha', 'make a new plan'],
    [{ walls: { x: 'periodic' } }, 'walls.x', 'make a new plan'],
    [{ outside: { f: 1 } }, 'outside', 'does not solve this side'],
    [{ insde: {} }, 'insde', 'did you mean "inside"?'],
  ])('refuses %j', (data, field, cause) => {
    expect(() => withData(spec, data)).toThrow(refusal(field, cause));
  });
});

describe('settings', () => {
  test('come from the options, then the problem, then the defaults', () => {
    const spec = parseProblem(box);
    expect(readSettings(spec, {}, {})).toMatchObject({ method: 'box', order: 4, tolerance: 1e-10 });
    const chosen = readSettings(spec, { order: 2, tolerance: 1e-3 }, { method: 'kfbi', tolerance: 1e-6 });
    expect(chosen).toMatchObject({ method: 'box', order: 2, tolerance: 1e-6 });
  });

  test('refuse a negative resistance for kfbi', () => {
    const spec = parseProblem({ ...twoSides, surface: { resistance: -1 } });
    expect(() => readSettings(spec, {}, { method: 'kfbi' })).toThrow(
      refusal('surface.resistance', 'is negative, which kfbi cannot do; use immersed', 'unsupported'),
    );
  });

  test.each<[object, string, string, string]>([
    [{ order: 3 }, 'order', '2 or 4', 'input'],
    [{ tolerance: 1e-16 }, 'tolerance', 'can reach 1e-14', 'input'],
    [{ tolerance: NaN }, 'tolerance', 'between 0 and 1', 'input'],
    [{ method: 'kbfi' }, 'method', 'did you mean "kfbi"?', 'input'],
    [{ method: 'qbx' }, 'method', 'use kfbi', 'unsupported'],
    [{ method: 'box' }, 'method', 'use kfbi', 'unsupported'],
  ])('refuse %j', (options, field, cause, code) => {
    expect(() => readSettings(parseProblem(disc), {}, options)).toThrow(refusal(field, cause, code));
  });
});

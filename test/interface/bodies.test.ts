import { afterAll, describe, expect, test } from 'vitest';
import { withData } from '../../src/host/problem/data.js';
import { parseProblem } from '../../src/host/problem/parse.js';
import { bodiesOf, type Field } from '../../src/host/problem/spec.js';
import { createEngine, plan, solve, type Problem } from '../../src/index.js';

const engine = await createEngine({ backend: 'cpu', threads: 1 });
afterAll(() => engine.dispose());

const box = { box: [-2, -2].map((low) => [low, 2]), cells: 48 };
const disc = (radius: number, x = 0) => `(x - ${x})^2 + y^2 - ${radius}^2`;
const refusal = (field: string, cause: string) =>
  expect.objectContaining({ code: 'input', field, message: expect.stringContaining(cause) });

describe('the border of two regions', () => {
  const spec = parseProblem({
    ...box,
    bodies: [
      { geometry: disc(1), surface: { neumann: 'exact' } },
      { geometry: disc(1, 1), inside: { beta: 2, exact: 'x' }, surface: { robin: { alpha: 3 } } },
      { geometry: disc(1, -1), inside: { beta: 5, exact: 'y' }, surface: { dirichlet: 7, resistance: 0.5 } },
      { geometry: disc(0.1), inside: {} },
    ],
  });
  const { border } = bodiesOf(spec);
  /** At (3, 4), with the normal (0.6, 0.8). */
  const valuesOf = (condition: object) =>
    Object.values(condition).map((field: Field | string) =>
      typeof field === 'string' ? field : Number(field.at(3, 4, 0, 0.6, 0.8, 0).toFixed(12)),
    );

  test.each([
    ["a hole's condition, under a solved body", 2, 1, ['neumann', 1.2]],
    ['the same, from the exact of another', 3, 1, ['neumann', 4]],
    ["a body's own, towards an unsolved outside", 2, 0, ['robin', 3, 1.2 + 9]],
    ['the same, beside jumps', 3, 0, ['dirichlet', 7]],
    ["the upper body's jumps", 3, 2, ['interface', 3 - 4 - 0.5 * 4, 1.2 - 4, 0.5]],
    ['no jumps by default', 4, 3, ['interface', 0, 0, 0]],
  ])('has %s', (_, body, below, values) => expect(valuesOf(border(body, below))).toEqual(values));

  test('says what is missing only when it is asked for', () => {
    expect(() => border(4, 0)).toThrow(refusal('bodies[3].surface', 'missing a condition'));
    expect(() => border(4, 1)).toThrow(refusal('bodies[0].surface.neumann', 'no bodies[3].inside.exact'));
  });

  test('takes new data, and keeps the rest', () => {
    const next = withData(spec, { bodies: [{}, { inside: { exact: '0' } }, { surface: { jump: 1 } }, {}] });
    expect(valuesOf(bodiesOf(next).border(3, 2))).toEqual(['interface', 1, -4, 0.5]);
    expect(valuesOf(bodiesOf(next).border(3, 0))).toEqual(['dirichlet', 7]);
  });

  test.each([
    [{ bodies: [{}] }, 'bodies', 'a list of 4'],
    [{ surface: { dirichlet: 0 } }, 'surface', 'has bodies'],
    [{ bodies: [{ inside: { f: 1 } }, {}, {}, {}] }, 'bodies[0].inside', 'does not solve'],
    [{ bodies: [{ geometry: 'x' }, {}, {}, {}] }, 'bodies[0].geometry', 'make a new plan'],
    [{ bodies: [{}, {}, {}, { surface: { neumann: 0 } }] }, 'bodies[3].surface.neumann', 'make a new plan'],
  ])('refuses the data %j', (data, field, cause) => {
    expect(() => withData(spec, data)).toThrow(refusal(field, cause));
  });
});

const hole = { geometry: disc(1), surface: { dirichlet: 0 } };

// prettier-ignore
test.each<[object, string, string]>([
  [{ bodies: [] }, 'bodies', '1 to 255'],
  [{ bodies: new Array(256).fill(hole) }, 'bodies', '1 to 255'],
  [{ bodies: [hole], inside: {} }, 'inside', 'beside bodies'],
  [{ bodies: [hole, hole], outside: undefined }, 'bodies', 'nothing is solved'],
  [{ bodies: [hole, { inside: {} }] }, 'bodies[1].geometry', 'missing'],
  [{ bodies: [hole, { ...hole, outside: {} }] }, 'bodies[1].outside', 'unknown field'],
  [{ bodies: [{ ...hole, name: 'a' }, { ...hole, name: 'a' }] }, 'bodies[1].name', 'already'],
  [{ bodies: [hole, { ...hole, surface: { jump: 1 } }] }, 'bodies[1].surface.jump', 'needs both'],
  [{ bodies: [hole, { ...hole, inside: {} }] }, 'bodies[1].surface.dirichlet', 'is for one side'],
  [{ bodies: [hole, { geometry: 'x', inside: { beta: 0 } }] }, 'bodies[1].inside.beta', 'positive'],
])('bodies refuse mistake %#', (fields, field, cause) => {
  expect(() => parseProblem({ ...box, outside: {}, ...fields })).toThrow(refusal(field, cause));
});

describe('a coated wire', () => {
  // Problem 1 of Cisternino and Weynans: u = 100 - 50 log r in the coat, whose beta is 2.
  const log = 'log(x^2 + y^2)/2';
  const problem: Problem = {
    ...box,
    outside: { f: 0, exact: `100 - 100*${log} + 50*log(1.5)` },
    bodies: [
      {
        geometry: disc(1.5),
        inside: { beta: 2, f: 0, exact: `100 - 50*${log}` },
        surface: { jump: 0, fluxJump: 0 },
      },
      { name: 'wire', geometry: { curve: ['cos(t)', 'sin(t)'] }, surface: { dirichlet: 100 } },
    ],
  };

  test('has the known potential and charge', async () => {
    const { method, error, surface, surfaces, sample } = await solve(problem, { engine });
    expect([method, surface, surfaces.map(({ name }) => name)]).toEqual([
      'immersed',
      undefined,
      [undefined, 'wire'],
    ]);
    expect(error?.max).toBeLessThan(5e-3);
    const fluxes = surfaces.flatMap(({ inside, outside }) => [inside, outside]);
    expect(fluxes.map((side) => side && side.totalFlux / (200 * Math.PI))).toEqual([
      expect.closeTo(-1, 2),
      expect.closeTo(1, 2),
      undefined,
      expect.closeTo(1, 2),
    ]);
    const slope = (x: number, side?: 'inside' | 'outside') => sample([x, 0], side).gradient[0];
    expect([
      slope(1.5, 'inside'),
      slope(1.5, 'outside'),
      slope(1, 'outside'),
      slope(1, 'inside'),
      slope(0.5),
    ]).toEqual([...[-50 / 1.5, -100 / 1.5, -50].map((value) => expect.closeTo(value, 1)), NaN, NaN]);
  });

  test('takes a new voltage, by place or by name', async () => {
    const solver = await plan({ ...problem, walls: { neumann: 0 } }, { engine });
    const first = await solver.solve({ bodies: [{}, { surface: { dirichlet: 3 } }] });
    const second = await solver.solve({ bodies: { wire: { surface: { dirichlet: -2 } } } });
    expect([first, second].map(({ values }) => values[0])).toEqual([3, -2].map((u) => expect.closeTo(u, 7)));
    await expect(solver.solve({ bodies: { wires: {} } })).rejects.toThrow('did you mean "wire"?');
    solver.dispose();
  });
});

test('a list of one body is a lone geometry', async () => {
  const listed = await solve({ ...box, outside: { f: 1 }, bodies: [hole] }, { engine });
  const lone = await solve({ ...box, outside: { f: 1 }, ...hole }, { engine });
  expect([listed.method, listed.values, listed.surfaces]).toEqual(['kfbi', lone.values, [lone.surface]]);
});

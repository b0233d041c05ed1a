import { afterAll, describe, expect, test } from 'vitest';
import { curveShape } from '../../src/host/geometry/curve.js';
import { levelSetShape } from '../../src/host/geometry/level-set.js';
import { parseProblem } from '../../src/host/problem/parse.js';
import { PUBLISHED } from '../../src/host/schemes/index.js';
import { createEngine, solve, type MethodName, type Problem } from '../../src/index.js';

const engine = await createEngine({ backend: 'cpu', threads: 1 });
afterAll(() => engine.dispose());

const unit = [-1, 1];
const plain = { box: [unit, unit], cells: 20, inside: { exact: 'x^2 + x*y' } };
const disc = { ...plain, geometry: 'x^2 + y^2 - 0.43' };
const twoSides = { ...disc, outside: { exact: 'y^2', beta: 3 } };
const varying = { ...plain.inside, beta: '2 + x' };
const square = 'max(abs(x + 0.3*y), abs(y - 0.3*x)) - 0.53';
const run = (problem: object) => solve(problem as Problem, { engine });

describe('auto', () => {
  // prettier-ignore
  test.each<[string, string, object]>([
    ['box', 'no geometry', plain],
    ['box', 'no geometry', { ...plain, inside: { ...plain.inside, beta: [[2, 0], [0, 2]] } }],
    ['kfbi', 'a smooth shape', twoSides],
    ['immersed', 'inside.beta: is not piecewise constant', { ...plain, inside: varying }],
    ['immersed', 'x- is a Robin wall', { ...plain, walls: { x: { robin: { alpha: 1 } } } }],
    ['immersed', 'a corner', { ...disc, geometry: square }],
    ['immersed', 'meets the wall', { ...twoSides, geometry: 'y - 0.2*x - 0.03' }],
    ['immersed', 'leaves the box', { ...disc, geometry: { curve: ['2*cos(t)', '0.63*sin(t)'] } }],
    ['immersed', 'a few cells wide', { ...disc, geometry: 'x^2 + y^2 - 0.017', inside: { exact: 'x - y' } }],
  ])('takes %s for "%s"', async (method, reason, problem) => {
    const solution = await run(problem);
    expect(solution).toMatchObject({ method, order: 4, reason: expect.stringContaining(reason) });
    expect(solution.error?.max).toBeLessThan(1e-7);
  });

  test('sees a thin part that passes through a wall between nodes', async () => {
    const channel = { geometry: 'abs(y - 0.02) - 1/64', inside: { f: 1, kappa: 1 }, surface: { neumann: 0 } };
    const { sample } = await run({ ...plain, cells: 32, ...channel });
    expect(sample([0, 0.02]).value).toBeCloseTo(1 - 1 / Math.cosh(1), 4);
  });

  test('takes immersed for corners in open space', async () => {
    const problem = { ...disc, geometry: square, outside: {}, walls: 'open' };
    expect(await run(problem)).toMatchObject({
      method: 'immersed',
      reason: expect.stringContaining('corner'),
    });
  });

  test('returns to kfbi for corners if immersed refuses', async () => {
    const solution = await run({ ...disc, geometry: 'max(abs(x), abs(y)) - 0.95', walls: 'open' });
    expect(solution).toMatchObject({ method: 'kfbi', reason: expect.stringContaining('not for immersed') });
    expect(solution.error?.max).toBeLessThan(1e-7);
  });

  test.each([-0.1, '-0.1*(x > 0)'])('warns of the resistance %s', async (resistance) => {
    const { method, warnings, error } = await run({ ...twoSides, surface: { resistance } });
    expect(method).toBe('immersed');
    expect(warnings).toContainEqual(expect.stringMatching(/^surface.resistance: .*unique solution/));
    expect(error?.max).toBeLessThan(1e-7);
  });
});

// prettier-ignore
test.each<[MethodName, object, RegExp]>([
  ['kfbi', { ...disc, inside: varying }, /^inside.beta: .*which kfbi cannot do; use immersed/],
  ['kfbi', { ...disc, geometry: 'x' }, /^geometry: the surface meets the wall.*immersed$/],
  ['imib', { ...twoSides, walls: 'open' }, /^walls: x- is open, which imib cannot do; use kfbi or immersed for/],
  ['auto', { ...plain, inside: varying, walls: 'open' }, /^inside.beta: .*constant.*open wall x-/],
])('%s refuses what it cannot do: %#', async (method, problem, message) => {
  await expect(run({ ...problem, method })).rejects.toMatchObject({
    code: 'unsupported',
    message: expect.stringMatching(message),
  });
});

test.each(Object.entries(PUBLISHED))('%s is of order 2, and of no other', async (method, { features }) => {
  const problem = { ...(features.includes('interface') ? twoSides : disc), method };
  expect(await run(problem)).toMatchObject({ method, order: 2, reason: 'asked for' });
  await expect(run({ ...problem, order: 4 })).rejects.toMatchObject({ code: 'unsupported', field: 'order' });
});

describe('the search for corners', () => {
  const r = 'sqrt(x^2 + y^2)';
  const polygon = (n: number) => `${r}*cos(asin(sin(${n / 2}*atan2(y, x) + 1))*${2 / n}) - 0.4`;
  const star = '(0.7 + 0.2*cos(5*t))';

  // prettier-ignore
  test.each<[string, boolean, number, unknown]>([
    ['a triangle', true, 2, polygon(3)],
    ['a 24-gon', true, 2, polygon(24)],
    ['a square on the grid lines', true, 2, 'max(abs(x), abs(y)) - 0.5'],
    ['a mask of a square', true, 2, `${square} < 0`],
    ['a thin lens', true, 2, 'x^2 + (abs(y - 0.01) + 3)^2 - 3.07^2'],
    ['two discs that overlap', true, 2, '(abs(x) - 0.3)^2 + y^2 - 0.2'],
    ['a drop', true, 2, { curve: ['sin(t/2) - 0.5', '0.4*sin(t)'] }],
    ['a cylinder', true, 3, `max(${r} - 0.6, abs(z + 0.1*x) - 0.4)`],
    ['a star', false, 2, `${r} - 0.7 - 0.25*cos(5*atan2(y, x))`],
    ['a star as a curve', false, 2, { curve: [`${star}*cos(t)`, `${star}*sin(t)`] }],
    ['a mask of a disc', false, 2, `${r} < 0.2`],
    ['a thin ring', false, 2, `abs(${r} - 0.6) - 0.015`],
    ['two discs that nearly touch', false, 2, '(abs(x - 0.01) - 0.302)^2 + y^2 - 0.09'],
    ['a torus', false, 3, `(${r} - 0.6)^2 + z^2 - 0.07`],
  ])('in %s: %s', (_, hasCorner, dimension, shape) => {
    const box = new Array(dimension).fill(unit);
    for (const cells of dimension === 2 ? [48, 64, 101] : [20]) {
      const { grid, geometry } = parseProblem({ ...plain, box, cells, geometry: shape });
      if (!geometry) throw new Error('no geometry');
      const found = geometry.kind === 'curve' ? curveShape(grid, geometry) : levelSetShape(grid, geometry.level);
      expect(found.findCorner() !== undefined, `${cells} cells`).toBe(hasCorner);
    }
  });
});

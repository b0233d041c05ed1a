import { describe, expect, test, vi } from 'vitest';
import { planBox } from '../../src/host/box/method.js';
import { parseProblem } from '../../src/host/problem/parse.js';
import { plan } from '../../src/index.js';
import { cpu as cpuBackend } from '../backends.js';
import { random, scratch } from '../kernels/helpers.js';
import { both, cpu, distance, gpu, largest, perAxis, walls } from './helpers.js';

const BOX = [
  [0, 1],
  [-0.5, 1.5],
  [1, 2],
];

/** A smooth solution with no symmetry, and the period of the box on periodic axes. */
function smooth(text: string, cells: number[], kappa = 0) {
  const [x, y, z = '0'] = text
    .split(' ')
    .map((pair, axis) =>
      pair === 'PP' ? `0.3*sin(2*pi*${'xyz'[axis]}/${1 + (axis % 2)} + 1)` : 'xyz'[axis],
    );
  return {
    box: perAxis(text, BOX),
    cells: perAxis(text, cells),
    inside: {
      beta: 3,
      kappa,
      exact: `exp(${x} - 0.5*${y})*sin(2*${x} + ${y} + 1.5*${z}) + (${x}*${y}*${z})^2`,
    },
    walls: walls(text, () => 'exact'),
  };
}

const PAIRS = ['DD', 'NN', 'DN', 'ND', 'PP'];
const PLANE = PAIRS.flatMap((x) => PAIRS.map((y) => `${x} ${y}`));
const SPACE = ['DD DD DD', 'NN NN NN', 'PP PP PP', 'NN ND DN', 'PP NN NN', 'DN PP ND', 'NN DD PP'];

describe.each([2, 4])('order %i', (order) => {
  test.each([...PLANE, ...SPACE])('is observed with walls %s', async (text) => {
    const coarse = text.length === 5 ? [40, 52] : [20, 26, 16];
    for (const kappa of [0, 20]) {
      const errors = [];
      for (const cells of [coarse, coarse.map((count) => 2 * count)]) {
        const { error, warnings } = await cpu.run(smooth(text, cells, kappa), { order });
        expect(warnings).toEqual([]);
        errors.push(error!.max);
      }
      expect(Math.log2(errors[0] / errors[1])).toBeGreaterThan(order - 0.25);
    }
  });

  test.each(['DD DD', 'NN NN', 'PP DN', 'ND NN PP', 'NN NN NN'])(
    'GPU and CPU agree with walls %s',
    async (text) => {
      const problem = smooth(text, text.length === 5 ? [96, 61] : [12, 17, 10]);
      const [onCpu, onGpu] = [await cpu.run(problem, { order }), await gpu.run(problem, { order })];
      expect(distance(onGpu.values, onCpu.values)).toBeLessThan(1e-10);
      expect(onCpu.iterations).toBe(1);
      expect(onGpu.iterations).toBeLessThanOrEqual(3);
    },
  );
});

test('Neumann data that disagree at a corner keep the order away from it', async () => {
  const values = [];
  for (const n of [16, 32, 64]) {
    const sides = { x: { neumann: 0 }, 'y-': { neumann: 'exp(x)' }, 'y+': { dirichlet: 0 } };
    const { sample } = await cpu.run({ box: BOX.slice(0, 2), cells: n, walls: sides });
    values.push(sample([0.25, 0.5]).value);
  }
  expect(Math.log2((values[0] - values[1]) / (values[1] - values[2]))).toBeGreaterThan(3.7);
});

test('a nodal source with grounded walls costs one write and one read, and one field', async () => {
  const host = await scratch(cpuBackend.backend);
  const spec = parseProblem({ box: BOX, cells: 8, inside: { f: random(9 ** 3) } });
  const planned = planBox(spec, { host, device: host, order: 2, tolerance: 1e-10 });
  const spies = (['write', 'read', 'view', 'allocate'] as const).map((name) => vi.spyOn(host, name));
  await planned.solve(spec, new Float64Array(9 ** 3), () => {});
  // The write and the read take a view each.
  expect(spies.map((spy) => spy.mock.calls.length)).toEqual([1, 1, 2, 0]);
});

describe.each(both)('$backend', ({ run, engine }) => {
  const square = {
    box: [
      [0, 1],
      [0, 1],
    ],
    cells: 32,
  };

  test('twists a square bar', async () => {
    const { sample } = await run({ ...square, cells: 128, inside: { f: 1 } });
    expect(sample([0.5, 0.5]).value).toBeCloseTo(0.0736713532815, 8);
  });

  test.each([
    ['DD DD', [2, 2]],
    ['NN DN', [2, 3]],
    ['NN NN', [3, 2]],
    ['ND NN DD', [2, 2, 2]],
    ['NN NN NN', [2, 5, 3]],
  ])('is exact for a quadratic with walls %s on %j cells', async (text, cells) => {
    const exact = 'x^2 - 3*x*y + 2*y^2 + x' + (cells.length === 3 ? ' + z*(x + y - z)' : '');
    for (const order of [2, 4]) {
      const problem = { ...smooth(text, cells), inside: { kappa: 2, exact } };
      expect((await run(problem, { order })).error!.max).toBeLessThan(1e-9);
    }
  });

  test('gives walls that meet the mean of their values, and copies periodic nodes', async () => {
    const cube = { box: BOX, cells: 2 };
    const { values } = await run({ ...cube, walls: { x: { dirichlet: 6 }, y: { dirichlet: 3 } } });
    expect([values[0], values[9], values[3], values[12]]).toEqual([3, 4.5, 3, 6]);
    const ring = await run({ ...square, cells: 4, walls: { x: 'periodic', y: { dirichlet: 'x + 1' } } });
    for (let row = 0; row < 25; row += 5) expect(ring.values[row + 4]).toBeCloseTo(ring.values[row], 12);
  });

  test.each(['DD DD', 'NN PP', 'OO OO'])('gives zero for zero data with walls %s', async (text) => {
    const { values, warnings, imbalance } = await run({ ...square, walls: walls(text) });
    expect([largest(values), imbalance, warnings]).toEqual([0, 0, []]);
  });

  test.each([
    [1e-9, 1e-11, 1e-30],
    [1e12, 1e20, 1e40],
  ])('does not mind lengths of %d, beta of %d and u of %d', async (length, beta, size) => {
    const problem = (L: number, b: number, U: number) => ({
      box: [
        [0, L],
        [0, 2 * L],
      ],
      cells: 24,
      inside: { beta: b, kappa: b / L ** 2, exact: `${U}*exp(x/${L})*sin(y/${L})` },
      walls: walls('DN ND', () => 'exact'),
    });
    const [plain, scaled] = [await run(problem(1, 1, 1)), await run(problem(length, beta, size))];
    expect(
      distance(
        scaled.values.map((value) => value / size),
        plain.values,
      ),
    ).toBeLessThan(1e-9);
  });

  test.each([1e-40, 1e-12, 1e-5, 1e8, 1e20])(
    'solves with kappa = %d between Neumann walls',
    async (kappa) => {
      // The data balance exactly: a cosine is an eigenvector, and its samples cancel in pairs.
      const wave = new Float64Array(33 * 33).map((_, node) => {
        const i = node % 33;
        return Math.sign(16 - i) * Math.cos((Math.PI * Math.min(i, 32 - i)) / 32);
      });
      const eigenvalue = kappa + (64 * Math.sin(Math.PI / 64)) ** 2;
      const problem = { ...square, walls: { neumann: 0 }, order: 2 };
      const { values } = await run({ ...problem, inside: { kappa, f: wave } });
      const middle = values[16];
      expect(Math.abs(middle)).toBeLessThan(1e-15 / kappa + 1e-10 / eigenvalue);
      if (kappa > 1e-20)
        expect(
          distance(
            values.map((value) => (value - middle) * eigenvalue),
            wave,
          ),
        ).toBeLessThan(1e-9);
      const level = await run({ ...problem, inside: { kappa, f: 3 } });
      expect(
        distance(
          level.values,
          level.values.map(() => 3 / kappa),
        ),
      ).toBeLessThan(1e-10);
    },
  );

  test('removes and reports an imbalance', async () => {
    const problem = { box: BOX.slice(0, 2), cells: 32, walls: { x: 'periodic', y: { neumann: 0.25 } } };
    const { values, imbalance, warnings } = await run({
      ...problem,
      inside: { beta: 5, f: 'sin(2*pi*x) + 3' },
    });
    expect(imbalance).toBeCloseTo(6.5, 10);
    expect(warnings).toEqual([expect.stringMatching(/do not balance.* 6\.5,/)]);
    const balanced = await run({ ...problem, inside: { beta: 5, f: 'sin(2*pi*x) - 0.25' } });
    expect(balanced.warnings).toEqual([]);
    expect(distance(values, balanced.values)).toBeLessThan(1e-9);
    expect(Math.abs(values.reduce((sum, value) => sum + value))).toBeLessThan(1e-12);
  });

  test('tells a small imbalance from the quadrature error of a jump', async () => {
    const warningsOf = async (f: string) =>
      (await run({ ...square, walls: 'periodic', inside: { f } })).warnings;
    expect(await warningsOf('sin(2*pi*x) + 1e-4')).toHaveLength(1);
    expect(await warningsOf('0.1')).toHaveLength(1);
    expect(await warningsOf('if((x - 0.5)^2 + (y - 0.5)^2 < 0.1, 1, 0) - 0.1*pi')).toEqual([]);
  });

  test.each([1e-10, 1e-14])(
    'solves nodal sources again and again, to a tolerance of %d',
    async (tolerance) => {
      const solver = await plan({ ...square, inside: {} }, { engine: await engine(), order: 2, tolerance });
      const out = new Float64Array(33 * 33);
      for (const seed of [1, 2]) {
        const f = random(out.length, seed);
        const { values } = await solver.solve({ inside: { f } }, { out });
        expect(values).toBe(out);
        const at = (x: number, y: number) => f[Math.round(32 * x) + 33 * Math.round(32 * y)];
        const reference = await cpu.run({ ...square, inside: { f: at } }, { order: 2, tolerance: 1e-14 });
        expect(distance(out, reference.values)).toBeLessThan(10 * tolerance);
      }
      solver.dispose();
    },
  );

  test.each([2, 4])('names the place of a nodal value that is not finite, at order %i', async (order) => {
    for (const [node, value, place] of [
      [33 * 24 + 8, NaN, '(0.25, 0.75)'],
      [33 * 31 + 31, Infinity, '(0.9688, 0.9688)'],
      [16, NaN, '(0.5, 0)'],
    ] as const)
      for (const kappa of [0, 1e20]) {
        const f = new Float64Array(33 * 33).fill(1).fill(value, node, node + 1);
        await expect(run({ ...square, inside: { f, kappa } }, { order })).rejects.toMatchObject({
          code: 'input',
          message: `inside.f: is ${value} at ${place}; it must be finite`,
        });
      }
  });

  test.each([
    [{ inside: { f: '1/(x - 0.5)' } }, 'input', /^inside\.f: is Infinity at \(0\.5, 0\)/],
    [{ walls: { 'y+': { neumann: 'log(x)' } } }, 'input', /^walls\.y\+\.neumann: is -Infinity at \(0, 1\)/],
    [{ walls: { x: { robin: { alpha: 1, g: 0 } } } }, 'unsupported', /^walls: x- is a Robin wall/],
    [{ inside: { beta: '1 + x' } }, 'unsupported', /^inside\.beta: .*piecewise constant/],
    [
      {
        inside: {
          beta: [
            [1, 0],
            [0, 2],
          ],
        },
      },
      'unsupported',
      /^inside\.beta: .*piecewise constant/,
    ],
    [{ inside: { kappa: 'x^2' } }, 'unsupported', /^inside\.kappa: .*piecewise constant/],
    [{ inside: { f: 1e308, beta: 1e-10 } }, 'convergence', /overflowed/],
  ])('refuses %j', async (fields, code, message) => {
    await expect(run({ ...square, ...fields, method: 'box' })).rejects.toMatchObject({
      code,
      message: expect.stringMatching(message),
    });
  });

  test('evaluates wall data on the walls only', async () => {
    const onWall = (x: number, y: number) => (x % 1 === 0 || y % 1 === 0 ? x : NaN);
    const { sample } = await run({
      ...square,
      walls: { x: { dirichlet: onWall }, y: { neumann: (x: number, y: number) => 0 * onWall(x, y) } },
    });
    const { value, gradient } = sample([0.3, 0.99]);
    for (const error of [value - 0.3, gradient[0] - 1, gradient[1]]) expect(error).toBeCloseTo(0, 8);
  });
});

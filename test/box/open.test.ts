import { describe, expect, test } from 'vitest';
import { describeBox, planInverse, planSubtract } from '../../src/host/box/box.js';
import { erf } from '../../src/kernels/arithmetic/erf.js';
import { makeGrid, nodePosition } from '../../src/host/grid.js';
import { parseProblem } from '../../src/host/problem/parse.js';
import type { Problem } from '../../src/index.js';
import { cpu as cpuBackend } from '../backends.js';
import { get, put, random, scratch } from '../kernels/helpers.js';
import { both, cpu, distance, gpu, perAxis, walls } from './helpers.js';

const WIDTH = 0.2;
const CENTRE = [0.11, -0.06, 0.02];
const BOX = [
  [-1, 1.2],
  [-1.1, 1],
  [-1, 1],
];

/** The integral over t > 0 of a function that dies away at both ends in log t. */
function integral(f: (t: number) => number) {
  let sum = 0;
  for (let t = 1e-16; t < 1e16; t *= Math.exp(0.25)) sum += 0.25 * t * f(t);
  return sum;
}

/** The potential of a unit Gaussian charge, with beta = 1. */
function potential(dimension: number, kappa: number, r: number) {
  const s = (r / WIDTH) ** 2;
  if (dimension === 3) {
    const [mu, a] = [Math.sqrt(kappa), (Math.sqrt(kappa) * WIDTH) / 2];
    const wave = (sign: number) => Math.exp(sign * mu * r) * (1 - erf(a + (sign * r) / WIDTH));
    return (Math.exp(a * a) * (wave(-1) - wave(1))) / (8 * Math.PI * r);
  }
  const exponentialIntegral = () => integral((t) => Math.exp(-s * (1 + t)) / (1 + t));
  if (kappa === 0) return -(2 * Math.log(r) + exponentialIntegral()) / (4 * Math.PI);
  return integral((t) => Math.exp((-kappa * WIDTH ** 2 * t) / 4 - s / (1 + t)) / (1 + t)) / (4 * Math.PI);
}

const radius = (point: number[]) => Math.hypot(...point.map((x, axis) => x - CENTRE[axis]));

function gaussian(dimension: number, kappa: number, cells: number[]) {
  const f = (x: number, y: number, z: number) =>
    (2 * Math.exp(-((radius([x, y, z].slice(0, dimension)) / WIDTH) ** 2))) /
    (Math.sqrt(Math.PI) * WIDTH) ** dimension;
  return {
    box: BOX.slice(0, dimension),
    cells: cells.slice(0, dimension),
    inside: { beta: 2, kappa: 2 * kappa, f },
    walls: 'open',
  };
}

test.each([2, 3].flatMap((dimension) => [0, 1e-9, 4].map((kappa) => [dimension, kappa])))(
  'a Gaussian in %iD with kappa = %d converges to its closed form',
  async (dimension, kappa) => {
    for (const order of [2, 4]) {
      const errors = [];
      for (const cells of [
        [33, 28, 31],
        [66, 56, 62],
      ]) {
        const { values, grid } = await cpu.run(gaussian(dimension, kappa, cells), { order });
        const nodes = makeGrid(grid.cells, grid.origin, grid.spacing);
        let worst = 0;
        values.forEach((value, node) => {
          worst = Math.max(
            worst,
            Math.abs(value - potential(dimension, kappa, radius(nodePosition(nodes, node)))),
          );
        });
        errors.push(worst);
      }
      expect(Math.log2(errors[0] / errors[1])).toBeGreaterThan(order - 0.25);
      expect(errors[1]).toBeLessThan(order === 2 ? 3e-3 : 2e-5);
    }
  },
);

/** A problem on unit-sized cells whose source is noise on the nodes 2..cells - 2, in a box widened at its open walls. */
function noise(text: string, cells: number[], kappa: number, margin: number, kinds = text) {
  const spacing = [1, 0.5, 0.75];
  const values = random(32 ** 3);
  const pairs = text.split(' ');
  const f = (...point: number[]) => {
    const index = pairs.map((_, axis) => Math.round(point[axis] / spacing[axis]));
    const inside = index.every(
      (i, axis) => (pairs[axis][0] !== 'O' || i >= 2) && (pairs[axis][1] !== 'O' || i <= cells[axis] - 2),
    );
    return inside ? 0.2 + values[index.reduce((place, i) => 32 * place + i)] : 0;
  };
  const extra = pairs.map((pair) => [...pair].map((letter) => (letter === 'O' ? margin : 0)));
  return {
    box: extra.map(([lower, upper], axis) => [-lower * spacing[axis], (cells[axis] + upper) * spacing[axis]]),
    cells: extra.map(([lower, upper], axis) => lower + cells[axis] + upper),
    inside: { kappa, f },
    walls: walls(kinds),
  };
}

const MIXES = [
  'OO OO',
  'OO PP',
  'DO OO',
  'ON OO',
  'NN OO',
  'OD DN',
  'NO PP',
  'OO OO OO',
  'OO OO DO',
  'ON OD NO',
  'OO PP OO',
  'PP NN OO',
  'DN OO OD',
];

describe.each(MIXES)('with walls %s', (text) => {
  const cells = perAxis(text, [7, 11, 6]);

  /** The solution in a widened box, at the nodes of the narrow one. */
  async function widened(order: number, kappa: number, margin: number, kinds = text) {
    const { sample } = await cpu.run(noise(text, cells, kappa, margin, kinds), { order });
    const { grid } = parseProblem(noise(text, cells, kappa, 0) as Problem);
    return new Float64Array(grid.size).map((_, node) => sample(nodePosition(grid, node)).value);
  }

  test('the place of the open walls does not matter', async () => {
    for (const order of [2, 4])
      for (const kappa of [0, 1e-7]) {
        const { values } = await cpu.run(noise(text, cells, kappa, 0), { order });
        expect(distance(values, await widened(order, kappa, 9))).toBeLessThan(1e-12);
      }
  });

  test('a screened source cannot tell open walls from distant ones', async () => {
    const { values } = await cpu.run(noise(text, cells, 3, 0));
    expect(distance(values, await widened(4, 3, 32, text.replaceAll('O', 'D')))).toBeLessThan(1e-12);
  });

  test('subtracting any field from the residual takes it from the solution', async () => {
    const host = await scratch(cpuBackend.backend);
    for (const counts of [cells, cells.map(() => 2)]) {
      const { grid, sides } = parseProblem(noise(text, counts, 0, 0) as Problem);
      const box = describeBox(grid, sides[0].walls, 1, 0, 4);
      // The inverse of noise has the zeros and the copies that the closed walls call for.
      const closed = put(host, random(grid.size));
      const wallValues = put(host, new Float64Array(grid.size));
      planSubtract(host, box, closed, wallValues)();
      const v = put(host, await get(host, wallValues));
      planInverse(host, box, v)();
      const residual = host.vector(grid.size);
      planSubtract(host, box, v, residual)();
      planInverse(host, box, residual)();
      expect(
        distance(
          (await get(host, residual)).map((value) => -value),
          await get(host, v),
        ),
      ).toBeLessThan(1e-12);
    }
  });
});

test.each(['OO OO', 'DO OO', 'OO PP', 'OO OO OO', 'ON PP OO'])(
  'GPU and CPU agree with walls %s',
  async (text) => {
    const problem = noise(text, text.length === 5 ? [30, 25] : [12, 9, 10], 0, 0);
    const [onCpu, onGpu] = [await cpu.run(problem), await gpu.run(problem)];
    expect(distance(onGpu.values, onCpu.values)).toBeLessThan(1e-10);
    expect(onGpu.iterations).toBeLessThanOrEqual(3);
  },
);

test('the GPU reaches the tolerance in a channel with a tiny kappa, or says that it cannot', async () => {
  const channel = (kappa: number) => noise('OO PP', [30, 25], kappa, 0);
  const [onCpu, onGpu] = [await cpu.run(channel(1e-8)), await gpu.run(channel(1e-8))];
  expect(distance(onGpu.values, onCpu.values)).toBeLessThan(1e-10);
  await expect(gpu.run(channel(1e-30))).rejects.toMatchObject({ code: 'convergence', field: 'tolerance' });
});

describe.each(both)('$backend', ({ run }) => {
  const spike = (x: number, y: number, z: number) => (x === 0 && y === 0 && z === 0 ? 1 : 0);
  const cube = (dimension: number, half = 1) => Array.from({ length: dimension }, () => [-half, half]);

  test('a point source gives the lattice Green function, even on two cells', async () => {
    const space = await run({ box: cube(3), cells: 2, inside: { f: spike }, walls: 'open', order: 2 });
    // Watson's integral
    expect(space.values[13]).toBeCloseTo(0.252731009858663, 10);
    const plane = await run({ box: cube(2), cells: 2, inside: { f: spike }, walls: 'open', order: 2 });
    expect(plane.values[4]).toBeCloseTo((0.5772156649015329 + 1.5 * Math.LN2) / (2 * Math.PI), 10);
    expect(plane.values[4] - plane.values[0]).toBeCloseTo(1 / Math.PI, 10);
  });

  test.each([1, 1e-9])('a source that fills a square of half-width %d ends at its walls', async (half) => {
    const { sample } = await run({
      box: cube(2, half),
      cells: 64,
      inside: { f: 1, beta: half ** 2 },
      walls: 'open',
    });
    const expected = (3 - Math.PI / 2 - Math.LN2 - 2 * Math.log(half)) / Math.PI;
    expect(sample([0, 0]).value).toBeCloseTo(expected, 7);
  });

  test('a source that fills a cube ends at its walls', async () => {
    const { sample } = await run({ box: cube(3, 0.5), cells: 16, inside: { f: 1 }, walls: 'open' });
    expect(sample([0, 0, 0]).value).toBeCloseTo(
      (3 * Math.log(2 + Math.sqrt(3)) - Math.PI / 2) / (4 * Math.PI),
      5,
    );
  });

  test('a charged slab has the potential -|x| / 2 of each of its layers', async () => {
    const exact = '-(1 + x^2)/2 + x/2 - x^3/6';
    const { error } = await run({
      box: cube(2),
      cells: 8,
      inside: { f: '1 + x', exact },
      walls: walls('OO PP'),
    });
    expect(error!.max).toBeLessThan(1e-10);
  });

  test.each(['DO PP', 'NO DD'])('wall data decay into the half-space with walls %s', async (text) => {
    const inside = { exact: 'exp(-pi*(x + 1))*sin(pi*y)' };
    const problem = {
      box: cube(2),
      cells: 64,
      inside,
      walls: { ...walls(text), 'x-': walls(text, () => 'exact')['x-'] },
    };
    expect((await run(problem)).error!.max).toBeLessThan(1e-6);
  });

  test('warns of wall data that are cut off at an open wall', async () => {
    const warningsOf = async (g: string) =>
      (await run({ box: cube(2), cells: 8, walls: walls('OO DO', () => g) })).warnings;
    expect(await warningsOf('1')).toEqual([expect.stringMatching(/^walls\.y-\.dirichlet: .* taken as zero/)]);
    expect(await warningsOf('1 - x^2')).toEqual([]);
  });
});

import { describe, expect, onTestFinished, test } from 'vitest';
import type { Backends } from '../../src/host/engine.js';
import { planSimulation, resumeSimulation } from '../../src/index.js';
import type { SimulationResult } from '../../src/index.js';
import type { GpuBackend } from '../../src/kernels/gpu/backend.js';
import { failure, random, range } from '../kernels/helpers.js';
import { cpu, engines, gpu } from '../kfbi/engines.js';
import {
  BALL,
  cube,
  DISC,
  errorOf,
  INSULATED,
  largest,
  missesOf,
  model,
  R,
  run,
  type Fields,
  type Solution,
} from './reactors.js';

const STAR = 'sqrt(x^2 + y^2) - 0.7 - 0.15*cos(5*atan2(y, x))';
const ISLANDS = '0.5 - cos(2*pi*x) - cos(2*pi*y)';
const SCHEMES = ['ars', 'sirk', 'leapfrog', 'cnab', 'modified-cnab', 'sbdf2'] as const;

async function open(fields: Fields, { engine } = cpu) {
  const simulation = await planSimulation(model(fields), { engine: await engine() });
  onTestFinished(() => simulation.dispose());
  return simulation;
}

const distance = (a: Float64Array, b: Float64Array) => largest(a.map((value, node) => value - b[node]));
const last = ({ traces }: SimulationResult, name: string) => traces[name].at(-1)!;
const rough = (cells: number, dimension = 2) => random((cells + 1) ** dimension).map(Math.abs);

/** J_n(r) / r^n, by its series. */
function bessel(n: 0 | 1, r: number) {
  let [term, sum] = [n ? 0.5 : 1, 0];
  for (let k = 1; k < 30; k++) {
    sum += term;
    term *= (-r * r) / 4 / (k * (k + n));
  }
  return sum;
}
const sinc = (r: number) => (r === 0 ? 1 : Math.sin(r) / r);

describe('order in space', () => {
  // Each k R is the first root of the condition on the surface.
  const robin = (1.5 * 1.5 * bessel(1, 1.5)) / bessel(0, 1.5) / R;
  const MODES: [string, number, number, object, (x: number, r: number) => number][] = [
    ['Dirichlet disc', 2, 2.404825557695773, { dirichlet: 0 }, (_, r) => bessel(0, r)],
    ['insulated disc', 2, 1.841183781340659, INSULATED, (x, r) => x * bessel(1, r)],
    ['Robin disc', 2, 1.5, { robin: { alpha: robin, g: 0 } }, (_, r) => bessel(0, r)],
    ['Dirichlet ball', 3, Math.PI, { dirichlet: 0 }, (_, r) => sinc(r)],
    ['insulated ball', 3, 4.493409457909064, INSULATED, (_, r) => sinc(r)],
  ];

  test.each(MODES)('a mode of the %s decays at its rate', async (_, dimension, root, surface, shape) => {
    const k = root / R;
    const initial: Solution = (x, y, z) => shape(k * x, k * Math.hypot(x, y, z));
    const exact: Solution = (x, y, z) => Math.exp(-0.5) * initial(x, y, z);
    const probes = [
      [0.31, 0.2, 0.1],
      [0.6 * R, 0.8 * R, 0],
    ];
    const errors = [];
    for (const cells of dimension === 2 ? [20, 80] : [12, 24]) {
      const result = await run({
        box: cube(dimension),
        cells,
        geometry: dimension === 2 ? DISC : BALL,
        species: { u: { diffusion: 1, initial, surface } },
        probes: probes.map((probe) => probe.slice(0, dimension)),
        time: { end: 0.5 / k ** 2, step: 0.5 / k ** 2 / cells },
      } as Fields);
      expect(result.order).toBe(2);
      const misses = probes.map(
        ([x, y, z], p) => last(result, `u[${p}]`) - exact(x, y, dimension === 2 ? 0 : z),
      );
      errors.push(errorOf(result, exact));
      expect(Math.max(...misses.map(Math.abs))).toBeLessThan(2 * errors.at(-1)!);
    }
    const [coarse, fine] = errors;
    expect(Math.log2(coarse / fine) / (4 - dimension)).toBeGreaterThan(1.75);
    expect(fine).toBeLessThan(dimension === 2 ? 1e-4 : 5e-3);
  });

  // u_t = D Lap u + (1 + D) u
  const wave = 'exp(t)*sin(0.6*x + 0.8*y + 0.3)';
  const flux = 'D*exp(t)*cos(0.6*x + 0.8*y + 0.3)*(0.6*nx + 0.8*ny)';
  const CONDITIONS = {
    dirichlet: { dirichlet: wave },
    neumann: { neumann: flux },
    robin: { robin: { alpha: 2, g: `${flux} + 2*${wave}` } },
  };
  test.each([
    ['dirichlet', 'neumann'],
    ['neumann', 'dirichlet'],
    ['robin', 'robin'],
  ] as const)('a %s surface that meets %s walls, with data that depend on time', async (surface, walls) => {
    const errors = [];
    for (const cells of [16, 64]) {
      const result = await run({
        cells,
        geometry: '(x - 0.1)^2 + (y - 0.9)^2 - 0.6',
        parameters: { D: 0.3 },
        walls: CONDITIONS[walls],
        species: { u: { diffusion: 'D', reaction: '(1 + D)*u', exact: wave, surface: CONDITIONS[surface] } },
        time: { end: 0.5, step: 1 / cells },
      });
      const misses = missesOf(result, (x, y) => Math.exp(0.5) * Math.sin(0.6 * x + 0.8 * y + 0.3));
      expect(last(result, 'u.error')).toBeCloseTo(largest(misses), 12);
      // The largest error is where the surface meets a wall, and its constant varies with the cut there.
      expect(largest(misses)).toBeLessThan(1 / cells ** 2);
      errors.push(Math.hypot(...misses) / Math.sqrt(misses.length));
    }
    expect(errors[0] / errors[1]).toBeGreaterThan(11);
  });

  test('is 4 in a plain box', async () => {
    const exact = 'exp(-0.125*pi^2*t)*sin(pi*x)*cos(pi*y/2) + exp(-0.1*t)*sin(y)';
    const errors = [];
    for (const cells of [8, 16]) {
      const species = { u: { diffusion: 0.1, exact, walls: { x: 'periodic' } } } as const;
      const result = await run({ cells, species, time: { end: 0.2, step: 0.002 } });
      expect(result.order).toBe(4);
      errors.push(last(result, 'u.error'));
    }
    expect(errors[0] / errors[1]).toBeGreaterThan(14);
  });

  test('warns only if 4 was asked for, and cannot be had', async () => {
    const fields = { geometry: DISC, species: { u: { diffusion: 1, surface: INSULATED } } };
    expect((await run(fields)).warnings).toEqual([]);
    expect((await run({ ...fields, order: 4 })).warnings).toEqual([expect.stringMatching(/^order/)]);
  });
});

describe('schemes', () => {
  // Exact in space, so all the error is that of the scheme.
  const exact = 'cos(2*t)*(x^2 + y)';
  const reaction = `-2*sin(2*t)*(x^2 + y) - cos(2*t) + u^2 - (${exact})^2`;
  test.each([...SCHEMES, { alpha: -0.75, beta: 0.5 }])('%j is of second order', async (scheme) => {
    const errors = [];
    for (const step of [1 / 40, 1 / 160]) {
      const species = { u: { diffusion: 0.5, reaction, exact } };
      const result = await run({ cells: 8, geometry: DISC, scheme, species, time: { end: 0.5, step } });
      errors.push(last(result, 'u.error'));
    }
    expect(Math.log2(errors[0] / errors[1]) / 2).toBeGreaterThan(1.8);
  });

  test.each([
    [
      'sirk',
      (u: number[], z: number, r: number) =>
        ((1 + z / 2 + r / 2 + (r / 2) * ((1 + z / 2 + r) / (1 - z / 2))) / (1 - z / 2)) * u[1],
    ],
    ['leapfrog', (u, z, r) => ((1 + z) * u[0] + 2 * r * u[1]) / (1 - z)],
    ['cnab', (u, z, r) => ((1 + z / 2 + 1.5 * r) * u[1] - 0.5 * r * u[0]) / (1 - z / 2)],
    [
      'modified-cnab',
      (u, z, r) => ((1 + (3 * z) / 8 + 1.5 * r) * u[1] + (z / 16 - r / 2) * u[0]) / (1 - (9 * z) / 16),
    ],
    ['sbdf2', (u, z, r) => ((4 + 4 * r) * u[1] - (1 + 2 * r) * u[0]) / (3 - 2 * z)],
  ] as [Fields['scheme'], (u: number[], z: number, r: number) => number][])(
    '%s is the textbook formula on a mode',
    async (scheme, next) => {
      const species = { u: { diffusion: 0.3, reaction: '2*u', initial: 'cos(pi*x)' } };
      const fields = {
        cells: 8,
        order: 2,
        walls: 'periodic',
        probes: [[0, 0]],
        time: { end: 0.5, step: 0.1 },
      } as const;
      const u = [...(await run({ ...fields, scheme, species })).traces['u[0]']];
      const z = -0.1 * 0.3 * 16 * (2 - Math.SQRT2);
      for (const n of [3, 4, 5]) expect(u[n]).toBeCloseTo(next(u.slice(n - 2), z, 0.2), 7);
    },
  );
});

describe('any diffusion and step', () => {
  const DIFFUSIONS = [1e-6, 1e-2, 1, 1e2, 1e6];
  const speciesOf = (surface: object, diffusions: number[], initial: unknown) =>
    Object.fromEntries(
      diffusions.map((diffusion, s) => [`u${s}`, { diffusion, initial, surface, walls: surface }]),
    ) as Fields['species'];

  test.each([
    ['cpu', STAR, 24, DIFFUSIONS],
    ['cpu', ISLANDS, 32, DIFFUSIONS],
    ['gpu', ISLANDS, 16, [1e-6, 1e6]],
  ])('rough data decay on the %s in %s', async (backend, geometry, cells, diffusions) => {
    for (const surface of [{ dirichlet: 0 }, INSULATED]) {
      const species = speciesOf(surface, diffusions, rough(cells));
      const time = { end: 2, step: 1 };
      const { fields, traces } = await run({ cells, geometry, species, time }, backend === 'cpu' ? cpu : gpu);
      diffusions.forEach((diffusion, s) => {
        const isCold = surface !== INSULATED && diffusion >= 100;
        expect(largest(fields[`u${s}`].values)).toBeLessThan(isCold ? 1e-4 : 1.001);
        const mass = traces[`u${s}.mass`];
        if (surface === INSULATED)
          expect(Math.abs(mass[2] / mass[0] - 1)).toBeLessThan(backend === 'cpu' ? 1e-6 : 1e-4);
      });
    }
  });

  test('a well mixed disc loses mass through a Robin surface at 2 alpha / R', async () => {
    const species = { u: { diffusion: 1e6, initial: 1, surface: { robin: { alpha: 2, g: 0 } } } };
    const result = await run({ geometry: DISC, species, time: { end: 0.2, step: 0.01 } });
    expect(errorOf(result, () => Math.exp((-0.2 * 4) / R))).toBeLessThan(1e-3);
  });

  test('a Robin surface that is stiff for the grid warns', async () => {
    const species = { u: { diffusion: 1, surface: { robin: { alpha: 1000, g: 0 } } } };
    const { warnings } = await run({ cells: 12, geometry: DISC, species });
    expect(warnings).toEqual([expect.stringMatching(/^species\.u\.surface\.robin\.alpha: .*first order/)]);
  });

  test('insulated mass holds for a thousand steps', async () => {
    const species = speciesOf(INSULATED, [1e-3, 1e2], '1 + sin(5*x + y)');
    const { traces } = await run({ geometry: DISC, species, time: { end: 10, step: 0.01 } });
    for (const mass of [traces['u0.mass'], traces['u1.mass']]) {
      expect(mass[0]).toBeCloseTo(Math.PI * R * R, 2);
      expect(largest(mass.map((value) => value / mass[0] - 1))).toBeLessThan(1e-5);
    }
  });
});

describe('species', () => {
  test('a chain of ten, of which some do not diffuse, follows the Poisson law', async () => {
    const species = Object.fromEntries(
      range(0, 9).map((k) => [
        `c${k}`,
        { diffusion: k % 3, reaction: `${k ? `c${k - 1}` : ''} - c${k}`, initial: Number(k === 0) },
      ]),
    );
    for (const on of engines) {
      const result = await run({ cells: 4, walls: 'periodic', species, time: { end: 1, step: 0.05 } }, on);
      let share = Math.exp(-1);
      for (let k = 0; k < 10; share /= ++k) expect(last(result, `c${k}.mass`) / 4).toBeCloseTo(share, 2.7);
    }
  });

  test.each(engines)('data that are NaN outside do no harm on the $backend', async (on) => {
    const root = `sqrt(${R}^2 - x^2 - y^2)`;
    const species = {
      u: { diffusion: 0.1, reaction: `if(t > 0.07, ${root}, 0)`, initial: root, surface: INSULATED },
    };
    const { traces } = await run({ geometry: DISC, species, time: { end: 0.15, step: 0.05 } }, on);
    const [first, , second, third] = traces['u.mass'];
    const hemisphere = (2 * Math.PI * R ** 3) / 3;
    expect([first / hemisphere, (third - second) / 0.05 / hemisphere]).toEqual([
      expect.closeTo(1, 1.3),
      expect.closeTo(1, 1.3),
    ]);
  });

  test('a blow-up names the species, and keeps the last state', async () => {
    const species = {
      u: { diffusion: 1, reaction: '0.001*sin(v)', surface: INSULATED },
      v: { diffusion: 1, reaction: 'v^2', initial: 2, surface: INSULATED },
    };
    const simulation = await open({ cells: 12, geometry: DISC, species, time: { end: 1, step: 0.02 } });
    await expect(simulation.run()).rejects.toEqual(failure('blow-up', /^v blew up at t = 0\.[56]/));
    expect(largest((await simulation.read('v')).values)).toBeLessThan(Infinity);
    await simulation.write('v', new Float64Array(13 * 13));
    await simulation.run();
    expect(largest((await simulation.read('v')).values)).toBe(0);
  });
});

describe('edits and nodal data', () => {
  const fieldsOf = (initial: unknown, cells = 24) =>
    ({ cells, geometry: STAR, species: { u: { diffusion: 0.01, initial, surface: INSULATED } } }) as Fields;

  test('values given only inside are as good as the expression, to second order', async () => {
    const misses = [];
    for (const cells of [24, 96]) {
      const simulation = await open(fieldsOf('sin(2*x + y)', cells));
      const nodal = await run(fieldsOf((await simulation.read()).values, cells));
      await simulation.run();
      misses.push(distance(nodal.values, (await simulation.read()).values));
    }
    expect(misses[0] / misses[1]).toBeGreaterThan(16);
  });

  test('writing what was read changes nothing, and a new state replaces all of the old', async () => {
    const simulation = await open(fieldsOf(rough(24)));
    await simulation.step();
    const mass = simulation.traces()['u.mass'][1];
    await simulation.write('u', (await simulation.read()).values);
    expect(simulation.traces()['u.mass'][1]).toBe(mass);
    await simulation.write('u', rough(24).fill(3));
    await simulation.run();
    expect(largest((await simulation.read()).values.map((value) => value - 3))).toBeLessThan(1e-6);
  });
});

describe('both backends', () => {
  const pair: Fields = {
    cells: 16,
    geometry: DISC,
    parameters: { feed: 0.4 },
    species: {
      u: {
        diffusion: 0.2,
        reaction: 'feed*(1 - u) - u*v^2',
        initial: 'cos(2*x)',
        surface: { dirichlet: 'cos(2*x + t)' },
      },
      v: { diffusion: 0.1, reaction: 'u*v^2 - v*cos(x + t)', initial: 'exp(-y^2)', surface: INSULATED },
    },
    probes: [[0.3, 0.7]],
  };

  test.each(['ars', 'sbdf2'] as const)('agree with %s, and resume to the same bits', async (scheme) => {
    const results = [];
    for (const on of engines) {
      const simulation = await open({ ...pair, scheme }, on);
      await simulation.step(3);
      const resumed = await resumeSimulation(await simulation.checkpoint(), { engine: await on.engine() });
      onTestFinished(() => resumed.dispose());
      for (const each of [simulation, resumed]) await each.run();
      expect(resumed.traces()).toEqual(simulation.traces());
      expect(await resumed.read('v')).toEqual(await simulation.read('v'));
      results.push([(await simulation.read('u')).values, (await simulation.read('v')).values]);
    }
    for (const s of [0, 1]) expect(distance(results[0][s], results[1][s])).toBeLessThan(1e-5);
  });

  test('a GPU step makes nothing, and one round trip', async () => {
    const simulation = await open(pair, gpu);
    await simulation.step(2);
    const { counters } = ((await gpu.engine()) as unknown as Backends).gpu as GpuBackend;
    const { buffers, bindGroups, pipelines, readbacks } = counters;
    await simulation.change({ parameters: { feed: 0.5 } });
    await simulation.step(2);
    expect(counters).toMatchObject({ buffers, bindGroups, pipelines, readbacks: readbacks + 2 });
  });
});

import { describe, expect, test } from 'vitest';
import { planFeP3m, type FeP3mSettings } from '../../src/host/sums/fe-p3m/method.js';
import type { SumInput, SumSpec } from '../../src/host/sums/spec.js';
import { backends, cpu } from '../backends.js';
import { drivenWall, oneCloud, withDrivenWall } from './fe-p3m-cases.js';
import { directSum, fieldErrors, pointSet, strengths, unitBox } from './references.js';

const WALLS = ['periodic', 'grounded'] as const;
/** The relative errors that each degree keeps to, for scattered charges. */
const PROMISED = [1e-2, 3e-3, 3e-4, 2e-5];
const OBLONG = [
  [-1, 2],
  [5, 7.2],
  [0, 4.5],
] as const;

const setting = (walls: SumSpec['walls'], box = unitBox(3)): SumSpec => ({
  dimension: box.length,
  box,
  walls,
  kappa: 0,
  tolerance: 1e-6,
});

/** Charges with a net sign, which tries the background and the zero mean. */
const cloud = (count: number, box = unitBox(3)) => ({
  positions: pointSet('uniform', count, box),
  charges: strengths(count, 1, -0.7, 1),
});

async function sum(
  spec: SumSpec,
  settings: FeP3mSettings,
  input: SumInput,
  { backend }: (typeof backends)[0] = cpu,
) {
  const plan = planFeP3m(settings)(spec, await backend(), await cpu.backend());
  try {
    return await plan.evaluate(input);
  } finally {
    plan.dispose();
  }
}

async function expectPromise(
  spec: SumSpec,
  settings: FeP3mSettings,
  input: SumInput,
  device?: (typeof backends)[0],
) {
  const errors = fieldErrors(await sum(spec, settings, input, device), directSum(spec, input));
  expect(errors.potential).toBeLessThan(PROMISED[settings.degree - 1]);
  expect(errors.gradient).toBeLessThan(PROMISED[settings.degree - 1]);
}

describe.each(backends)('on the $kind', (device) => {
  test.each([
    ['periodic', 1, [3, 2, 4]],
    ['grounded', 2, [2, 1, 2]],
    ['periodic', 3, [1, 1, 2]],
    ['grounded', 4, [3, 2, 4]],
  ] as const)('a %s oblong box at degree %i', (walls, degree, elements) =>
    expectPromise(setting(walls, OBLONG), { degree, elements }, cloud(40, OBLONG), device),
  );

  test('any units, and the same bits from a plan each time', async () => {
    const box = unitBox(3).map(() => [0, 1e-20] as const);
    const { positions, charges } = cloud(20, box);
    const input = { positions, charges: charges.map((charge) => 1e30 * charge) };
    const spec = setting('periodic', box);
    const plan = planFeP3m({ degree: 1, elements: 2 })(spec, await device.backend(), await cpu.backend());
    const first = await plan.evaluate(input);
    await plan.evaluate(cloud(3, box));
    expect(await plan.evaluate(input)).toEqual(first);
    expect(fieldErrors(first, directSum(spec, input)).potential).toBeLessThan(PROMISED[0]);
    plan.dispose();
  });
});

describe.each(WALLS)('with %s walls', (walls) => {
  const spec = setting(walls);

  test.each([1, 2, 3, 4] as const)(
    'degree %i keeps its promise on a mesh wider than the near zone',
    (degree) => expectPromise(spec, { degree, elements: 8 }, cloud(100)),
  );

  test('targets, some of them on sources', () => {
    const input = cloud(40);
    const targets = Float64Array.from([
      ...pointSet('uniform', 30, spec.box, 2),
      ...input.positions.subarray(0, 9),
      1,
      0.3,
      0,
    ]);
    return expectPromise(spec, { degree: 3 }, { ...input, targets });
  });

  test('excluded pairs: far, across a wall, very close and coincident', () => {
    const input = cloud(40);
    input.positions.set([0.2, 0.2, 0.2, 0.7, 0.65, 0.6, 0.05, 0.5, 0.5, 0.95, 0.5, 0.5]);
    input.positions.set([0.4, 0.4, 0.4, 0.4 + 1e-9, 0.4, 0.4, 0.4, 0.4, 0.4], 12);
    const excluded = Int32Array.of(0, 1, 3, 2, 4, 5, 4, 6, 5, 6);
    return expectPromise(spec, { degree: 3, elements: 8 }, { ...input, excluded });
  });

  test('charges close to walls', () => {
    const input = cloud(30);
    input.positions.set([0.01, 0.4, 0.6, 0.3, 0.98, 0.15, 0.9, 0.93, 0.95]);
    return expectPromise(spec, { degree: 4 }, input);
  });

  test('charges on a corner, an edge and a face of elements', () => {
    const input = cloud(30);
    input.positions.set([0.5, 0.5, 0.5, 0.25, 0.75, 0.1, 0.75, 0.4, 0.9]);
    return expectPromise(spec, { degree: 4, elements: 8 }, input);
  });

  test('charges on corners that share lines of the mesh', async () => {
    const input = cloud(30);
    input.positions.set([0, 0, 0, 1, 0.5, 0.25, 0.5, 0.5, 0.5, 0.25, 0.75, 0]);
    // The mesh's own error runs along its lines, past the near zone. Here each periodic charge on a
    // corner meets that of its own image, four elements away. Walls cancel three of the four charges.
    const errors = fieldErrors(await sum(spec, { degree: 4, elements: 4 }, input), directSum(spec, input));
    expect(errors.potential).toBeLessThan(walls === 'periodic' ? 1e-4 : PROMISED[3]);
    expect(errors.gradient).toBeLessThan(walls === 'periodic' ? 1.5e-3 : PROMISED[3]);
  });

  test('no charges, zero charges and no targets', async () => {
    const none = new Float64Array();
    const { positions, charges } = cloud(2);
    for (const input of [
      { positions: none, charges: none, targets: positions },
      { positions, charges: new Float64Array(2) },
    ]) {
      const { potential, gradient } = await sum(spec, { degree: 1 }, input);
      expect([...potential, ...gradient].map(Math.abs)).toEqual(new Array(8).fill(0));
    }
    expect((await sum(spec, { degree: 1 }, { positions, charges, targets: none })).potential).toHaveLength(0);
  });
});

test('the Madelung constants of a lone charge and of rock salt', async () => {
  const spec = setting('periodic');
  const lone = await sum(
    spec,
    { degree: 4 },
    { positions: Float64Array.of(7.3, -0.4, 0), charges: Float64Array.of(1) },
  );
  expect(4 * Math.PI * lone.potential[0]).toBeCloseTo(-2.837297, 4);

  const sites = Array.from({ length: 8 }, (_, i) => [i & 1, (i >> 1) & 1, i >> 2]);
  const charges = Float64Array.from(sites, ([x, y, z]) => (-1) ** (x + y + z));
  const salt = await sum(
    spec,
    { degree: 4 },
    { positions: Float64Array.from(sites.flat(), (x) => x / 2), charges },
  );
  charges.forEach((charge, i) => expect(4 * Math.PI * charge * salt.potential[i]).toBeCloseTo(-3.495129, 4));
});

test.each([2, 4] as const)('a driven wall at degree %i adds its harmonic function', async (degree) => {
  const [spec, input] = [setting('grounded'), oneCloud(40)];
  const exact = withDrivenWall(directSum(spec, input), input.positions);
  const errors = fieldErrors(await sum(spec, { degree, dirichlet: drivenWall }, input), exact);
  expect(Math.max(errors.potential, errors.gradient)).toBeLessThan(PROMISED[degree - 1]);
});

test('wall values are taken in the coordinates of the box', async () => {
  const input = { ...cloud(5, OBLONG), charges: new Float64Array(5) };
  const settings = {
    degree: 1,
    elements: [3, 2, 4],
    dirichlet: (x: number, y: number, z: number) => x * y * z,
  } as const;
  const { potential, gradient } = await sum(setting('grounded', OBLONG), settings, input);
  const [x, y, z] = input.positions;
  [x * y * z, y * z, x * z, x * y].forEach((exact, c) =>
    expect([potential[0], ...gradient][c]).toBeCloseTo(exact, 10),
  );
});

test('the default mesh follows the charges and the box', async () => {
  const spec = setting('periodic', [
    [0, 1],
    [0, 2],
    [0, 1],
  ]);
  const host = await cpu.backend();
  const plan = planFeP3m({ degree: 1 })(spec, host, host);
  expect((await plan.evaluate(cloud(5))).parameters.grid).toEqual([3, 6, 3]);
  expect((await plan.evaluate(cloud(800, spec.box))).parameters.grid).toEqual([5, 10, 5]);
  plan.dispose();
});

test.each<[code: string, message: RegExp, Partial<SumSpec>, object, Partial<SumInput>]>([
  ['unsupported', /^walls: .*ewald/, { walls: 'open' }, {}, {}],
  ['unsupported', /^box: .*ewald/, { dimension: 2, box: unitBox(2) }, {}, {}],
  [
    'unsupported',
    /^box: .*ewald/,
    {
      box: [
        [0, 1],
        [0, 1],
        [0, 1e3],
      ],
    },
    {},
    {},
  ],
  ['unsupported', /^kappa: .*ewald/, { kappa: 1 }, {}, {}],
  ['unsupported', /^dipoles: .*ewald/, {}, {}, { dipoles: new Float64Array(6) }],
  ['input', /^degree/, {}, { degree: 5 }, {}],
  ['input', /^elements/, {}, { elements: [4, 4] }, {}],
  ['input', /^elements/, {}, { elements: 2.5 }, {}],
  ['resolution', /^elements/, {}, { elements: [2, 2, 8] }, {}],
  ['limit', /^elements/, {}, { elements: 1000 }, {}],
  ['input', /^dirichlet: needs grounded/, {}, { dirichlet: () => 1 }, {}],
  ['input', /^dirichlet: is NaN at/, { walls: 'grounded' }, { dirichlet: () => NaN }, {}],
  ['input', /^positions: charges 0 and 1/, {}, {}, { positions: Float64Array.of(0, 0.5, 0.5, 1, 0.5, 0.5) }],
])('refuses with %s: %s', async (code, message, spec, settings, input) => {
  const attempt = sum(
    { ...setting('periodic'), ...spec },
    { degree: 1, ...settings },
    { ...cloud(2), ...input },
  );
  await expect(attempt).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
});

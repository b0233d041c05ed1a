import { describe, expect, onTestFinished, test } from 'vitest';
import { torusDistance } from '../../scripts/reproduce/models/torus-section.js';
import type { Backends } from '../../src/host/engine.js';
import { planSimulation, resumeSimulation, simulate } from '../../src/index.js';
import type { CurvatureFlowModel, SimulationResult } from '../../src/index.js';
import type { GpuBackend } from '../../src/kernels/gpu/backend.js';
import { failure, random, range } from '../kernels/helpers.js';
import { cpu, engines, gpu } from '../kfbi/engines.js';

type Shape = CurvatureFlowModel['geometry'];

const [CIRCLE, SPHERE] = ['x^2 + y^2 - 1', 'x^2 + y^2 + z^2 - 1'];
const STAR: Shape = { curve: ['(0.8 + 0.2*sin(5*t))*cos(t)', '(0.8 + 0.2*sin(5*t))*sin(t)'] };
const TORUS = '(0.8 - sqrt(x^2 + y^2))^2 + z^2 - 0.34^2';
const DUMBBELL = 'y^2 + z^2 - (1 - x^2)*(0.2 + 0.9*x^2)^2';

/** The same shape, askew to the grid. */
const askew = (level: string) =>
  level.replace(
    /\b[xyz]\b/g,
    (axis) => ({ x: '(0.8*x + 0.48*y + 0.36*z)', y: '(0.64*y + 0.48*z - 0.6*x)' })[axis] ?? '(0.8*z - 0.6*y)',
  );

const model = (dimension: number, geometry: Shape, cells: number | number[], end: number, step = end) =>
  ({
    model: 'curvature-flow',
    box: range(1, dimension).map(() => [-1.2, 1.2]),
    cells,
    geometry,
    time: { end, step },
  }) as CurvatureFlowModel;

const run = async (file: CurvatureFlowModel, on = cpu) => simulate(file, { engine: await on.engine() });

async function open(file: CurvatureFlowModel, on = cpu) {
  const simulation = await planSimulation(file, { engine: await on.engine() });
  onTestFinished(() => simulation.dispose());
  return simulation;
}

const rows = ({ values, shape: [count, width] }: SimulationResult['fields'][string]) =>
  range(0, count - 1).map((p) => [...values.subarray(width * p, width * (p + 1))]);
const worst = (values: number[]) => values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
const radiusError = (result: SimulationResult) =>
  worst(rows(result).map((point) => Math.hypot(...point) - Math.sqrt(1 - 2 * result.time)));
const last = (trace: Float64Array) => trace[trace.length - 1];

function eventIn(message = '') {
  const [, time, place] = /at t = (\S+), near \((.*)\)/.exec(message)!;
  return { time: Number(time), place: place.split(', ').map(Number) };
}

describe('accuracy', () => {
  test.each([
    { dimension: 2, geometry: CIRCLE, cells: 64, limit: 1e-4 },
    { dimension: 3, geometry: SPHERE, cells: 24, limit: 1e-3 },
  ])(
    'r^2 = 1 - 2t to second order in $dimension dimensions',
    async ({ dimension, geometry, cells, limit }) => {
      const coarse = await run(model(dimension, geometry, cells, 0.2, 0.02));
      const fine = await run(model(dimension, geometry, 2 * cells, 0.2, 0.01));
      expect(radiusError(fine)).toBeLessThan(Math.min(limit, radiusError(coarse) / 3));

      const [points, normals, radius] = [rows(fine), rows(fine.fields.normals), Math.sqrt(0.6)];
      expect(fine.shape[1]).toBe(dimension);
      expect(
        worst(points.flatMap((point, p) => point.map((x, a) => x / radius - normals[p][a]))),
      ).toBeLessThan(0.02);
      const { length, area, volume } = fine.traces;
      const [surface, enclosed] = dimension === 2 ? [length, area] : [area, volume];
      const exact = 2 * (dimension - 1) * Math.PI * radius ** (dimension - 1);
      expect(last(surface) / exact).toBeCloseTo(1, 2);
      expect(last(enclosed) / ((exact * radius) / dimension)).toBeCloseTo(1, 2);
    },
  );

  test('one long step is as good as many', async () => {
    expect(radiusError(await run(model(2, CIRCLE, 256, 0.2)))).toBeLessThan(3e-5);
  });

  test('a torus follows its axisymmetric section', async () => {
    const fromSection = torusDistance(0.05, 120);
    const distance = ([x, y, z]: number[]) => {
      const height = 0.8 * z - 0.6 * y;
      return fromSection(Math.sqrt(x * x + y * y + z * z - height ** 2), height);
    };
    const result = await run(model(3, askew(TORUS), 48, 0.05));
    // The tube moves two cells, and ends only five in radius. The error is to stay under h^2.
    expect(worst(rows(result).map(distance))).toBeLessThan(0.05 ** 2);
  });

  test.each([
    ['a star', STAR, 0.66 * Math.PI],
    ['a square on the grid lines', 'max(abs(x), abs(y)) - 0.75', 2.25],
    ['an L', 'max(max(abs(x), abs(y)) - 0.7, min(x, y))', 1.47],
    ['a wedge of 23 degrees', 'max(abs(y - 0.01) - 0.2*(1 - x), -0.8 - x)', 0.648],
    ['a level set that is negative far away', '1e6*(1 - x^2 - 2*y^2)', Math.PI / Math.SQRT2],
  ])('%s loses area at 2 pi', async (_, geometry, start) => {
    const { time, area } = (await run(model(2, geometry, 128, 0.05, 0.01))).traces;
    expect(worst([...area].map((value, k) => value - start + 2 * Math.PI * time[k]))).toBeLessThan(4e-3);
  });

  test('unequal cells, and nodal values', async () => {
    const nodal = range(0, 64).flatMap((j) =>
      range(0, 40).map((i) => (0.06 * i - 1.2) ** 2 + (0.0375 * j - 1.2) ** 2 - 1),
    );
    for (const geometry of [CIRCLE, nodal])
      expect(radiusError(await run(model(2, geometry, [40, 64], 0.2)))).toBeLessThan(5e-4);
  });
});

describe('endings', () => {
  test('any curve vanishes when its area is spent', async () => {
    for (const seed of range(1, 12)) {
      const [a, b, c, turn] = random(4, seed);
      const geometry = (x: number, y: number) => {
        const [u, v] = [
          x * Math.cos(3 * turn) + y * Math.sin(3 * turn),
          y * Math.cos(3 * turn) - x * Math.sin(3 * turn),
        ];
        const box = Math.max(Math.abs(u) - 0.6 - 0.2 * a, Math.abs(v) - 0.3 - 0.1 * b);
        return Math.min(box, Math.hypot(u - 0.3 * c, v - 0.3) - 0.3);
      };
      const { status, message, shape, traces } = await run(model(2, geometry, 60, 1e9));
      expect({ status, shape }).toEqual({ status: 'vanished', shape: [0, 2] });
      expect(Math.abs(eventIn(message).time - traces.area[0] / (2 * Math.PI))).toBeLessThan(2 * 0.04 ** 2);
    }
  });

  test('one circle vanishes, and the other goes on', async () => {
    const discs = 'min((x - 0.5)^2 + y^2 - 0.16, (x + 0.5)^2 + y^2 - 0.04)';
    const result = await run(model(2, discs, 128, 0.04, 0.01));
    expect(result.status).toBe('done');
    expect(result.warnings).toHaveLength(1);
    const { time, place } = eventIn(result.warnings[0]);
    expect(time).toBeCloseTo(0.02, 3);
    expect(Math.hypot(place[0] + 0.5, place[1])).toBeLessThan(0.02);
    expect(worst(rows(result).map(([x, y]) => Math.hypot(x - 0.5, y) - Math.sqrt(0.08)))).toBeLessThan(5e-4);
  });

  test('a sphere vanishes on time, and a cube whichever way it is turned', async () => {
    const cube = 'max(abs(x), max(abs(y), abs(z))) - 0.4';
    const times = [];
    for (const geometry of ['x^2 + y^2 + z^2 - 0.25', cube, askew(cube)]) {
      const { status, message, warnings } = await run(model(3, geometry, 31, 1));
      expect({ status, warnings }).toEqual({ status: 'vanished', warnings: [] });
      times.push(eventIn(message).time);
    }
    expect(worst([times[0] - 0.125, times[1] - times[2]])).toBeLessThan(3e-3);
  });

  // The times are those of the axisymmetric sections.
  test.each([
    ['a dumbbell askew', askew(DUMBBELL), 0.0553],
    ['the hole of a fat torus', '(0.55 - sqrt(x^2 + y^2))^2 + z^2 - 0.45^2', 0.0128],
  ])('%s pinches off at its neck', async (_, geometry, expected) => {
    const { status, message, shape } = await run(model(3, geometry, 36, 0.1, 0.01));
    const { time, place } = eventIn(message);
    expect(status).toBe('pinch-off');
    expect(shape[0]).toBeGreaterThan(500);
    expect(Math.abs(time - expected)).toBeLessThan(4e-3);
    expect(Math.hypot(...place)).toBeLessThan(0.1);
  });

  test('two slabs that part across a narrow gap are no neck', async () => {
    const slabs = askew('max(abs(abs(x) - 0.24) - 0.19, max(abs(y), abs(z)) - 0.5)');
    expect((await run(model(3, slabs, 32, 1))).status).toBe('vanished');
  });
});

describe('backends', () => {
  test.each([
    ['a curve', model(2, STAR, 50, 0.01, 0.005)],
    ['a surface', model(3, 'x^2 + 1.3*y^2 + 1.7*z^2 - 0.97', 20, 0.01, 0.005)],
  ])('the GPU moves %s as the CPU does', async (_, file) => {
    const [ours, theirs] = [await run(file), await run(file, gpu)];
    expect(theirs.shape).toEqual(ours.shape);
    expect(worst([...ours.values].map((x, k) => x - theirs.values[k]))).toBeLessThan(1e-5);
  });

  test('a warm step on the GPU allocates nothing, and makes one round trip', async () => {
    const simulation = await open(model(2, CIRCLE, 64, 0.1, 0.004), gpu);
    await simulation.step();
    const { counters } = ((await gpu.engine()) as unknown as Backends).gpu as GpuBackend;
    const { buffers, bindGroups, pipelines, readbacks } = counters;
    await simulation.step(3);
    expect(counters).toMatchObject({ buffers, bindGroups, pipelines, readbacks: readbacks + 3 });
  });

  test.each(engines)('a checkpoint resumes to the same bits on the $backend', async (on) => {
    const whole = await open(model(2, STAR, 40, 0.006, 0.002), on);
    await whole.step();
    const resumed = await resumeSimulation(await whole.checkpoint(), { engine: await on.engine() });
    onTestFinished(() => resumed.dispose());
    await whole.run();
    await resumed.run();
    expect(await resumed.read()).toEqual(await whole.read());
  });
});

describe('refusals', () => {
  test.each([
    [{ geometry: undefined }, 'input', /^geometry: is missing/],
    [{ geometry: 'x^2 + y^2 + 1' }, 'input', /^geometry: has no surface/],
    [{ geometry: 'x^2 + y^2 - 1.5' }, 'input', /^geometry: meets the walls near/],
    [{ geometry: 'y' }, 'input', /^geometry: meets the walls near/],
    [{ geometry: { curve: ['1 + cos(t)', 'sin(t)'] } }, 'input', /^geometry: meets the walls near/],
    [{ geometry: '(abs(x - 0.03) - 0.51)^2 + y^2 - 0.25' }, 'resolution', /thinner than a cell/],
    [{ geometry: '(x - 0.03)^2 + y^2 - 1e-4' }, 'resolution', /too coarse near/],
    [{ probes: [[0, 0]] }, 'input', /^probes: /],
  ])('%j', async (fields, code, message) => {
    const file = { ...model(2, CIRCLE, 40, 0.1), ...fields } as CurvatureFlowModel;
    await expect(run(file)).rejects.toEqual(failure(code, message));
  });

  test('sheets that come within a cell stop the step, which leaves the state as it was', async () => {
    // The wall between these two ellipses gets thinner than a cell as they move.
    const simulation = await open(model(2, 'abs(x^2 + (y/0.8)^2 - 0.64) - 0.052', 48, 0.2));
    const before = await simulation.read();
    await expect(simulation.step()).rejects.toEqual(failure('resolution', /at t = .* two sheets/));
    expect(await simulation.read()).toEqual(before);
    await expect(simulation.write('points', before.values)).rejects.toEqual(failure('input', /^points: /));
  });
});

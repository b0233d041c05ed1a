import { describe, expect, onTestFinished, test } from 'vitest';
import { disc, manufactured } from '../../scripts/reproduce/models/bidomain-cases.js';
import type { Backends } from '../../src/host/engine.js';
import { planSimulation, resumeSimulation, simulate, type BidomainModel } from '../../src/index.js';
import type { GpuBackend } from '../../src/kernels/gpu/backend.js';
import { failure } from '../kernels/helpers.js';
import { cpu, gpu } from '../kfbi/engines.js';

type Fields = Partial<BidomainModel>;

const model = (fields: Fields): BidomainModel => ({
  model: 'bidomain',
  box: [
    [-1, 1],
    [-1, 1],
  ],
  cells: 16,
  conductivity: { intracellular: [0.3, 0.05], extracellular: [0.2, 0.1] },
  time: { end: 0.2, step: 0.05 },
  ...fields,
});
const run = async (fields: Fields, { engine } = cpu) => simulate(model(fields), { engine: await engine() });

async function open(fields: Fields, { engine } = cpu) {
  const simulation = await planSimulation(model(fields), { engine: await engine() });
  onTestFinished(() => simulation.dispose());
  return simulation;
}

const largest = (values: Float64Array) => values.reduce((most, v) => Math.max(most, Math.abs(v) || 0), 0);
const distance = (a: Float64Array, b: Float64Array) => largest(a.map((value, node) => value - b[node]));
const PASSIVE = { current: 0 };

describe('conduction', () => {
  test.each([
    [2, 32],
    [3, 16],
  ])('is of second order in an insulated ellipsoid in %dD', async (dimension, cells) => {
    const errors = [];
    for (const problem of [cells, 2 * cells].map((count) => manufactured(dimension, count)))
      errors.push(problem.errors(await run(problem.model)));
    for (const name of ['V', 'phi'] as const) expect(errors[0][name] / errors[1][name]).toBeGreaterThan(3.2);
  });

  test.each([0, 1])("carries Nagumo's front at its exact speed along axis %d", async (axis) => {
    const [inner, outer] = [
      [0.03, 0.02],
      [0.005, 0.01],
    ][axis];
    const diffusion = (inner * outer) / (inner + outer);
    const along = <T>(a: T, b: T) => (axis ? [b, a] : [a, b]);
    const { traces } = await run({
      box: along([0, 1], [0, 0.1]),
      cells: along(400, 2),
      conductivity: { intracellular: [0.03, 0.005], extracellular: [0.02, 0.01] },
      kinetics: { alpha: 0 },
      initial: { V: `${'xy'[axis]} < 0.1` },
      probes: [0.3, 0.5].map((place) => along(place, 0.05)),
      time: { end: 2.2, step: 0.004 },
    });
    const [early, late] = [traces['V[0]'], traces['V[1]']].map((trace) => {
      const k = trace.findIndex((value) => value > 0.5);
      return traces.time[k] - (0.004 * (trace[k] - 0.5)) / (trace[k] - trace[k - 1]);
    });
    expect(0.2 / (late - early) / (Math.sqrt(2 * 100 * diffusion) * (0.5 - 0.25))).toBeCloseTo(1, 2);
  });

  test.each([
    ['a disc', 'x^2 + y^2 - 0.7'],
    ['a box with a hole', '0.1 - x^2 - y^2'],
    ['a shape that meets walls', 'y - 0.3*x - 0.21'],
    ['two halves', '0.17 - abs(x - 0.2*y)'],
    ['a frame and an island', '(x^2 + y^2 - 0.05)*(0.3 - x^2 - y^2)'],
    ['a disc and a speck', 'min(x^2 + y^2 - 0.6, (x - 0.8)^2 + (y - 0.8)^2 - 1e-4)'],
  ])('with equal ratios is the monodomain equation, in %s', async (_, geometry) => {
    const shared = { geometry, cells: 40, time: { end: 0.1, step: 0.002 } };
    const [initial, reaction] = ['sin(2*x + y)', 'V - V^3'];
    const { fields, ...result } = await run({
      ...shared,
      conductivity: { intracellular: 0.3, extracellular: 0.6 },
      kinetics: { current: `-(${reaction})` },
      initial: { V: initial },
    });
    const expected = await simulate(
      {
        ...shared,
        model: 'reaction-diffusion',
        box: model({}).box,
        walls: { neumann: 0 },
        species: { V: { diffusion: 0.2, reaction, initial, surface: { neumann: 0 } } },
      },
      { engine: await cpu.engine() },
    );
    expect(distance(result.values, expected.values)).toBeLessThan(2e-4);
    // phi + V / 3 is constant on each part.
    const sum = fields.phi.values.map((phi, node) => phi + result.values[node] / 3);
    expect(distance(sum.subarray(41), sum)).toBeLessThan(1e-4);
  });
});

describe('kinetics', () => {
  test('are of second order, with gates and time', async () => {
    const errors = [];
    for (const step of [0.1, 0.05]) {
      const { fields } = await run({
        cells: 2,
        capacitance: 2,
        kinetics: { current: '2*(V - a - cos(t))', gates: { a: 'b', b: '-a' } },
        initial: { b: 1 },
        time: { end: 1, step },
      });
      errors.push(Math.abs(fields.V.values[0] - Math.sin(1)));
    }
    expect(errors[0] / errors[1]).toBeCloseTo(4, 0);
  });

  test('damp a gate that is far faster than the step', async () => {
    const { fields } = await run({
      kinetics: { current: 0, gates: { m: '1e6*(V^2 - m)' } },
      initial: { V: 0.5 },
    });
    expect(fields.m.values[0]).toBeCloseTo(0.25, 10);
  });

  test("keep the paper's disc in range on its coarsest grid", async () => {
    expect(largest((await run(disc(32))).values)).toBeLessThan(1.2);
  });

  test('name the time and the field of a blow-up, and keep the state', async () => {
    const simulation = await open({
      geometry: 'x^2 + y^2 - 0.7',
      kinetics: { current: '-V^3' },
      initial: { V: 9 },
    });
    await expect(simulation.run()).rejects.toThrow(failure('blow-up', /^V blew up at t = 0\.\d+/));
    expect((await simulation.read()).values[8 * 17 + 8]).toBeLessThan(Infinity);
  });
});

describe('stimuli', () => {
  test('deliver their charge wherever the pulses fall', async () => {
    const { traces } = await run({
      kinetics: PASSIVE,
      capacitance: 2,
      stimuli: [{ kind: 'membrane', amplitude: 100, start: 0.04, duration: 0.02, period: 0.08 }],
      probes: [[0, 0]],
    });
    [0, 0.5, 1, 2, 2].forEach((value, k) => expect(traces['V[0]'][k]).toBeCloseTo(value, 9));
  });

  test('set V once each time, and only in their region', async () => {
    const { traces } = await run({
      conductivity: { intracellular: 1e-9, extracellular: 1e-9 },
      kinetics: { current: -1 },
      stimuli: [{ kind: 'voltage', region: 'x < 0', amplitude: 3, start: 0.05, period: 0.1 }],
      probes: [
        [-0.5, 0],
        [0.5, 0],
      ],
    });
    [0, 0.05, 3.05, 3.1, 3.05].forEach((value, k) => expect(traces['V[0]'][k]).toBeCloseTo(value, 6));
    expect(traces['V[1]'][4]).toBeCloseTo(0.2, 6);
  });

  test('lose an extracellular imbalance, with a warning', async () => {
    const stimuli = [{ kind: 'extracellular', amplitude: '1 + cos(pi*x)', duration: 0.1 }] as const;
    const { traces, warnings } = await run({ cells: 64, kinetics: PASSIVE, stimuli, probes: [[0, 0]] });
    expect(traces['phi[0]'][0] * 0.5 * Math.PI ** 2).toBeCloseTo(1, 2);
    expect(warnings).toEqual([expect.stringMatching(/do not sum to zero/)]);
  });
});

describe('a run', () => {
  const paced: Fields = {
    ...disc(16),
    surfaceToVolume: 100,
    time: { end: 1, step: 0.02 },
    parameters: { threshold: 0.25 },
    kinetics: { theta: 'threshold' },
    initial: { V: 'exp(-9*((x - 0.7)^2 + y^2))' },
    probes: [[0.125, 0]],
  };

  test.each([
    ['CPU', cpu],
    ['GPU', gpu],
  ])('resumes to the same bits on the %s, whatever is read', async (_, backend) => {
    const simulation = await open(paced, backend);
    await simulation.step(3);
    const resumed = await resumeSimulation(await simulation.checkpoint(), { engine: await backend.engine() });
    onTestFinished(() => resumed.dispose());
    await simulation.read('phi');
    for (const each of [simulation, resumed]) await each.step(2);
    expect(resumed.traces()).toEqual(simulation.traces());
    for (const name of ['V', 'phi', 'q'])
      expect(await resumed.read(name)).toEqual(await simulation.read(name));
  });

  test('gives the same on both backends, and traces what it reads', async () => {
    const [ours, theirs] = [await open(paced, cpu), await open(paced, gpu)];
    for (const each of [ours, theirs]) await each.step(5);
    for (const name of ours.names) {
      const { values } = await ours.read(name);
      expect(distance(values, (await theirs.read(name)).values)).toBeLessThan(
        1e-5 * Math.max(1, largest(values)),
      );
      expect(ours.traces()[`${name}[0]`][5]).toBeCloseTo(values[8 * 17 + 9], 5);
    }
  });

  test('makes nothing on the GPU in a step, and one round trip', async () => {
    const simulation = await open(paced, gpu);
    await simulation.step(2);
    const { counters } = ((await gpu.engine()) as unknown as Backends).gpu as GpuBackend;
    const { buffers, bindGroups, pipelines, readbacks } = counters;
    await simulation.change({ parameters: { threshold: 0.2 } });
    await simulation.step(2);
    expect(counters).toMatchObject({ buffers, bindGroups, pipelines, readbacks: readbacks + 2 });
  });

  test('takes edits of V and the gates, but not of phi', async () => {
    const simulation = await open({ kinetics: { current: 'g', gates: { g: 0 } } });
    await simulation.write('g', new Float64Array(17 * 17).fill(-2));
    await simulation.step();
    expect((await simulation.read()).values[0]).toBeCloseTo(0.1, 12);
    await expect(simulation.write('phi', new Float64Array(17 * 17))).rejects.toThrow(
      failure('input', /^phi/),
    );
  });
});

const pulse = { kind: 'membrane', amplitude: 1 };
test.each([
  [{ conductivity: undefined }, /^conductivity: missing/],
  [{ conductivity: { intracelular: 1 } }, /^conductivity\.intracelular: .*did you mean .?intracellular/],
  [
    { conductivity: { intracellular: [1, 0], extracellular: 1 } },
    /^conductivity\.intracellular\[1\]: must be positive/,
  ],
  [
    { conductivity: { intracellular: [1, 1, 1], extracellular: 1 } },
    /^conductivity\.intracellular: expected/,
  ],
  [{ kinetics: { current: 'V*w' } }, /^kinetics\.current: .*w/],
  [{ kinetics: { current: 'V', theta: 1 } }, /^kinetics\.theta: belongs to FitzHugh/],
  [{ kinetics: { current: 'V', gates: { phi: 0 } } }, /^kinetics\.gates\.phi/],
  [{ parameters: { q: 1 } }, /^parameters\.q/],
  [{ initial: { v: 1 } }, /^initial\.v: unknown field/],
  [{ initial: { V: 'log(x)' } }, /^initial\.V: is NaN at/],
  [{ stimuli: [{ amplitude: 1 }] }, /^stimuli\[0\]\.kind: missing/],
  [{ stimuli: [{ kind: 'membrane' }] }, /^stimuli\[0\]\.amplitude: missing/],
  [{ stimuli: [{ ...pulse, region: 'x^2 + y^2 - 0.1' }] }, /^stimuli\[0\]\.region: .*must be 1 or 0/],
  [{ stimuli: [{ ...pulse, region: 'x > 2' }] }, /^stimuli\[0\]\.region: holds no node/],
  [{ stimuli: [{ ...pulse, period: 1 }] }, /^stimuli\[0\]\.duration: must be given/],
  [{ stimuli: [{ ...pulse, waveform: 'x*t' }] }, /^stimuli\[0\]\.waveform: depends on t alone/],
  [{ stimuli: [{ ...pulse, kind: 'voltage', duration: 1 }] }, /^stimuli\[0\]\.duration: is for currents/],
])('refuses %j', async (fields, message) => {
  await expect(run(fields as Fields)).rejects.toThrow(failure('input', message));
});

import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { Backends } from '../../src/host/engine.js';
import { fitClock, stepAt, timeAt } from '../../src/host/simulation/clock.js';
import { GreenfieldError, planSimulation, simulate, solve } from '../../src/index.js';
import type { ModelFile, Problem, SimulationProgress } from '../../src/index.js';
import { cpu, engines, gpu } from '../kfbi/engines.js';
import { cell, decay, disc, distance, explosion, first, wave } from './cases.js';

const engine = await cpu.engine();
const open = (model: ModelFile) => planSimulation(model, { engine });

describe('time', () => {
  test('the one-liner gives fields, traces and status', async () => {
    const result = await simulate(decay, { engine });
    expect(result).toMatchObject({ status: 'done', time: 1, steps: 100, shape: [5, 5], warnings: [] });
    expect(result.fields.u.values).toBe(result.values);
    expect(result.traces.time).toHaveLength(101);
    result.traces.time.forEach((t, row) => expect(result.traces['u[0]'][row]).toBeCloseTo(Math.exp(-t), 4));
  });

  test('a step that would miss the end is shortened, with a warning', async () => {
    const result = await simulate({ ...decay, time: { end: 1, step: 0.03 } }, { engine });
    expect(result).toMatchObject({
      time: 1,
      steps: 34,
      warnings: [expect.stringContaining('0.02941176471')],
    });
    expect(first(result)).toBeCloseTo(Math.exp(-1), 3);
  });

  test('an end of 0 gives the initial state', async () => {
    const result = await simulate({ ...decay, time: { end: 0, step: 1 } }, { engine });
    expect([result.status, result.steps, first(result)]).toEqual(['done', 0, 1]);
  });

  test('decimal steps that fit are kept, and all others end at the end', () => {
    const property = fc.property(
      fc.integer({ min: 1, max: 999 }),
      fc.integer({ min: -12, max: 3 }),
      fc.integer({ min: 1, max: 1e8 }),
      fc.double({ min: 1e-3, max: 1e15, noNaN: true }),
      (digits, power, count, factor) => {
        const [step, end] = [digits, digits * count].map((whole) => Number(`${whole}e${power}`));
        expect(fitClock(0, 0, end, step)).toMatchObject({ step, last: count });
        const clock = fitClock(0, 0, end, Math.max(step * factor, end / 1e8));
        expect(timeAt(clock, clock.last) / end).toBeCloseTo(1, 8);
        expect(stepAt(clock, end)).toBe(clock.last);
      },
    );
    fc.assert(property, { seed: 1, numRuns: 500 });
  });
});

describe.each(engines)('the stepper on the $backend', ({ engine }) => {
  const open = async (model: ModelFile) => planSimulation(model, { engine: await engine() });

  test('steps in any portions give the bits of one run', async () => {
    const simulation = await open(wave);
    await simulation.step();
    await simulation.run({ until: 0.065 });
    expect(simulation).toMatchObject({ steps: 7, status: 'running' });
    await simulation.read();
    await simulation.step(3);
    const whole = await simulate({ ...wave, time: { end: 0.1, step: 0.01 } }, { engine: await engine() });
    expect((await simulation.read()).values).toEqual(whole.values);
  });

  test('an edit is traced, and evolves', async () => {
    const simulation = await open(decay);
    await simulation.step(5);
    await simulation.write('u', new Array(25).fill(3));
    expect(simulation.traces()['u[0]'][5]).toBeCloseTo(3, 5);
    await simulation.step(10);
    expect(first(await simulation.read('u'))).toBeCloseTo(3 * Math.exp(-0.1), 4);
  });

  test('parameters, the step and the end change on the way', async () => {
    const simulation = await open(decay);
    await simulation.run({ until: 0.1 });
    await simulation.change({ parameters: { rate: 2 } });
    await simulation.run({ until: 0.2 });
    await simulation.change({ step: 0.005, end: 0.3 });
    await simulation.run();
    expect(simulation).toMatchObject({ time: 0.3, steps: 40, status: 'done' });
    expect(first(await simulation.read())).toBeCloseTo(Math.exp(-0.5), 4);
  });

  test('a parameter of the plan makes a new plan, with the same state', async () => {
    const simulation = await open(wave);
    await simulation.step(10);
    await simulation.change({ parameters: { D: 0.3 } });
    await simulation.step(10);
    expect(simulation.traces()['u[0]'][20]).toBeCloseTo(Math.exp(-0.04 * Math.PI ** 2), 3);
  });

  test('a blow-up names the time and the species, and keeps the last good state', async () => {
    const simulation = await open({ ...explosion, time: { end: 2, step: 0.05 } });
    const message = expect.stringMatching(/^v blew up at t = 1\.\d+:/);
    await expect(simulation.run()).rejects.toMatchObject({ code: 'blow-up', message });
    expect((await simulation.read('v')).values.every(Number.isFinite)).toBe(true);
    expect(simulation.traces().time).toHaveLength(simulation.steps + 1);
    await simulation.write('v', new Float64Array(25));
    await simulation.step();
  });
});

describe('control', () => {
  test('calls that overlap run in turn', async () => {
    const simulation = await open(decay);
    const values = new Float64Array(25).fill(2);
    const calls = [
      simulation.step(10),
      simulation.read(),
      simulation.write('u', values),
      simulation.read(),
    ] as const;
    values.fill(7);
    const [, before, , after] = await Promise.all(calls);
    expect(first(before)).toBeCloseTo(Math.exp(-0.1), 5);
    expect(first(after)).toBe(2);
  });

  test('a timer can cancel a run on the CPU, and the run can go on', async () => {
    const simulation = await open({ ...wave, time: { end: 1e4, step: 1e-5 } });
    await expect(simulation.run({ signal: AbortSignal.timeout(1) })).rejects.toMatchObject({
      name: 'TimeoutError',
    });
    await simulation.step();
    const expected = Math.exp(-0.1 * Math.PI ** 2 * simulation.time);
    expect(simulation.traces()['u[0]'][simulation.steps]).toBeCloseTo(expected, 4);
  });

  test('progress comes after every step, and a signal stops before the next', async () => {
    const [simulation, controller, seen] = [
      await open(decay),
      new AbortController(),
      [] as SimulationProgress[],
    ];
    const onProgress = (progress: SimulationProgress) =>
      seen.push(progress) === 3 && controller.abort('enough');
    await expect(simulation.run({ onProgress, signal: controller.signal })).rejects.toBe('enough');
    expect(simulation.steps).toBe(3);
    await simulation.run({ onProgress });
    expect(seen.map(({ steps }) => steps)).toEqual(Array.from({ length: 100 }, (_, k) => k + 1));
    expect(seen[0].secondsLeft).toBeGreaterThan(0);
    expect(seen[99]).toEqual({ time: 1, end: 1, steps: 100, secondsLeft: 0 });
  });

  test('dispose ends a run, and leaves the traces', async () => {
    const simulation = await open(decay);
    const running = simulation.run({ onProgress: () => simulation.dispose() });
    for (const call of [running, simulation.read()])
      await expect(call).rejects.toMatchObject({ code: 'disposed' });
    expect(simulation.traces().time).toHaveLength(2);
  });

  test('a change that is refused changes nothing', async () => {
    const [changed, plain] = [await open(disc), await open(disc)];
    await changed.step(2);
    await expect(changed.change({ parameters: { r: 0.7 } })).rejects.toThrow('the geometry uses');
    await expect(changed.change({ parameters: { aa: 2 } })).rejects.toThrow('parameters.aa: unknown field');
    await expect(changed.change({ parameters: { a: NaN } })).rejects.toThrow(
      'parameters.a: expected a finite',
    );
    await expect(changed.change({ parameters: { a: 2 }, step: -1 })).rejects.toThrow(
      'time.step: must be positive',
    );
    await expect(changed.change({ end: 0.05 })).rejects.toThrow('before the present time, 0.1');
    await Promise.all([changed.run(), plain.run()]);
    expect(await changed.read()).toEqual(await plain.read());

    const diffusing = await open(wave);
    await expect(diffusing.change({ parameters: { D: -1 } })).rejects.toThrow('species.u.diffusion');
    await diffusing.run();
    expect(diffusing.traces()['u[0]'][100]).toBeCloseTo(Math.exp(-0.1 * Math.PI ** 2), 3);
  });

  test('auto moves a run to the CPU with its state, if the GPU fails in a step', async () => {
    const both = (await gpu.engine()) as Backends;
    const workspace = both.gpu!.workspace();
    const spy = vi.spyOn(both.gpu!, 'workspace').mockReturnValueOnce(workspace);
    const simulation = await planSimulation(wave, { engine: new Backends(both.cpu, both.gpu, true) });
    spy.mockRestore();
    await simulation.step(3);
    expect(simulation.backend).toBe('gpu');
    vi.spyOn(workspace, 'write').mockImplementationOnce(() => {
      throw new GreenfieldError('limit', 'no room');
    });
    await simulation.run();
    expect(simulation).toMatchObject({
      backend: 'cpu',
      steps: 100,
      warnings: [expect.stringContaining('no room')],
    });
    expect(distance(await simulation.read(), await simulate(wave, { engine }))).toBeLessThan(1e-4);
  });

  test('a tolerance past f32 is refused on the GPU, and auto takes the CPU', async () => {
    const both = (await gpu.engine()) as Backends;
    await expect(simulate(decay, { engine: both, tolerance: 1e-9 })).rejects.toMatchObject({
      field: 'tolerance',
    });
    const auto = new Backends(both.cpu, both.gpu, true);
    expect((await simulate(decay, { engine: auto, tolerance: 1e-9 })).backend).toBe('cpu');
  });
});

test('a steady state is done at the start, follows its parameters, and takes no steps', async () => {
  const simulation = await open(cell);
  expect(simulation).toMatchObject({ status: 'done', time: 0, steps: 0 });
  const voltage = () => simulation.read().then(({ values }) => Math.max(...values));
  const before = await voltage();
  await simulation.change({ parameters: { E: 2e3 } });
  expect((await voltage()) / before).toBeCloseTo(2, 5);
  expect(simulation.traces()).toEqual((await open({ ...cell, parameters: { E: 2e3 } })).traces());
  await expect(simulation.step()).rejects.toThrow('steady state');
  await expect(simulation.change({ end: 1 })).rejects.toThrow('steady state');
});

describe('bad input', () => {
  const species = (u: object) => ({ species: { u: { ...decay.species.u, ...u } } });

  test.each([
    [{ version: 2, model: 'later' }, 'version: 2 is not known'],
    [{ model: 'reaction-difusion' }, 'did you mean "reaction-diffusion"'],
    [{ model: undefined }, 'model: missing'],
    [{ model: undefined, inside: {} }, 'use solve'],
    [{ probe: [] }, 'did you mean "probes"'],
    [{ time: undefined }, 'time: missing'],
    [{ time: { end: 1, stpe: 1 } }, 'time.stpe: unknown field'],
    [{ time: { end: -1, step: 1 } }, 'time.end: must be zero or more'],
    [{ time: { end: 1, step: 0 } }, 'time.step: must be positive'],
    [{ time: { end: 1, step: 1e-300 } }, 'time.step: 1e-300 takes'],
    [{ time: { end: 'x', step: 1 } }, 'this value is a constant'],
    [{ parameters: { rate: '1' } }, 'parameters.rate: expected a finite number'],
    [{ parameters: { rate: 1, sin: 1 } }, 'parameters.sin: "sin" already has a meaning'],
    [{ parameters: { rate: 1, 'a b': 1 } }, 'a name is a letter'],
    [{ parameters: { rate: 1, u: 1 } }, 'species.u: "u" is also the name of a parameter'],
    [species({ reaction: '-rat*u' }), 'did you mean "rate"'],
    [{ geometry: 'x^2 + y^2 - t' }, 'this value cannot depend on time'],
    [{ walls: { robin: { alpha: 't', g: 0 } } }, 'walls.robin.alpha: cannot depend on time'],
    [{ walls: 'open' }, 'no open walls'],
    [{ probes: [0, 0] }, 'probes[0]: expected a point of 2 coordinates'],
    [{ probes: [[0, 2]] }, 'probes[0]: (0, 2) is outside the box'],
    [{ order: 3 }, 'order: expected 2 or 4'],
    [{ tolerance: 2 }, 'tolerance: expected a number between'],
    [{ method: 'imib' }, 'method: "imib" cannot do reaction-diffusion; auto can'],
  ])('%j', async (fields, message) => {
    await expect(open({ ...decay, ...fields } as ModelFile)).rejects.toThrow(message);
  });

  test('of calls', async () => {
    const simulation = await open(decay);
    await expect(simulation.step(0.5)).rejects.toThrow('count: expected a whole number');
    await expect(simulation.run({ until: NaN })).rejects.toThrow('until: expected a finite number');
    await expect(simulation.read('w')).rejects.toThrow('name: "w" is not known');
    await expect(simulation.write('u', [1])).rejects.toMatchObject({ code: 'input' });
    await expect(simulation.change({ rate: 2 } as object)).rejects.toThrow('changes.rate: unknown field');
    await expect(solve(decay as unknown as Problem, { engine })).rejects.toThrow('use simulate');
  });

  test('an order that the case lacks is a warning', async () => {
    const simulation = await planSimulation(disc, { engine, order: 4 });
    expect(simulation.warnings).toEqual(['order: 4 was asked for, but this case has order 2']);
  });
});

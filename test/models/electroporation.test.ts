import { describe, expect, onTestFinished, test } from 'vitest';
import type { Backends } from '../../src/host/engine.js';
import { position3 } from '../../src/host/grid.js';
import { planSimulation, resumeSimulation, simulate } from '../../src/index.js';
import type { ElectroporationModel, SimulationResult } from '../../src/index.js';
import type { GpuBackend } from '../../src/kernels/gpu/backend.js';
import { failure } from '../kernels/helpers.js';
import { cpu, engines, gpu } from '../kfbi/engines.js';

type Fields = Partial<ElectroporationModel>;

const R = 50e-6;
const [BATH, CELL, C, LEAK, POROUS] = [5, 0.455, 9.5e-3, 1.9, 2.5e8];
const CIRCLE = `sqrt(x^2 + y^2) - ${R}`;
const PEAR = `sqrt(x^2 + y^2) - ${R}*(0.95 + 0.12*sin(3*atan2(y, x) + 1))`;

const cube = (dimension: number) => Array.from({ length: dimension }, () => [-2 * R, 2 * R]);
const model = (fields: Fields) =>
  ({
    model: 'electroporation',
    box: cube(2),
    cells: 18,
    geometry: CIRCLE,
    ...fields,
  }) as ElectroporationModel;
const run = async (fields: Fields, { engine } = cpu) => simulate(model(fields), { engine: await engine() });

async function open(fields: Fields, { engine } = cpu) {
  const simulation = await planSimulation(model(fields), { engine: await engine() });
  onTestFinished(() => simulation.dispose());
  return simulation;
}

const largest = (values: Float64Array) => values.reduce((most, v) => Math.max(most, Math.abs(v)), 0);
const distance = (a: Float64Array, b: Float64Array) => largest(a.map((value, k) => value - b[k]));
const last = ({ traces }: SimulationResult, name: string) => traces[name].at(-1)!;

describe('a linear ball in an unbounded bath', () => {
  const E = 1 / R;
  /** Schwan's solution for a field along -x: V = v x / R; U = a x inside, and (E + b (R / r)^d) x outside. */
  function ball(d: number) {
    const load = ((d - 1) * BATH * CELL) / ((d - 1) * BATH + CELL) / R;
    const final = (((d / (d - 1)) * E * R) / (load + LEAK)) * load;
    return (time: number, x: number, r: number) => {
      const v = final * (1 - Math.exp((-time * (load + LEAK)) / C));
      const a = (load * ((d / (d - 1)) * E * R - v)) / CELL;
      const b = (E - (CELL / BATH) * a) / (d - 1);
      return { voltage: (v * x) / R, potential: r < R ? a * x : (E + b * (R / r) ** d) * x };
    };
  }

  test.each([
    ['static', 2, { cells: 41 }, 1e-3],
    ['static, at order 2', 2, { cells: 41, order: 2 }, 3e-3],
    ["static, by the paper's formulas", 2, { cells: 41, scheme: 'cisternino-weynans' }, 5e-3],
    ['charging', 2, { cells: 41, time: { end: 1e-6, step: 1e-7 } }, 1e-3],
    ['charging in 3D', 3, { cells: 19, order: 2, time: { end: 4e-7, step: 1e-7 } }, 1e-2],
  ] as [string, number, Fields, number][])('%s', async (_, d, fields, tolerance) => {
    const exact = ball(d);
    const end = (fields.time?.end as number) ?? Infinity;
    const result = await run({
      ...fields,
      box: cube(d),
      geometry: d === 2 ? CIRCLE : `sqrt(x^2 + y^2 + z^2) - ${R}`,
      membrane: { linear: true },
      walls: {
        dirichlet: (x, y, z, ...rest) => exact(fields.time ? rest[3] : end, x, Math.hypot(x, y, z)).potential,
      },
      probes: [[1.02 * R, 0, 0].slice(0, d)],
    });
    const { voltage, points, areas } = result.fields;
    const potential = result.values.map((_, node) => {
      const position = position3(result.grid, node);
      return exact(end, position[0], Math.hypot(...position)).potential;
    });
    expect(distance(result.values, potential)).toBeLessThan(tolerance);
    const voltages = voltage.values.map((_, k) => exact(end, points.values[d * k], R).voltage);
    expect(distance(voltage.values, voltages)).toBeLessThan(tolerance);
    const probed = exact(end, 1.02 * R, 1.02 * R).potential;
    expect(Math.abs(last(result, 'potential[0]') - probed)).toBeLessThan(tolerance);
    expect(last(result, 'voltage.largest')).toBe(largest(voltage.values));
    expect(
      areas.values.reduce((sum, area) => sum + area) / (2 * (d - 1) * Math.PI * R ** (d - 1)),
    ).toBeCloseTo(1, 1);
    expect(result.warnings).toEqual([]);
  });
});

// Layers across the field are a circuit, and the grid makes no error in them.
describe('a slab', () => {
  const HALF = 0.9 * R;
  const RESISTANCE = (2 * HALF) / CELL + (4 * R - 2 * HALF) / BATH;
  const slab: Fields = {
    cells: [16, 6],
    geometry: `abs(x) - ${HALF}`,
    walls: { y: { neumann: 0 } },
    probes: [[-R, 0]],
    tolerance: 1e-10,
  };
  const opening = (v: number, steepness = 40) => (1 + Math.tanh(steepness * (Math.abs(v) - 1.5))) / 2;
  const conductance = (X: number) => LEAK + (POROUS - LEAK) * X;

  /** V and X of the left membrane, by the midpoint rule in tiny steps. */
  function circuit(strength: (time: number) => number, end: number, steepness: number) {
    const dt = end / 40_000;
    const rates = (E: number, v: number, X: number) => {
      const gap = opening(v, steepness) - X;
      return [((4 * R * E - 2 * v) / RESISTANCE - conductance(X) * v) / C, Math.max(gap / 1e-6, gap / 1e-3)];
    };
    let [v, X] = [0, 0];
    for (let k = 0; k < 40_000; k++) {
      const E = strength((k + 0.5) * dt);
      const first = rates(E, v, X);
      const second = rates(E, v + (dt / 2) * first[0], X + (dt / 2) * first[1]);
      [v, X] = [v + dt * second[0], X + dt * second[1]];
    }
    return [v, X];
  }

  const pulses = { start: 0.13e-6, duration: 0.71e-6, period: 0.97e-6, count: 2 };
  const isOn = (t: number) => (t > 0.13e-6 && t < 0.84e-6) || (t > 1.1e-6 && t < 1.81e-6);
  test.each([
    ['pulses whose edges fall within steps', { strength: 4e4, pulses }, (t: number) => 4e4 * Number(isOn(t))],
    ['a smooth field', { strength: '4e4*sin(1e6*t)' }, (t: number) => 4e4 * Math.sin(1e6 * t)],
  ])('opens as its circuit does, to second order, under %s', async (_, field, strength) => {
    const [v, X] = circuit(strength, 2e-6, 10);
    expect(X).toBeGreaterThan(1e-5);
    const errors = [];
    for (const steps of [64, 256]) {
      const time = { end: 2e-6, step: 2e-6 / steps };
      const result = await run({ ...slab, field, membrane: { steepness: 10 }, time });
      errors.push(
        Math.hypot(last(result, 'voltage[0]') / v - 1, last(result, 'permeabilisation[0]') / X - 1),
      );
      expect(last(result, 'permeabilisation.share')).toBeCloseTo(1, 12);
    }
    expect(errors[1]).toBeLessThan(Math.min(errors[0] / 10, 5e-4));
  });

  test.each([1e4, 4e4, 1e7])('has the static voltage of its circuit at %d V/m', async (strength) => {
    let [low, high] = [0, 10];
    for (let k = 0; k < 60; k++) {
      const v = (low + high) / 2;
      if (conductance(opening(v)) * v < (4 * R * strength - 2 * v) / RESISTANCE) low = v;
      else high = v;
    }
    const result = await run({ ...slab, field: { strength } });
    expect(last(result, 'voltage[0]')).toBeCloseTo(low, 7);
    expect(last(result, 'permeabilisation.mean')).toBeCloseTo(opening(low), 8);
    expect(result).toMatchObject({ status: 'done', steps: 0 });
  });

  test('bodies keep their own properties, between periodic walls', async () => {
    const result = await run({
      ...slab,
      cells: [32, 6],
      geometry: undefined,
      membrane: { linear: true, conductance: 1e4 },
      bodies: [
        { geometry: `abs(x + ${R}) - ${0.45 * R}` },
        {
          geometry: `abs(x - ${R}) - ${0.45 * R}`,
          inside: { conductivity: 2 },
          membrane: { conductance: 3e4 },
        },
      ],
      walls: { 'x-': { neumann: 1e4 }, 'x+': { robin: { alpha: 2e4, g: 0 } }, y: 'periodic' },
      probes: [
        [-1.9 * R, 0],
        [1.9 * R, 0],
      ],
    });
    const resistance = (0.9 * R) / CELL + (0.9 * R) / 2 + (2.2 * R) / BATH + 2 / 1e4 + 2 / 3e4 + 1 / 2e4;
    expect(result.values[0]).toBeCloseTo(1e4 * resistance, 7);
    expect(result.values[6 * 33]).toBe(result.values[0]);
    expect(last(result, 'voltage[0]')).toBeCloseTo(1, 7);
    expect(last(result, 'voltage[1]')).toBeCloseTo(-1 / 3, 7);
  });

  test('reseals, and takes an edit of its state', async () => {
    const simulation = await open({
      ...slab,
      initial: { permeabilisation: 0.5 },
      time: { end: 1e-3, step: 5e-5 },
    });
    await simulation.run();
    expect(simulation.traces()['permeabilisation.mean'].at(-1)).toBeCloseTo(0.5 / Math.E, 4);

    const count = (await simulation.read('voltage')).values.length;
    await simulation.write('voltage', new Float64Array(count).fill(0.07));
    expect((await simulation.read()).values[8]).toBeCloseTo(-0.07, 8);
    await expect(simulation.write('permeabilisation', new Float64Array(count).fill(2))).rejects.toEqual(
      failure('input', /^permeabilisation: must be between 0 and 1/),
    );
    await expect(simulation.write('voltage', [1])).rejects.toEqual(
      failure('input', /^voltage: needs a value/),
    );
    await expect(simulation.write('potential', [1])).rejects.toEqual(
      failure('input', /^potential: cannot be set/),
    );
  });
});

test('no net current enters a static cell, however strong the field', async () => {
  for (const strength of [1e4, 1e6]) {
    const { voltage, permeabilisation, areas } = (
      await run({ geometry: PEAR, cells: 48, field: { strength } })
    ).fields;
    const currents = voltage.values.map(
      (v, k) => (LEAK + POROUS * permeabilisation.values[k]) * v * areas.values[k],
    );
    const [net, gross] = [currents, currents.map(Math.abs)].map((terms) => terms.reduce((a, b) => a + b));
    expect(Math.abs(net)).toBeLessThan(5e-3 * gross);
    expect(largest(voltage.values)).toBeLessThan(1.5);
  }
});

test.each([1e-7, 1e-5, 1])('steps of %d s are stable, and warn that they are too long', async (step) => {
  const field = { strength: 1e6, pulses: { duration: 2.9 * step } };
  const simulation = await open({ geometry: PEAR, field, time: { end: 5 * step, step } });
  while (simulation.status === 'running') {
    await simulation.step();
    const { values } = await simulation.read('permeabilisation');
    expect(values.every((X) => X >= 0 && X <= 1)).toBe(true);
    expect(largest((await simulation.read('voltage')).values)).toBeLessThan(2);
  }
  expect(simulation.warnings).toContainEqual(expect.stringMatching(/^time\.step: too long/));
});

test('no field gives zero, and one past the range of numbers stops the run', async () => {
  const simulation = await open({
    field: { strength: 'if(t > 1e-7, 1e308, 0)' },
    time: { end: 1e-6, step: 1e-7 },
  });
  await expect(simulation.run()).rejects.toEqual(failure('blow-up', /^potential blew up at t = 2e-7/));
  for (const name of ['potential', 'voltage']) expect(largest((await simulation.read(name)).values)).toBe(0);
});

describe('backends', () => {
  const small: Fields = {
    geometry: PEAR,
    cells: 13,
    order: 2,
    parameters: { E: 4e4 },
    field: { strength: 'E' },
  };
  const porating = { ...small, initial: { voltage: '-1.2*nx' }, time: { end: 1.6e-7, step: 2e-8 } };

  test('a nearly floating static cell is the same on both', async () => {
    const fields = { ...small, membrane: { linear: true } };
    const [expected, { values }] = [await run(fields), await run(fields, gpu)];
    expect(distance(values, expected.values)).toBeLessThan(1e-5 * largest(values));
  });

  test.each(engines)('$backend opens the same pores, and resumes to the same bits', async (backend) => {
    const expected = await run({ ...porating, tolerance: 1e-10 });
    expect(last(expected, 'permeabilisation.share')).toBeGreaterThan(0.1);
    const engine = await backend.engine();
    const simulation = await open(porating, backend);
    await simulation.step(6);
    const checkpoint = await simulation.checkpoint();

    const { counters } = ((engine as unknown as Backends).gpu ?? {
      counters: { readbacks: 0 },
    }) as GpuBackend;
    const { buffers, bindGroups, pipelines, readbacks } = counters;
    await simulation.run();
    if (backend === gpu)
      expect(counters).toMatchObject({ buffers, bindGroups, pipelines, readbacks: readbacks + 2 });

    const resumed = await resumeSimulation(checkpoint, { engine });
    onTestFinished(() => resumed.dispose());
    await resumed.run();
    const tolerance = (backend === gpu ? 1e-5 : 1e-7) * largest(expected.values);
    for (const name of ['potential', 'voltage', 'permeabilisation']) {
      const { values } = await simulation.read(name);
      expect(distance(values, expected.fields[name].values)).toBeLessThan(tolerance);
      expect((await resumed.read(name)).values).toEqual(values);
    }
  });

  test('a new parameter solves a static problem again, unless it moves a body', async () => {
    const bodies = [{ geometry: 'sqrt(x^2 + y^2) - r' }];
    const simulation = await open({ ...small, geometry: undefined, bodies, parameters: { E: 1e3, r: R } });
    const before = (await simulation.read()).values;
    await simulation.change({ parameters: { E: 2e3 } });
    expect(
      distance(
        (await simulation.read()).values,
        before.map((u) => 2 * u),
      ),
    ).toBeLessThan(1e-7);
    await expect(simulation.change({ parameters: { r: 0.9 * R } })).rejects.toEqual(
      failure('input', /^parameters/),
    );
  });
});

const time = { end: 1e-6, step: 1e-6 };
const pulsed = (pulses: object) => ({ time, field: { strength: 1, pulses } });
test.each([
  [{ geometry: undefined }, /^geometry: missing/],
  [{ geometry: 'x^2 + y^2 - 1' }, /^geometry: no membrane was found/],
  [{ bodies: [{ geometry: CIRCLE }] }, /^geometry: cannot stand beside bodies/],
  [
    { geometry: undefined, bodies: [{ geometry: CIRCLE, inside: { conductivity: 0 } }] },
    /^bodies\[0\]\.inside\.cond/,
  ],
  [{ membrane: { treshold: 1 } }, /^membrane\.treshold: .*did you mean .?threshold/],
  [{ membrane: { linear: 1 } }, /^membrane\.linear: expected true or false/],
  [{ membrane: { porousConductance: 1 } }, /^membrane\.porousConductance: must be at least/],
  [{ field: {} }, /^field\.strength: missing/],
  [{ field: { strength: 'x' } }, /^field\.strength: cannot depend on place/],
  [{ field: { strength: 't' } }, /^field\.strength: depends on t/],
  [{ walls: { dirichlet: 't' } }, /^walls\.dirichlet: depends on t/],
  [{ field: { strength: 1, pulses: { duration: 1 } } }, /^field\.pulses: .*static/],
  [{ field: { strength: 1, direction: [0, 0] } }, /^field\.direction: must not be zero/],
  [{ field: { strength: 1 }, walls: { x: 'periodic' } }, /^field\.direction: .*electrodes/],
  [{ walls: { neumann: 0 } }, /^walls: nothing holds the potential/],
  [pulsed({ duration: 2, count: 2 }), /^field\.pulses\.period: missing/],
  [pulsed({ duration: 2, period: 3 }), /^field\.pulses\.count: missing/],
  [pulsed({ duration: 2, count: 2, period: 1 }), /^field\.pulses\.period: must be at least/],
  [{ time, field: { strength: 'sqrt(1e-7 - t)' } }, /^field\.strength: is NaN at t =/],
  [{ time, initial: { permeabilisation: 'nx' } }, /^initial\.permeabilisation: must be between 0 and 1/],
  [{ time, walls: { dirichlet: 'sqrt(1e-7 - t)' } }, /^walls\.dirichlet: is NaN for t =/],
  [{ initial: { voltage: 1 } }, /^initial: a static problem/],
])('refuses %j', async (fields, message) => {
  await expect(run(fields as Fields)).rejects.toEqual(failure('input', message));
});

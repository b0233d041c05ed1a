// Steps by Alexander's two-stage implicit Runge-Kutta method, which is L-stable and of second order. It
// needs no earlier level, so the edge of a pulse costs it no order. The static problem is one endless stage.
import { sequence, type Step, type Vector, type Workspace } from '../../../kernels/backend.js';
import { largest } from '../../../kernels/pointwise.js';
import { clear, update } from '../../../kernels/vectors.js';
import { surfaceDatum } from '../../cut/data.js';
import { formatPoint } from '../../grid.js';
import type { Context } from '../../method.js';
import { refuse } from '../../problem/check.js';
import { formatTime } from '../blow-up.js';
import type { Run, Saved, Setup, Snapshot, StepReport } from '../model.js';
import { planConductor, type Conductor } from './conductor.js';
import { Electrodes } from './electrodes.js';
import { holding, lawsOf, type Laws } from './laws.js';
import { Membrane } from './membrane.js';
import { Newton } from './newton.js';
import { STATE, type Settings } from './settings.js';
import { discretise, type Space } from './space.js';
import { Stage } from './stage.js';
import { planTraces, type Traces } from './traces.js';

/** The length of each stage, and the weight of the second one, in steps. */
const GAMMA = 1 - Math.SQRT1_2;
/** Data are read this much before the end of a step, in steps: a switch there belongs to the next one. */
const EARLY = 1e-9;
/** The `haste` above which a step is too long for the opening of pores. */
const HASTY = 0.05;

type StateName = (typeof STATE)[number];

export class Electroporation implements Run {
  readonly names = ['potential', ...STATE, 'points', 'areas'];
  readonly traces: readonly string[];
  readonly order: number;
  startIterations = 0;
  private time = 0;
  /** The largest potential so far. */
  private peak = 0;
  /** The end of the first step that was too long, or 0. */
  private hurried = 0;
  private readonly device: Workspace;
  private readonly step: number;
  private readonly laws: Laws;
  private readonly space: Space;
  private readonly electrodes: Electrodes;
  private readonly membrane: Membrane;
  private readonly conductor: Conductor;
  private readonly newton: Newton;
  private readonly stages: readonly Stage[];
  private readonly tracer: Traces;
  /** At every point of the cut grid. */
  private readonly potential: Vector;
  private readonly haste: Vector;
  /** They copy the state to where the solves work, and back. */
  private readonly steps: Record<
    'load' | 'begin' | 'judge' | 'keepPotential' | 'keepMembrane' | 'forget',
    Step
  >;

  constructor(
    private readonly settings: Settings,
    { grid, step, probes }: Setup,
    { device, order, tolerance }: Context,
  ) {
    [this.device, this.step] = [device, step];
    const { laws, finest } = (this.laws = lawsOf(grid, settings, GAMMA * step));
    const conductances = laws.map(({ planned, load }) => planned * load);
    const space = (this.space = discretise(grid, settings, conductances, order));
    this.electrodes = new Electrodes(space, settings.field);

    const isLinear = laws.every(({ pores }) => pores === 0);
    const membrane = new Membrane(device, space.sites, { isLinear, finest, reach: (1 - GAMMA) / GAMMA });
    const conductor = planConductor(device, space, this.electrodes, membrane, laws);
    const newton = new Newton(device, conductor, tolerance, isLinear);
    [this.membrane, this.conductor, this.newton] = [membrane, conductor, newton];
    this.stages = (step === Infinity ? [] : [0, 1]).map(() => new Stage(device, conductor, newton.solve()));
    this.tracer = planTraces(device, space, laws, probes, { potential: conductor.x, state: membrane.result });
    [this.traces, this.order] = [this.tracer.names, space.order];
    membrane.impose(laws);

    [this.potential, this.haste] = [device.vector(conductor.x.length), device.vector(1)];
    const copy = (from: Vector, to: Vector): Step => update(device, 1, from, 0, to);
    this.steps = {
      load: sequence(copy(this.potential, conductor.x), copy(membrane.state, membrane.result)),
      begin: copy(membrane.state, membrane.base),
      judge: sequence(
        membrane.judge,
        largest(device, { vector: membrane.haste }, space.sites.length, this.haste),
      ),
      keepPotential: copy(conductor.x, this.potential),
      keepMembrane: copy(membrane.result, membrane.state),
      forget: clear(device, conductor.x),
    };
  }

  get warnings(): readonly string[] {
    const cause = `too long for the membrane at t = ${formatTime(this.hurried)}, so its permeabilisation is unreliable`;
    return [...this.space.warnings, ...(this.hurried > 0 ? [`time.step: ${cause}. Use shorter steps`] : [])];
  }

  async start(): Promise<void> {
    const { cut, sites } = this.space;
    const state = STATE.flatMap((name) => {
      const field = this.settings.initial[name];
      const values = sites.map(({ inner }) => surfaceDatum(cut, field, inner));
      this.check(name, values, field.path);
      return values;
    });
    await this.settle(Float64Array.from(state));
  }

  async advance(time: number): Promise<StepReport> {
    const { step, stages, steps, newton, membrane } = this;
    const end = time + step;
    // Each stage has the pulses of its own share of the step, so their impulse is exact wherever the edges fall.
    const duties = [this.duty(time, end - GAMMA * step), this.duty(end - GAMMA * step, end)];
    const data = [time + GAMMA * step, end - EARLY * step].map((at, k) => this.electrodes.at(at, duties[k]));
    const goal = { gain: this.laws.gain, scale: this.peak, time: end };
    const haste = new Float64Array(1);
    newton.iterations = 0;
    steps.load();
    for (let attempt = 0; ; attempt++) {
      steps.begin();
      await stages[0].run(data[0], duties[0], goal, attempt);
      membrane.extrapolate();
      await stages[1].run(data[1], duties[1], goal, attempt);
      steps.judge();
      const [verdicts, traces] = await Promise.all([
        Promise.all(stages.map(({ solve }) => solve.passed())),
        this.tracer.read(),
        this.device.read(this.haste, haste),
      ]);
      if (verdicts.includes(false)) continue;

      steps.keepPotential();
      steps.keepMembrane();
      stages.forEach((stage, k) => stage.accept(duties[k]));
      [this.time, this.peak] = [end, Math.max(this.peak, stages[1].solve.size)];
      if (haste[0] > HASTY) this.hurried ||= end;
      return { iterations: newton.iterations, traces };
    }
  }

  measure(): Promise<Float64Array> {
    this.steps.load();
    return this.tracer.read();
  }

  async read(name: string): Promise<Snapshot> {
    const { cut, sites } = this.space;
    const { grid } = cut;
    const count = sites.length;
    if (name === 'points') return { values: this.positions(), shape: [count, grid.dimension] };
    if (name === 'areas') return { values: Float64Array.from(sites, ({ area }) => area), shape: [count] };
    if (name === 'potential') {
      const points = await this.fetch(this.potential);
      const values = points.slice(0, grid.size);
      for (let node = 0; node < grid.size; node++)
        if (!cut.isPlain(node)) values[node] = points[cut.original(node)];
      return { values, shape: grid.cells.map((cells) => cells + 1).reverse() };
    }
    const first = STATE.indexOf(name as StateName) * count;
    return { values: (await this.fetch(this.membrane.state)).slice(first, first + count), shape: [count] };
  }

  async write(name: string, values: Float64Array): Promise<void> {
    const count = this.space.sites.length;
    const run = STATE.indexOf(name as StateName);
    if (this.step === Infinity) refuse(name, 'cannot be set in a static problem');
    if (run < 0) refuse(name, 'cannot be set; only voltage and permeabilisation can');
    if (values.length !== count)
      refuse(name, `needs a value for each of ${count} points, not ${values.length}`);
    this.check(STATE[run], [...values], name);
    const state = await this.fetch(this.membrane.state);
    state.set(values, run * count);
    await this.settle(state);
  }

  async save(): Promise<Saved> {
    const [membrane, potential, ...stages] = await Promise.all([
      this.fetch(this.membrane.state),
      this.fetch(this.potential),
      ...this.stages.map((stage) => stage.save()),
    ]);
    const counters = Float64Array.of(this.time, this.peak, this.hurried);
    return {
      state: { membrane, points: this.positions(), counters },
      memory: { potential, ...Object.fromEntries(stages.map((stage, k) => [`stage${k}`, stage])) },
    };
  }

  async restore({ state, memory }: Saved): Promise<void> {
    const points = this.positions();
    const slack = 1e-6 * Math.min(...this.space.cut.grid.spacing);
    if (points.length !== state.points.length || points.some((x, k) => Math.abs(x - state.points[k]) > slack))
      refuse('parameters', 'those that the bodies use cannot change during a simulation');
    [this.time, this.peak, this.hurried] = state.counters;
    if (!memory) return this.settle(state.membrane);
    this.device.write(this.membrane.state, state.membrane);
    this.device.write(this.potential, memory.potential);
    this.stages.forEach((stage, k) => stage.restore(memory[`stage${k}`]));
  }

  /** Takes V and X, and finds the potential that belongs to them; or solves the static problem. */
  private async settle(state: Float64Array): Promise<void> {
    const { device, membrane, steps, stages, time, step } = this;
    const isStatic = step === Infinity;
    const { laws, gain } = isStatic ? this.laws : holding(this.laws);
    const duty = isStatic ? 1 : this.duty(time - GAMMA * step, time);
    const data = this.electrodes.at(isStatic ? 0 : Math.max(0, time - EARLY * step), duty);
    for (const stage of stages) stage.reset();
    device.write(membrane.base, isStatic ? state.map(() => 0) : state);
    membrane.impose(laws);
    steps.forget();
    device.write(this.conductor.data, data);
    this.conductor.fix();
    this.newton.iterations = 0;
    try {
      await this.newton.converge({ gain, scale: 0, time });
    } finally {
      membrane.impose(this.laws.laws);
    }
    steps.keepPotential();
    if (!isStatic) return device.write(membrane.state, state);
    steps.keepMembrane();
    this.startIterations = this.newton.iterations;
  }

  private duty(from: number, to: number): number {
    return this.settings.field?.duty(from, to) ?? 1;
  }

  private check(name: StateName, values: readonly number[], path: string): void {
    const { cut, sites } = this.space;
    const isVoltage = name === 'voltage';
    const k = values.findIndex((value) => !(isVoltage ? Number.isFinite(value) : value >= 0 && value <= 1));
    if (k < 0) return;
    const place = formatPoint(cut.position(sites[k].inner).slice(0, cut.grid.dimension));
    refuse(path, `must be ${isVoltage ? 'finite' : 'between 0 and 1'}, but is ${values[k]} at ${place}`);
  }

  private positions(): Float64Array {
    const { cut, sites } = this.space;
    return Float64Array.from(sites.flatMap(({ inner }) => cut.position(inner).slice(0, cut.grid.dimension)));
  }

  private async fetch(vector: Vector): Promise<Float64Array> {
    const values = new Float64Array(vector.length);
    await this.device.read(vector, values);
    return values;
  }
}

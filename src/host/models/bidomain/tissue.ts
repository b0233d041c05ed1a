// A bidomain model under way.
import type { Vector, Workspace } from '../../../kernels/backend.js';
import type { Interpolant } from '../../cut/interpolate.js';
import type { Stage } from '../../embedded/solver.js';
import type { Context } from '../../method.js';
import { refuse } from '../../problem/check.js';
import { checkSizes } from '../blow-up.js';
import type { Run, Saved, Setup, Snapshot, StepReport } from '../model.js';
import { probeWeights } from '../probes.js';
import { Reader } from '../read.js';
import { readRuns, snapshotOf, writeRuns } from '../stack.js';
import { planProbes, planSizes, type Gauge } from './gauges.js';
import { Layout } from './layout.js';
import { readSettings, type Settings } from './settings.js';
import { Sources } from './sources.js';
import { Splitting, type Potential } from './splitting.js';

const UNBALANCED =
  'the extracellular stimuli do not sum to zero; what is left over is drawn evenly from the whole tissue';

/** The solve for phi, which is no part of the state. Only probes and reads need it. */
interface Observer extends Potential {
  /** Follows the steps. Reads take the other stage, so that they change no later bit. */
  readonly tracking: Stage;
  readonly fresh: Stage;
  readonly size: Gauge;
  readonly probes: Gauge;
}

export class Tissue implements Run {
  readonly names: readonly string[];
  readonly traces: readonly string[];
  readonly order = 2;
  readonly warnings: string[];
  private readonly device: Workspace;
  private readonly reader: Reader;
  private readonly settings: Settings;
  private readonly layout: Layout;
  private readonly weights: readonly Interpolant[];
  private readonly sources: Sources;
  private readonly splitting: Splitting;
  /** The coupled solve, and with probes the one that tracks phi. */
  private readonly stages: readonly Stage[];
  private readonly gauges: Record<'sizes' | 'phiSize' | 'probes', Gauge>;
  private planned?: Observer;
  private parameters: ReadonlyMap<string, number>;
  private time = 0;
  /** The largest magnitude of V and of each gate. */
  private sizes: Float64Array = new Float64Array(0);

  constructor(
    private readonly setup: Setup,
    context: Context,
  ) {
    const device = (this.device = context.device);
    const settings = (this.settings = readSettings(setup, (this.reader = new Reader(setup))));
    const layout = (this.layout = new Layout(setup, this.reader));
    this.weights = probeWeights(layout.domain, setup.probes);
    this.sources = new Sources(device, layout, settings, setup.step);
    const { coupled, next } = (this.splitting = new Splitting(
      setup,
      context,
      layout,
      settings,
      this.sources,
    ));
    this.stages = [coupled.stage(), ...(setup.probes.length > 0 ? [this.observer.tracking] : [])];
    this.gauges = {
      sizes: planSizes(device, layout, next),
      phiSize: planSizes(device, layout, coupled.fields[1]),
      probes: planProbes(device, layout, this.weights, next),
    };
    this.parameters = setup.parameters;
    this.names = settings.kinetics.names.toSpliced(1, 0, 'phi');
    this.traces = this.names.flatMap((name) => setup.probes.map((_, p) => `${name}[${p}]`));
    this.warnings = [...layout.domain.warnings];
  }

  start(): Promise<void> {
    return this.load(this.settings.initial.map((term) => this.layout.sampleState(term)));
  }

  async advance(time: number): Promise<StepReport> {
    const { splitting, stages } = this;
    splitting.send(time, this.parameters);
    if (!this.sources.sendStep(time) && !this.warnings.includes(UNBALANCED)) this.warnings.push(UNBALANCED);
    try {
      const traces = await this.attempt(time + this.setup.step);
      splitting.commit();
      this.time = time + this.setup.step;
      return { iterations: stages.map((stage) => stage.accept())[0], traces };
    } catch (error) {
      this.forget();
      splitting.revert();
      throw error;
    }
  }

  async measure(): Promise<Float64Array> {
    if (this.traces.length === 0) return new Float64Array(0);
    await this.findPotential();
    return this.readTraces();
  }

  async read(name: string): Promise<Snapshot> {
    const { layout, settings } = this;
    if (name !== 'phi')
      return snapshotOf(layout.domain, (await this.fetch())[settings.kinetics.names.indexOf(name)]);
    await this.findPotential();
    const [values] = await this.fetch(this.observer.fields[0]);
    layout.centre(values);
    return snapshotOf(layout.domain, values);
  }

  async write(name: string, values: Float64Array): Promise<void> {
    if (name === 'phi') refuse(name, 'follows from V and the stimuli, so it cannot be set');
    const [runs, k] = [await this.fetch(), this.settings.kinetics.names.indexOf(name)];
    await this.load(runs.with(k, this.layout.rim.extend(values, name, runs[k])));
  }

  retune(parameters: ReadonlyMap<string, number>): boolean {
    if (!this.reader.holdsFor(parameters)) return false;
    this.parameters = parameters;
    this.forget();
    return true;
  }

  async save(): Promise<Saved> {
    const [runs, guesses] = await Promise.all([
      this.fetch(),
      Promise.all(this.stages.map((stage) => stage.save())),
    ]);
    return {
      state: {
        t: Float64Array.of(this.time),
        ...Object.fromEntries(runs.map((run, k) => [`field ${k}`, run])),
      },
      memory: Object.fromEntries(guesses.map((guess, k) => [`guess ${k}`, guess])),
    };
  }

  async restore({ state, memory }: Saved): Promise<void> {
    this.time = state.t[0];
    await this.load(this.settings.kinetics.names.map((_, k) => state[`field ${k}`]));
    if (memory) this.stages.forEach((stage, k) => stage.restore(memory[`guess ${k}`]));
  }

  private get observer(): Observer {
    if (this.planned) return this.planned;
    const { device, layout, weights } = this;
    const potential = this.splitting.planPotential();
    const [phi] = potential.fields;
    return (this.planned = {
      ...potential,
      tracking: potential.stage(),
      fresh: potential.stage(),
      size: planSizes(device, layout, phi),
      probes: planProbes(device, layout, weights, phi, true),
    });
  }

  /** Fills `next`, and returns its traces. On the GPU the solves are queued blind, and done again if one fell short. */
  private async attempt(end: number): Promise<Float64Array> {
    const { splitting, stages, gauges } = this;
    for (;;) {
      splitting.open();
      await stages[0].solve(this.sizes[0]);
      splitting.close();
      if (stages[1]) {
        this.observer.load();
        await stages[1].solve(this.sizes[0]);
      }
      const pending = gauges.sizes();
      const scale = this.scaleOf(pending, gauges.phiSize);
      const [sizes, traces, ...passed] = await Promise.all([
        pending,
        this.readTraces(),
        ...stages.map((stage) => stage.check(scale)),
      ]);
      if (passed.includes(false)) continue;
      checkSizes(this.settings.kinetics.names, this.sizes, sizes, end);
      this.sizes = sizes;
      return traces;
    }
  }

  /** Solves for the present phi. */
  private async findPotential(): Promise<void> {
    const { load, fresh, size } = this.observer;
    this.sources.sendInstant(this.time);
    fresh.reset();
    do {
      load();
      await fresh.solve(this.sizes[0]);
    } while (!(await fresh.check(this.scaleOf(this.sizes, size))));
  }

  /** The size of the potentials, which sets the round-off of a solve that was queued blind. */
  private async scaleOf(sizes: Float64Array | Promise<Float64Array>, phiSize: Gauge): Promise<number> {
    if (this.device.cheapReads) return this.sizes[0];
    const [[voltage], [phi]] = await Promise.all([sizes, phiSize()]);
    return Math.max(this.sizes[0], ...[voltage, phi].filter(Number.isFinite));
  }

  private async readTraces(): Promise<Float64Array> {
    const count = this.weights.length;
    if (count === 0) return new Float64Array(0);
    const [own, phi] = await Promise.all([this.gauges.probes(), this.observer.probes()]);
    return Float64Array.from([...own].toSpliced(count, 0, ...phi));
  }

  private fetch(vector: Vector = this.splitting.state): Promise<Float64Array[]> {
    return readRuns(this.device, vector, this.layout.grid);
  }

  private async load(runs: readonly Float64Array[]): Promise<void> {
    const { state, revert } = this.splitting;
    writeRuns(this.device, state, this.layout.grid, runs);
    revert();
    this.forget();
    this.sizes = await this.gauges.sizes();
  }

  private forget(): void {
    for (const stage of this.stages) stage.reset();
  }
}

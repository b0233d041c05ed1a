// A reaction-diffusion model under way.
import type { Workspace } from '../../../kernels/backend.js';
import { Domain } from '../../embedded/domain.js';
import type { Context } from '../../method.js';
import { checkSizes, formatTime } from '../blow-up.js';
import type { Run, Saved, Setup, Snapshot, StepReport } from '../model.js';
import { Reader } from '../read.js';
import { Rim } from '../rim.js';
import { readRuns, snapshotOf, writeRuns } from '../stack.js';
import { planGauges, type Gauges, type Reading } from './gauges.js';
import { findStandIns, initialState, type StandIns } from './initial.js';
import { readScheme, type Formula, type Scheme } from './schemes.js';
import { commonWalls, readSpecies, type Species } from './species.js';
import { planStepping, type Solve, type Stepping } from './stepping.js';
import { Store } from './store.js';

/** A step that multiplies a species by more than this does not resolve it. */
const RUNAWAY = 2;
/** Below this D dt / h^2, the layer that a mismatch of initial and wall values makes stays within a cell for long. */
const THIN_LAYER = 0.01;

export class Reactor implements Run {
  readonly names: readonly string[];
  readonly traces: readonly string[];
  readonly order: number;
  readonly warnings: string[];
  private readonly device: Workspace;
  private readonly reader: Reader;
  private readonly species: readonly Species[];
  private readonly scheme: Scheme;
  private readonly domain: Domain;
  private readonly rim: Rim;
  private readonly standIns: StandIns;
  private readonly store: Store;
  private readonly gauges: Gauges;
  private readonly main: Stepping;
  /** Takes the first steps of a two-step scheme. */
  private readonly opening?: Stepping;
  private readonly solves: readonly Solve[];
  /** Whether the state is given the Dirichlet data before the first step. */
  private readonly imposes: boolean;
  private time = 0;
  /** The steps since the start, or since the last change. */
  private age = 0;
  /** The largest magnitude of each species. */
  private sizes: Float64Array = new Float64Array(0);
  /** The factors by which the last step changed them. */
  private growth: Float64Array = new Float64Array(0);

  constructor(
    private readonly setup: Setup,
    context: Context,
  ) {
    const { grid, geometry, parameters, fields } = setup;
    const device = (this.device = context.device);
    const scheme = (this.scheme = readScheme(fields.scheme));
    const species = (this.species = readSpecies(setup, (this.reader = new Reader(setup))));
    const domain = (this.domain = new Domain(grid, geometry, commonWalls(species)));
    this.rim = new Rim(domain);
    this.standIns = findStandIns(domain, this.rim, species, setup);
    const store = new Store(device, domain, species.length, 'start' in scheme, this.standIns, parameters);
    this.store = store;
    this.gauges = planGauges(device, domain, species, store, setup.probes);
    const plan = (formula: Formula): Stepping =>
      planStepping(context, domain, species, store, formula, setup.step);
    this.main = plan(scheme);
    this.opening = scheme.start && plan(scheme.start);
    this.solves = [...this.main.solves, ...(this.opening?.solves ?? [])];

    this.names = species.map(({ name }) => name);
    this.traces = this.gauges.names;
    this.order = this.main.order;
    // Numerov's scheme would show a layer that it cannot resolve as an overshoot of 10% of the mismatch.
    const thin = (THIN_LAYER * Math.max(...grid.spacing) ** 2) / setup.step;
    this.imposes =
      scheme.reflects ||
      (this.order === 4 && species.some(({ diffusion }) => diffusion > 0 && diffusion < thin));
    this.warnings = [...domain.warnings, ...this.main.warnings, ...(scheme.warning ? [scheme.warning] : [])];
    if (this.names.includes('e'))
      this.warnings.push('species.e: in reactions, e is this species and not 2.718; write exp(x) for e^x');
  }

  start(): Promise<void> {
    const { domain, rim, standIns } = this;
    return this.load(this.species.map((species) => initialState(domain, rim, species, standIns)));
  }

  async advance(time: number): Promise<StepReport> {
    const { scheme, store } = this;
    const stepping = this.age < (scheme.start?.steps ?? 0) ? (this.opening as Stepping) : this.main;
    let reading: Reading;
    try {
      if (this.imposes && this.age === 0) stepping.impose(time);
      reading = await this.attempt(stepping, time);
    } catch (error) {
      this.forget();
      store.revert();
      throw error;
    }
    store.commit();
    this.watch(reading.sizes, time + this.setup.step);
    [this.time, this.sizes] = [time + this.setup.step, reading.sizes];
    this.age++;
    const iterations = stepping.solves.reduce((sum, { stage }) => sum + stage.accept(), 0);
    return { iterations, traces: reading.traces };
  }

  async measure(): Promise<Float64Array> {
    this.store.setTimes(this.time);
    const { sizes, traces } = await this.gauges.read();
    this.sizes = sizes;
    return traces;
  }

  async read(name: string): Promise<Snapshot> {
    return snapshotOf(this.domain, (await this.fetch())[this.names.indexOf(name)]);
  }

  async write(name: string, values: Float64Array): Promise<void> {
    const [runs, s] = [await this.fetch(), this.names.indexOf(name)];
    runs[s] = this.rim.extend(values, name, runs[s]);
    await this.load(runs.slice(0, this.names.length));
  }

  retune(parameters: ReadonlyMap<string, number>): boolean {
    if (!this.reader.holdsFor(parameters)) return false;
    this.store.parameters = parameters;
    this.forget();
    return true;
  }

  async save(): Promise<Saved> {
    const [runs, guesses] = await Promise.all([
      this.fetch(),
      Promise.all(this.solves.map(({ stage }) => stage.save())),
    ]);
    const entries = (prefix: string, arrays: Float64Array[]): Record<string, Float64Array> =>
      Object.fromEntries(arrays.map((array, k) => [`${prefix} ${k}`, array]));
    const count = this.names.length;
    return {
      state: { t: Float64Array.of(this.time), ...entries('species', runs.slice(0, count)) },
      memory: {
        age: Float64Array.of(this.age),
        ...entries('level', runs.slice(count)),
        ...entries('guess', guesses),
      },
    };
  }

  async restore({ state, memory }: Saved): Promise<void> {
    const list = (prefix: string, arrays: Saved['memory'] = {}): Float64Array[] =>
      Object.keys(arrays).flatMap((key) => (key.startsWith(prefix) ? [arrays[key]] : []));
    this.time = state.t[0];
    await this.load([...list('species', state), ...list('level', memory)]);
    if (!memory) return;
    this.age = memory.age[0];
    list('guess', memory).forEach((guess, k) => this.solves[k].stage.restore(guess));
  }

  /** On the GPU the solves are queued blind, and the step is done again if one of them fell short. */
  private async attempt(stepping: Stepping, time: number): Promise<Reading> {
    for (;;) {
      await stepping.attempt(time, this.sizes);
      const pending = this.gauges.read();
      const checks = stepping.solves.map(({ species: s, stage }) =>
        stage.check(pending.then(({ sizes }) => Math.max(this.sizes[s], sizes[s] < Infinity ? sizes[s] : 0))),
      );
      const [reading, ...passed] = await Promise.all([pending, ...checks]);
      if (passed.includes(false)) continue;
      checkSizes(this.names, this.sizes, reading.sizes, time + this.setup.step);
      return reading;
    }
  }

  /** Growth from zero, as a power of t, slows at once. That of a blow-up or an unstable step does not. */
  private watch(sizes: Float64Array, time: number): void {
    const before = this.growth;
    this.growth = sizes.map((size, s) => size / this.sizes[s]);
    this.names.forEach((name, s) => {
      const path = `species.${name}.reaction:`;
      const runsAway = this.age > 0 && before[s] > RUNAWAY && this.growth[s] > 0.99 * before[s];
      if (!runsAway || this.warnings.some((warning) => warning.startsWith(path))) return;
      this.warnings.push(
        `${path} ${name} more than doubles in each step at t = ${formatTime(time)}, so it is not resolved. Either it blows up, or time.step is too long`,
      );
    });
  }

  /** The runs of the store's state: the species, and then their memory. */
  private fetch(): Promise<Float64Array[]> {
    return readRuns(this.device, this.store.state, this.setup.grid);
  }

  private async load(runs: readonly Float64Array[]): Promise<void> {
    writeRuns(this.device, this.store.state, this.setup.grid, runs);
    this.store.revert();
    this.forget();
    await this.measure();
  }

  private forget(): void {
    this.age = 0;
    for (const { stage } of this.solves) stage.reset();
  }
}

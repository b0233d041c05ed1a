// The stimuli on the device: a fixed pattern in space for each, times a level that each step sends.
import type { Vector, Workspace } from '../../../kernels/backend.js';
import { Assignments } from '../../expression/assign.js';
import { apply, multiply, sum, ZERO, type Expression } from '../../expression/tree.js';
import type { Layout } from './layout.js';
import type { Settings } from './settings.js';
import { levelAt, levelDuring, type Stimulus } from './stimuli.js';

/** Electrodes that should balance miss by less than this on the grid, as a share of their gross current. */
const IMBALANCE = 0.05;

export class Sources {
  readonly on: Assignments;
  private readonly stimuli: readonly Stimulus[];
  /** A run of nodes for each stimulus, and then the mask of each voltage. */
  private readonly patterns: Vector;
  /** Of each stimulus during the step, and then at its end. */
  private readonly levels: Vector;
  /** For each extracellular current and each part: the mean that was removed, and the mean magnitude. */
  private readonly means = new Map<Stimulus, { net: number[]; gross: number[] }>();

  constructor(
    private readonly device: Workspace,
    private readonly layout: Layout,
    { stimuli, capacitance }: Settings,
    private readonly step: number,
  ) {
    const { size, cells } = layout.grid;
    const masks: Float64Array[] = [];
    const runs = (this.stimuli = stimuli).map((stimulus) => {
      const { kind, region, amplitude } = stimulus;
      const shares = kind === 'voltage' ? layout.mask(region) : layout.shares(region);
      const values = layout.sample(amplitude, shares);
      if (kind === 'voltage') masks.push(shares);
      else for (let node = 0; node < size; node++) values[node] *= (shares[node] * step) / (2 * capacitance);
      if (kind === 'extracellular') {
        const sizes = values.map(Math.abs);
        const gross = layout.parts.map((part) => layout.mean(sizes, part));
        this.means.set(stimulus, { net: layout.centre(values), gross });
      }
      return values;
    });
    const all = new Float64Array((runs.length + masks.length) * size);
    [...runs, ...masks].forEach((values, run) => all.set(values, run * size));
    device.write((this.patterns = device.vector(all.length)), all);
    this.levels = device.vector(2 * stimuli.length);
    this.on = new Assignments(
      device,
      cells.map((count) => count + 1),
    );
  }

  /** What the currents of a kind deliver in half a step, over the capacitance. */
  charge(kind: 'extracellular' | 'membrane'): Expression {
    return sum(this.ofKind(kind).map((s) => multiply(this.level(s), this.pattern(s))));
  }

  /** The same for the extracellular currents, as they are at the end of the step. */
  presentCharge(): Expression {
    const count = this.stimuli.length;
    return sum(this.ofKind('extracellular').map((s) => multiply(this.level(count + s), this.pattern(s))));
  }

  /** V, once the voltages that are due have been set. */
  reset(voltage: Expression): Expression {
    return this.ofKind('voltage').reduce((value, s, k) => {
      const isDue = apply('>', multiply(this.level(s), this.pattern(this.stimuli.length + k)), ZERO);
      return apply('if', isDue, this.pattern(s), value);
    }, voltage);
  }

  /** Sends the levels of the step that begins at `time`. Returns whether its extracellular currents balance. */
  sendStep(time: number): boolean {
    const during = this.stimuli.map((stimulus) => levelDuring(stimulus, time, this.step));
    this.send(during, time + this.step);
    return this.layout.parts.every((_, part) => {
      let [net, gross] = [0, 0];
      this.stimuli.forEach((stimulus, s) => {
        net += during[s] * (this.means.get(stimulus)?.net[part] ?? 0);
        gross += Math.abs(during[s]) * (this.means.get(stimulus)?.gross[part] ?? 0);
      });
      return Math.abs(net) <= IMBALANCE * gross;
    });
  }

  /** Sends the levels for `presentCharge` alone. */
  sendInstant(time: number): void {
    this.send(
      this.stimuli.map(() => 0),
      time,
    );
  }

  private send(during: readonly number[], end: number): void {
    const present = this.stimuli.map((stimulus) =>
      this.means.has(stimulus) ? levelAt(stimulus, end, this.step) : 0,
    );
    this.device.write(this.levels, Float64Array.of(...during, ...present));
  }

  private ofKind(kind: Stimulus['kind']): number[] {
    return [...this.stimuli.keys()].filter((s) => this.stimuli[s].kind === kind);
  }

  private pattern(run: number): Expression {
    return this.on.entry({ vector: this.patterns, offset: run * this.layout.grid.size });
  }

  private level(offset: number): Expression {
    return this.on.scalar({ vector: this.levels, offset });
  }
}

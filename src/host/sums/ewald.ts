// Ewald summation on as many levels as the points call for. The kernel is a far part on one grid, plus
// a near part of short range. Where that range is still crowded, the near part is split in turn.
import type { Backend } from '../../kernels/backend.js';
import { GreenfieldError } from '../../kernels/errors.js';
import { addCloseTerms, refuseCoincident, subtractExcluded, type Coincide } from './close.js';
import { bandwidthFor, ErrorEstimate } from './estimate.js';
import { boundsOf, netCharge, targetsOf, wholeGroup, withImages, type Group } from './group.js';
import {
  boxLattice,
  meanSymbol,
  openLattice,
  product,
  tileLattice,
  tilePeriods,
  type Lattice,
} from './lattices.js';
import { Machine, type Batch } from './machine.js';
import { Scheme } from './scheme.js';
import type { SumInput, SumMethod, SumOutcome, SumPlan, SumSpec } from './spec.js';
import { Census, innerRange } from './tiles.js';

/** In f64 and in f32: the least tolerance, and the bandwidth past which only round-off is left. */
const PRECISIONS = { double: { floor: 1e-13, band: 38 }, single: { floor: 1e-5, band: 20 } };
/** Targets whose results may be on their way at once. */
const IN_FLIGHT = 2e5;

export const planEwald: SumMethod = (spec, device) => new EwaldPlan(spec, device);

class EwaldPlan implements SumPlan {
  /** The latest first. Two, so that sums that each need a second try plan nothing either. */
  private machines: Machine[] = [];
  private readonly schemes = new Map<number, Scheme>();
  private readonly widest: number;

  constructor(
    readonly spec: SumSpec,
    private readonly device: Backend,
  ) {
    const probe = device.workspace();
    const { floor, band } = probe.epsilon > 1e-10 ? PRECISIONS.single : PRECISIONS.double;
    this.widest = band;
    probe.dispose();
    if (spec.tolerance < floor)
      throw new GreenfieldError(
        'convergence',
        `sums on the ${device.kind} backend reach ${floor}, not ${spec.tolerance}`,
        'tolerance',
      );
  }

  async evaluate(input: SumInput): Promise<SumOutcome> {
    const { spec } = this;
    const group = wholeGroup(spec, input);
    // A result that turns out small beside the error, as far from its sources, takes a second sum.
    for (let wanted = bandwidthFor(spec); ;) {
      const c = Math.min(this.widest, wanted);
      const scheme = this.schemes.get(c) ?? new Scheme(spec.dimension, c);
      this.schemes.set(c, scheme);
      const sum = new Summation(this, scheme, group, input.excluded);
      const outcome = await sum.run().finally(() => sum.settle());
      const error = sum.estimate.relativeTo(spec, group, [outcome.potential, outcome.gradient]);

      if (!(error > spec.tolerance)) return outcome;
      if (c === this.widest) return { ...outcome, warnings: this.atFloor(error) };
      wanted = bandwidthFor(spec, { c, error });
    }
  }

  /** The estimate leans to the safe side, so a small excess is no news. */
  private atFloor(error: number): string[] {
    const { spec, device } = this;
    if (error < 5 * spec.tolerance) return [];
    const reach = `the result is so small beside the charges that the ${device.kind} backend reaches only about ${Math.min(error, 1).toExponential(0)} of it`;
    if (this.widest < PRECISIONS.double.band) throw new GreenfieldError('convergence', reach, 'tolerance');
    return [reach];
  }

  /** A machine that can go on, if there is one. */
  ready(scheme: Scheme, points: number): Machine | undefined {
    return this.machines.find(
      (machine) => machine.scheme === scheme && machine.capacity >= points && !machine.full,
    );
  }

  /** No work may be under way. */
  replace(scheme: Scheme, points: number): Machine {
    const other = this.machines.find((machine) => machine.scheme !== scheme);
    for (const machine of this.machines) if (machine !== other) machine.dispose();
    this.machines = other ? [other] : [];
    // The images of moving points vary a little in number.
    this.machines.unshift(new Machine(this.device, scheme, Math.ceil(1.05 * points) + 64));
    return this.machines[0];
  }

  dispose(): void {
    for (const machine of this.machines.splice(0)) machine.dispose();
  }
}

/** One evaluation. */
class Summation {
  readonly estimate: ErrorEstimate;
  private readonly spec: SumSpec;
  /** For each target, the potential and its gradient. */
  private readonly sums: Float64Array;
  private readonly coincide: Coincide;
  /** What has been asked of the backend, and how to add each answer. */
  private pending: { batch: Promise<Batch>; group: Group; complete?: (batch: Batch) => void }[] = [];
  private points = 0;
  private levels = 1;
  private grids = 1;

  constructor(
    private readonly plan: EwaldPlan,
    private readonly scheme: Scheme,
    private readonly group: Group,
    private readonly excluded: Int32Array | undefined,
  ) {
    this.spec = plan.spec;
    this.estimate = new ErrorEstimate(scheme.split.c);
    this.sums = new Float64Array((group.dimension + 1) * group.rows.length);
    this.coincide = refuseCoincident(excluded);
  }

  async run(): Promise<SumOutcome> {
    const { spec, scheme, group, sums, excluded } = this;
    const { dimension, rows, charges } = group;
    const lattice = (spec.walls === 'open' ? openLattice : boxLattice)(spec, scheme, group);
    const surrounded = withImages(spec, group, lattice.range);
    this.points = Math.max(surrounded.charges.length, rows.length);
    await this.addFar(lattice, group);
    await this.addNear(surrounded, lattice.range, 1);
    await this.collect();
    if (excluded && !group.targets) subtractExcluded(spec, group, excluded, sums);

    let mean = 0;
    if (spec.walls === 'periodic')
      mean =
        (netCharge(charges) * meanSymbol(spec, scheme, lattice.range)) /
        product(spec.box.map(([low, high]) => high - low));
    const potential = new Float64Array(rows.length);
    const gradient = new Float64Array(dimension * rows.length);
    for (let i = 0, m = 0; i < rows.length; i++) {
      potential[i] = sums[m++] + mean;
      for (let a = 0; a < dimension; a++) gradient[dimension * i + a] = sums[m++];
    }
    const { levels, grids } = this;
    const grid = lattice.axes.map(({ cells }) => cells);
    const split = `prolate, c = ${scheme.split.c}`;
    return {
      potential,
      gradient,
      parameters: { split, width: scheme.window.width, cutoff: lattice.range, grid, levels, grids },
    };
  }

  /** After a failure, lets what is under way end. */
  async settle(): Promise<void> {
    await Promise.allSettled(this.pending.map(({ batch }) => batch));
  }

  private async addFar(lattice: Lattice, group: Group): Promise<void> {
    const machine = await this.machine();
    this.expect(machine.far(lattice, group), group);
    this.estimate.add(group, lattice.range);
  }

  private async addNear(whole: Group, outer: number, level: number): Promise<void> {
    const { spec, scheme } = this;
    this.levels = Math.max(this.levels, level);
    for (const { group, crowded } of new Census(whole, scheme, outer).divide()) {
      if (group.charges.length === 0) continue;
      const sources = boundsOf(group.dimension, group.positions);
      const periods = crowded
        ? tilePeriods(sources, boundsOf(group.dimension, targetsOf(group)), outer)
        : undefined;
      const inner =
        periods && innerRange(group, scheme, outer, periods, (i, j) => this.coincide(group, i, j));
      if (!periods || !inner) {
        await this.addPairs(group, outer, Math.max(...sources.map(([low, high]) => high - low)));
        continue;
      }
      this.grids++;
      await this.addFar(tileLattice(spec, scheme, sources, periods, outer, inner), group);
      await this.addNear(group, inner, level + 1);
    }
  }

  private async addPairs(group: Group, range: number, extent: number): Promise<void> {
    const { kappa, dimension, tolerance } = this.spec;
    const machine = await this.machine();
    // Rescaled positions are good to 1e-16 of the extent. Pairs so close that this would show go to the host.
    const resolved = (1e-15 * Math.max(extent / range, 1)) / tolerance;
    const binades = Math.max(
      8,
      Math.min(machine.epsilon > 1e-10 ? 20 : 32, 4 * Math.floor(-Math.log2(resolved) / 2)),
    );
    const kernel = this.scheme.split.near(Math.sqrt(kappa) * range);
    // The free-space logarithm is in the user's units, and the table's in those of the range.
    const offset = dimension === 2 && kappa === 0 ? Math.log(range) / (2 * Math.PI) : 0;
    const regular = [kernel.regular[0] + offset, kernel.regular[1], 0] as const;
    this.expect(machine.near(kernel.table(binades), range, group), group, (batch) =>
      addCloseTerms(group, batch, kernel, regular, range, 2 ** (-binades / 2), this.coincide),
    );
  }

  private async machine(): Promise<Machine> {
    const waiting = this.pending.reduce((count, { group }) => count + group.rows.length, 0);
    const ready = this.plan.ready(this.scheme, this.points);
    if (waiting > IN_FLIGHT || !ready) await this.collect();
    return ready ?? this.plan.replace(this.scheme, this.points);
  }

  private expect(batch: Promise<Batch>, group: Group, complete?: (batch: Batch) => void): void {
    // `collect` or `settle` sees a failure; until then it must not count as unhandled.
    batch.catch(() => {});
    this.pending.push({ batch, group, complete });
  }

  /** Adds the answers in the order of asking, so that the bits do not depend on timing. */
  private async collect(): Promise<void> {
    for (const { batch, group, complete } of this.pending) {
      const answer = await batch;
      complete?.(answer);
      scatter(answer, group.rows, this.sums);
    }
    this.pending = [];
  }
}

function scatter({ sums, width, units }: Batch, rows: Int32Array, totals: Float64Array): void {
  const size = units.length;
  for (let i = 0; i < rows.length; i++)
    for (let q = 0; q < size; q++) totals[size * rows[i] + q] += units[q] * sums[width * i + q];
}

// Ewald summation on as many levels as the points call for. The kernel is a far part on one grid, plus
// a near part of short range. Where that range is still crowded, the near part is split in turn.
import type { Backend } from '../../kernels/backend.js';
import { GreenfieldError } from '../../kernels/errors.js';
import { product } from '../counts.js';
import { addCloseTerms, refuseCoincident, subtractExcluded, type Coincide } from './close.js';
import { bandwidthFor, ErrorEstimate } from './estimate.js';
import {
  boundsOf,
  diameterOf,
  inOwnUnit,
  netCharge,
  targetsOf,
  wholeGroup,
  withImages,
  type Group,
} from './group.js';
import {
  boxLattice,
  freeLattice,
  meanSymbol,
  mostTileNodes,
  negated,
  openLattice,
  tileLattice,
  tilePeriods,
  type Lattice,
} from './lattices.js';
import { IN_FLIGHT, Machine, type Batch } from './machine.js';
import { Scheme } from './scheme.js';
import type { SumInput, SumMethod, SumOutcome, SumPlan, SumSpec } from './spec.js';
import { Census, innerRange } from './tiles.js';

/**
 * In f64 and in f32: the least tolerance, the bandwidth past which only round-off is left, the depth of
 * the pair table, and the round-off in a grid's values.
 */
const PRECISIONS = {
  double: { floor: 1e-13, band: 38, binades: 32, noise: 1.3e-16 },
  single: { floor: 1e-5, band: 20, binades: 20, noise: 7e-8 },
};

/** A group this much smaller than the range, and with this many pairs, skips the levels in between. */
const SPECK = { share: 1 / 32, pairs: 2e4 };

export const planEwald: SumMethod = (spec, device) => new EwaldPlan(spec, device);

class EwaldPlan implements SumPlan {
  /** The latest first. Two, so that sums that each need a second try plan nothing either. */
  private machines: Machine[] = [];
  private readonly schemes = new Map<number, Scheme>();
  readonly precision: typeof PRECISIONS.double;

  constructor(
    readonly spec: SumSpec,
    readonly device: Backend,
  ) {
    const probe = device.workspace();
    this.precision = probe.epsilon > 1e-10 ? PRECISIONS.single : PRECISIONS.double;
    const { floor } = this.precision;
    probe.dispose();
    if (spec.tolerance < floor)
      throw new GreenfieldError(
        'convergence',
        `sums on the ${device.kind} backend reach ${floor}, not ${spec.tolerance}`,
        'tolerance',
      );
  }

  async evaluate(input: SumInput): Promise<SumOutcome> {
    const { group, unit } = inOwnUnit(wholeGroup(this.spec, input));
    const outcome = await this.converge(group, input.excluded);
    for (const values of unit === 1 ? [] : [outcome.potential, outcome.gradient])
      for (let m = 0; m < values.length; m++) values[m] *= unit;
    return outcome;
  }

  private async converge(group: Group, excluded: Int32Array | undefined): Promise<SumOutcome> {
    const { spec } = this;
    const count = group.charges.length;
    // A result that turns out small beside the error, as far from its sources, takes a second sum.
    for (let wanted = bandwidthFor(spec, count); ;) {
      const c = Math.min(this.precision.band, wanted);
      const scheme = this.schemes.get(c) ?? new Scheme(spec.dimension, c);
      this.schemes.set(c, scheme);
      const sum = new Summation(this, scheme, group, excluded);
      const outcome = await sum.run().finally(() => sum.settle());
      const results = [outcome.potential, outcome.gradient];
      const { error, ripple, roundOff } = sum.estimate.relativeTo(spec, group, results, this.precision.noise);
      if (!(error > spec.tolerance) || c === this.precision.band)
        return { ...outcome, warnings: this.shortfall(error, ripple, roundOff) };
      wanted = bandwidthFor(spec, count, { c, error });
    }
  }

  /** The CPU warns of any excess. The GPU refuses, so it allows for the estimate's lean to the safe side. */
  private shortfall(error: number, ripple: number, roundOff: number): string[] {
    const { spec, device } = this;
    // In f32, the leak at the widest band is below round-off.
    const single = this.precision === PRECISIONS.single;
    if (!(Math.max(single ? ripple / 5 : error, roundOff) > spec.tolerance)) return [];
    const reached = Math.min(Math.max(single ? ripple : error, roundOff), 1);
    const reach = `the result is so small beside the charges or their potential that the ${device.kind} backend reaches only about ${reached.toExponential(0)} of it`;
    if (single) throw new GreenfieldError('convergence', reach, 'tolerance');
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
  /** Near parts that are still to do. Recursion would hold a cluster's points once for every level. */
  private readonly unsummed: [group: Group, range: number, level: number][] = [];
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
    this.estimate = new ErrorEstimate(scheme);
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
    this.unsummed.push([surrounded, lattice.range, 1]);
    while (this.unsummed.length > 0) await this.addNear(...this.unsummed.pop()!);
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
    this.expect(machine.far(lattice, group, this.waiting), group, (batch) => this.estimate.addLeak(batch));
    this.estimate.add(group, lattice.range);
  }

  private async addNear(whole: Group, outer: number, level: number): Promise<void> {
    const { spec, scheme } = this;
    this.levels = Math.max(this.levels, level);
    const mostNodes = mostTileNodes(this.points, this.plan.device);
    const census = new Census(whole, scheme, mostNodes, outer, outer * 2 ** (-this.binadesFor(1) / 2));
    for (const { group, crowded } of census.divide()) {
      if (group.charges.length === 0) continue;
      const sources = boundsOf(group.dimension, group.positions);
      const extent = Math.max(...sources.map(([low, high]) => high - low));
      if (extent < SPECK.share * outer && (await this.addSpeck(group, outer, level))) continue;
      const binades = this.binadesFor(extent / outer);
      const periods = crowded
        ? tilePeriods(sources, boundsOf(group.dimension, targetsOf(group)), outer)
        : undefined;
      const inner =
        periods &&
        innerRange(group, scheme, mostNodes, outer, periods, binades, (i, j) => this.coincide(group, i, j));
      if (!periods || !inner) {
        await this.addPairs(group, outer, binades);
        continue;
      }
      this.grids++;
      await this.addFar(tileLattice(spec, scheme, sources, periods, outer, inner), group);
      this.unsummed.push([group, inner, level + 1]);
    }
  }

  /** Positions that span some ranges are good to 1e-16 of that. Pairs so close that it would show go to the host. */
  private binadesFor(span: number): number {
    const resolved = (1e-15 * Math.max(span, 1)) / this.spec.tolerance;
    return Math.max(8, Math.min(this.plan.precision.binades, 4 * Math.floor(-Math.log2(resolved) / 2)));
  }

  /** The near part as the whole kernel, summed as in open space at the group's own scale, less the far part. */
  private async addSpeck(group: Group, outer: number, level: number): Promise<boolean> {
    const { spec, scheme } = this;
    const diameter = diameterOf(group);
    if (diameter > SPECK.share * outer || group.rows.length * group.charges.length < SPECK.pairs)
      return false;
    // Sources at one point must meet as pairs, to be refused.
    if (diameter === 0 && !group.targets) return false;
    const bounds = boundsOf(group.dimension, group.positions);
    this.grids++;
    await this.addFar(negated(freeLattice(spec, scheme, bounds, SPECK.share * outer, outer)), group);
    if (diameter === 0) return true;
    const lattice = openLattice(spec, scheme, group);
    this.grids++;
    await this.addFar(lattice, group);
    this.unsummed.push([group, lattice.range, level + 1]);
    return true;
  }

  private async addPairs(group: Group, range: number, binades: number): Promise<void> {
    const { kappa, dimension } = this.spec;
    const machine = await this.machine();
    const kernel = this.scheme.split.near(Math.sqrt(kappa) * range);
    // The free-space logarithm is in the user's units, and the table's in those of the range.
    const offset = dimension === 2 && kappa === 0 ? Math.log(range) / (2 * Math.PI) : 0;
    const regular = [kernel.regular[0] + offset, kernel.regular[1], 0] as const;
    this.expect(machine.near(kernel.table(binades), range, group, this.waiting), group, (batch) =>
      addCloseTerms(group, batch, kernel, regular, range, 2 ** (-binades / 2), this.coincide),
    );
  }

  private get waiting(): number {
    return this.pending.reduce((count, { group }) => count + group.rows.length, 0);
  }

  private async machine(): Promise<Machine> {
    const ready = this.plan.ready(this.scheme, this.points);
    if (this.waiting > IN_FLIGHT || !ready) await this.collect();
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
  const [u, x, y, z] = units;
  // Unrolled, so that the cache misses of several rows overlap.
  for (let i = 0, from = 0; i < rows.length; i++, from += width) {
    const to = size * rows[i];
    totals[to] += u * sums[from];
    totals[to + 1] += x * sums[from + 1];
    totals[to + 2] += y * sums[from + 2];
    if (size > 3) totals[to + 3] += z * sums[from + 3];
  }
}

// One side of the surface: its box, its potential, and the f64 state of a solve.
import { sequence, type Step, type Vector } from '../../kernels/backend.js';
import type { Matrix, SparseData } from '../../kernels/products.js';
import { clear, update } from '../../kernels/vectors.js';
import { planInverse, planLoad, planSubtract, type Box, type Lift } from '../box/box.js';
import { sampleField } from '../box/data.js';
import { maxNorm } from '../linear/norms.js';
import type { Mirror } from '../linear/refine.js';
import { addProduct, addTransposedProduct, RowBuilder } from '../linear/sparse.js';
import type { Context } from '../method.js';
import type { SideSpec } from '../problem/spec.js';
import { addChargeRows, sourceCharges } from './charges.js';
import { valueAt, type Material } from './conditions.js';
import type { Gauge } from './floating.js';
import { particularPart, type Particular } from './particular.js';
import type { Patches } from './patches.js';
import {
  planPotential,
  storeSparse,
  twins,
  type Extension,
  type Potential,
  type Twins,
} from './potential.js';
import type { Regions } from './regions.js';
import { SourceFit } from './source.js';
import { traceCorrection } from './traces.js';

/** What the sides have in common. They take turns with one field. */
export interface Shared {
  readonly context: Context;
  readonly patches: Patches;
  readonly field: Mirror;
  readonly splineData: SparseData;
  readonly spline: Twins<Matrix>;
  readonly misfit: Twins<Matrix>;
}

export interface SidePlan extends Material {
  readonly box: Box;
  /** The side on which the problem's walls lie. The other has zero Dirichlet walls of its own. */
  readonly ownsWalls: boolean;
  readonly extension: Extension;
  readonly gauges: readonly Gauge[];
  readonly regions: Regions | undefined;
}

export class Side {
  /** The value of `Cloud.inside` on this side. */
  readonly inside: 0 | 1;
  readonly potential: Twins<Potential>;
  /** On the device: the readings of Cauchy data alone. */
  readonly apply: Step;

  /** The right side that the field does not yet account for. */
  readonly residual: Vector;
  /** The Cauchy data so far, the readings that they and the source give, and the field at the band. */
  readonly cauchy: Float64Array;
  readonly readings: Float64Array;
  readonly bandField: Float64Array;
  /** By gauge, the sum of the sizes of the source's terms. */
  grossCharges: Float64Array = new Float64Array(0);

  private readonly context: Context;
  private readonly patches: Patches;
  private readonly field: Mirror;
  private readonly steps: Record<'inverse' | 'probe' | 'correct' | 'stage' | 'settle' | 'read', Step>;
  private readonly loadWalls: ReturnType<typeof planLoad>;
  private sourceFit?: SourceFit;
  private particular?: Particular;

  constructor(
    shared: Shared,
    readonly plan: SidePlan,
  ) {
    const { context, patches, field, spline, misfit } = shared;
    const { host, device } = context;
    const { sign, box, extension, gauges, regions } = plan;
    const { cloud, band } = patches;
    [this.context, this.patches, this.field] = [context, patches, field];
    const inside = (this.inside = sign > 0 ? 1 : 0);

    const commutator = band.commutator(box.operator, sign, patches.places);
    const correction = traceCorrection(patches, shared.splineData, sign);
    addChargeRows(correction, patches, commutator, gauges, regions);
    const matrices = {
      extension,
      spline,
      misfit,
      commutator: storeSparse(context, commutator),
      correction: storeSparse(context, correction.finish()),
    };
    this.potential = twins(context, (workspace, which) =>
      planPotential(workspace, which, matrices, gauges.length),
    );
    const { host: exact, device: fast } = this.potential;

    this.residual = host.vector(cloud.grid.size);
    this.cauchy = new Float64Array(exact.cauchy.length);
    this.readings = new Float64Array(exact.readings.length);
    this.bandField = new Float64Array(band.size);
    this.loadWalls = planLoad(host, box, field.host, this.residual, (node) => cloud.inside[node] === inside);

    const inverse = planInverse(device, box, field.device);
    const read = exact.read(field.host);
    this.apply = sequence(
      fast.extend,
      clear(device, field.device),
      fast.correct(field.device),
      inverse,
      fast.read(field.device),
    );
    this.steps = {
      inverse,
      probe: sequence(
        inverse,
        clear(device, fast.readings),
        spline.device.product(field.device, 1, fast.readings),
      ),
      correct: exact.correct(this.residual),
      stage: update(host, 1, this.residual, 0, field.host),
      settle: planSubtract(host, box, field.host, this.residual),
      read,
    };
  }

  /**
   * Starts a solve from the source, the walls and the known Cauchy data, with the field zero but for
   * its wall values. `relief` gives a uniform source to take off in each region.
   */
  load({ f, walls }: SideSpec, cauchy: Float64Array, relief?: (region: number) => number): Lift {
    const { host } = this.context;
    const { box, beta, gauges, regions } = this.plan;
    const { grid, inside } = this.patches.cloud;
    const F = host.view(this.field.host);
    const scale = box.unit ** 2 / beta;
    sampleField(grid, f, scale, F, { mask: inside, value: this.inside });
    for (let node = 0; relief && node < F.length; node++)
      if (inside[node] === this.inside) F[node] -= scale * relief(regions?.ofNode[node] ?? 0);

    const lift = this.loadWalls(this.plan.ownsWalls ? walls : [], (load) => {
      const { net, gross } = sourceCharges(grid, box.operator, gauges, regions, F, load);
      this.readings.fill(0).set(net, cauchy.length);
      this.grossCharges = gross;
    });
    this.cauchy.fill(0);
    this.bandField.fill(0);

    const atPoint = (p: number): number =>
      scale * (valueAt(this.patches.cloud, f, p, 0) - (relief?.(regions?.ofPoint[p] ?? 0) ?? 0));
    const uniform = relief || f.constant === undefined ? undefined : scale * f.constant;
    // To interpolate nodal values at the surface would read them on the other side.
    const particular = uniform === 0 ? undefined : this.addSource(F, f.nodal ? undefined : atPoint, uniform);
    this.particular = particular;
    this.addCauchy(cauchy, particular?.local);
    F.fill(0);
    lift.nodes.forEach((node, m) => (F[node] = lift.values[m]));
    this.addReadings();
    return lift;
  }

  /** Sets the device's readings to those that the residual, over `unit`, would add. */
  probe(unit: number): void {
    const { host, device } = this.context;
    device.write(this.field.device, host.view(this.residual), 1 / unit);
    this.steps.probe();
  }

  /** Takes on more Cauchy data, solves the box, and adds the result to `values`. Returns its size. */
  async advance(cauchy: Float64Array, values: Float64Array): Promise<{ change: number; size: number }> {
    const { host, device } = this.context;
    const { field, steps, bandField } = this;
    const { band, cloud } = this.patches;
    this.addCauchy(cauchy);
    steps.stage();
    const unit = (device !== host && maxNorm(host.view(field.host))) || 1;
    field.upload(unit);
    steps.inverse();
    await field.download(unit);
    steps.settle();
    this.addReadings();

    const v = host.view(field.host);
    for (let slot = 0; slot < bandField.length; slot++) bandField[slot] += v[band.nodes[slot]];
    return accumulate(v, cloud.inside, this.inside, values);
  }

  /** How far the extension misses the Cauchy data at each point. */
  misfits(): Float64Array {
    const { host } = this.context;
    const { band, cloud, places } = this.patches;
    const exact = this.potential.host;
    host.write(exact.cauchy, this.cauchy);
    exact.extend();
    const local = host.view(exact.local);
    const miss = (datum: number): number => {
      const place = places[band.nodes.length + datum];
      return Math.abs(local[place] + (this.particular?.local[place] ?? 0) - this.cauchy[datum]);
    };
    return new Float64Array(cloud.count).map((_, p) => miss(p) + miss(cloud.count + p));
  }

  /** The extension of Cauchy data, source included, as monomial coefficients patch by patch. */
  polynomials(cauchy: Float64Array): Float64Array {
    const { host } = this.context;
    const exact = this.potential.host;
    const { width, homogeneous } = this.plan.extension.basis;
    const terms = this.patches.monomials.count;
    host.write(exact.cauchy, cauchy);
    exact.extend();
    const coefficients = host.view(exact.coefficients);
    const out = this.particular?.polynomials.slice() ?? new Float64Array(this.patches.count * terms);
    for (let patch = 0; patch < this.patches.count; patch++)
      addTransposedProduct(homogeneous, coefficients.subarray(patch * width), out.subarray(patch * terms));
    return out;
  }

  private addCauchy(cauchy: Float64Array, particular?: Float64Array): void {
    const { host } = this.context;
    const exact = this.potential.host;
    addInto(this.cauchy, cauchy);
    host.write(exact.cauchy, cauchy);
    exact.extend();
    if (particular) addInto(host.view(exact.local), particular);
    this.steps.correct();
  }

  private addReadings(): void {
    this.steps.read();
    addInto(this.readings, this.context.host.view(this.potential.host.readings));
  }

  /** The right side is chi M F = M (chi F) - (M chi - chi M) F, and the last term needs F past the surface. */
  private addSource(F: Float64Array, atPoint?: (p: number) => number, uniform?: number): Particular {
    const { host } = this.context;
    const { patches } = this;
    const { band, cloud, places } = patches;
    const { box, sign, k, extension, gauges, regions } = this.plan;
    const { source, ...particular } = particularPart(
      extension.basis,
      host.view(extension.fitValues),
      (table, patch) => {
        if (uniform !== undefined) return [uniform];
        // Where k matters, F is about k u, and needs the degree that u does.
        const degree = Math.max(patches.monomials.degree - 2, k > 1e-3 ? this.context.order : 0);
        this.sourceFit ??= new SourceFit(patches, this.inside, degree);
        return this.sourceFit.fit(table, patch, F, atPoint);
      },
    );
    if (box.operator.mass === 0) return particular;

    for (let slot = 0; slot < band.size; slot++)
      if (cloud.inside[band.nodes[slot]] === this.inside) source[places[slot]] = F[band.nodes[slot]];
    const mass = { ...box.operator, weights: box.operator.weights.map(() => 0), shift: 1 };
    const commutator = band.commutator(mass, -sign, places);
    const terms = new Float64Array(commutator.targets.length);
    addProduct(commutator, source, terms);
    const residual = host.view(this.residual);
    commutator.targets.forEach((node, row) => (residual[node] += terms[row]));
    const charges = addChargeRows(new RowBuilder(), patches, commutator, gauges, regions).finish();
    addProduct(charges, source, this.readings.subarray(this.cauchy.length));
    return particular;
  }
}

function addInto(sum: Float64Array, terms: Float64Array): void {
  for (let i = 0; i < sum.length; i++) sum[i] += terms[i];
}

/** values += v where the mask is `own`; gives the largest entry of each there. */
function accumulate(
  v: Float64Array,
  mask: Uint8Array,
  own: number,
  values: Float64Array,
): { change: number; size: number } {
  let change = 0;
  let size = 0;
  for (let node = 0; node < v.length; node++) {
    if (mask[node] !== own) continue;
    change = Math.max(change, Math.abs(v[node]));
    size = Math.max(size, Math.abs((values[node] += v[node])));
  }
  return { change, size };
}

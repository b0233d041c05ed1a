// One implicit substep of all patches, on the device.
//
// With F the heights' rate and J its exact Jacobian, (1 - g dt J) k = dt F and (1 - g dt J) l = k give the
// change g k + (1 - g) l. For g = 1 - 1 / sqrt 2 this Rosenbrock step is L-stable and of second order.
// A sweep takes the directions in turn: a family's rims from the others' latest values, then its patches
// by over-relaxation. So the patches come to match at the new time, as in Schwarz's method.
import type { Step, Vector, Workspace } from '../../../kernels/backend.js';
import { relaxation, type Relaxation } from '../../../kernels/relaxation.js';
import { clear, update } from '../../../kernels/vectors.js';
import type { Context } from '../../method.js';
import type { Net } from './net.js';
import { CORNERS, EAST, NORTH, OVERLAP, RIM, SOUTH, STRAY, WEST, type Patches } from './patches.js';

const GAMMA = 1 - Math.SQRT1_2;
/** Beyond the sweeps that the rate of over-relaxation calls for: for the rims, and the slow start. */
const SPARE = 1.25;
/** The round-off in a sweep, in units of epsilon. */
const NOISE = 50;
/** A point's group, if it needs no row. */
const IDLE = 255;

/** The factor of over-relaxation, where Jacobi's iteration would converge at the given rate. */
const overRelaxation = (rate: number): number => 2 / (1 + Math.sqrt(1 - rate * rate));

export class ImplicitStep {
  /** Of the heights, after `solve`. It is 0 at rim points that no stencil holds. */
  readonly changes: Float64Array;
  sweeps = 0;
  private readonly device: Workspace;
  private readonly tolerance: number;
  private readonly rows: Relaxation;
  private readonly columns: Int32Array;
  private readonly weights: Float64Array;
  /** Rows that can run together: for each family, those without a stencil, then each colour of lines. */
  private readonly groups: Uint8Array;
  private readonly starts: Int32Array;
  private readonly cursors: Int32Array;
  /** dt F, k and l, on the device and on the host. */
  private readonly vectors: Vector[];
  private readonly values: Float64Array[];
  private readonly stages: { guess: Step; relax: ReturnType<Relaxation['on']> }[];

  constructor(
    { device, tolerance }: Context,
    dimension: number,
    private readonly patches: Patches,
  ) {
    const { width } = patches;
    const capacity = patches.roles.length;
    this.device = device;
    this.tolerance = Math.max(tolerance, NOISE * device.epsilon);
    this.rows = relaxation(device, capacity, width);
    this.columns = new Int32Array(width * capacity);
    this.weights = new Float64Array((width + 1) * capacity);
    this.groups = new Uint8Array(capacity);
    this.starts = new Int32Array(dimension * (2 * dimension - 1) + 1);
    this.cursors = this.starts.slice();
    this.changes = new Float64Array(capacity);
    this.vectors = [0, 1, 2].map(() => device.vector(capacity));
    this.values = this.vectors.map(() => new Float64Array(capacity));
    const [load, k, l] = this.vectors;
    this.stages = [
      { guess: clear(device, k), relax: this.rows.on(load, k) },
      { guess: update(device, 1, k, 0, l), relax: this.rows.on(k, l) },
    ];
  }

  /** Says whether the tolerance was met. The sweeps are counted beforehand, so one read is enough. */
  async solve(net: Net, dt: number): Promise<boolean> {
    const { device, starts, vectors, values, tolerance } = this;
    this.group(net);
    this.assemble(net, dt);
    device.write(vectors[0], values[0]);

    const coupling = 2 * GAMMA * dt;
    const rate = Math.max(overRelaxation(coupling / (1 + coupling)) - 1, Math.min(coupling, 0.1));
    const sweeps = Math.ceil((SPARE * Math.log(tolerance)) / Math.log(rate)) + 1;
    for (const { guess, relax } of this.stages) {
      guess();
      for (let sweep = 0; sweep < sweeps; sweep++)
        for (let g = 1; g < starts.length; g++) relax(starts[g - 1], starts[g] - starts[g - 1]);
    }
    this.sweeps += 2 * sweeps;
    await Promise.all([1, 2].map((stage) => device.read(vectors[stage], values[stage])));

    const [load, k, l] = values;
    let size = 0;
    for (let p = 0; p < net.count; p++) {
      this.changes[p] = GAMMA * k[p] + (1 - GAMMA) * l[p];
      size = Math.max(size, Math.abs(k[p]));
    }
    return Math.max(this.defect(load, k), this.defect(k, l)) <= tolerance * size;
  }

  private group(net: Net): void {
    const { groups, starts } = this;
    const { roles, stencils, width } = this.patches;
    const { dimension } = net.lattice;
    const perFamily = 2 * dimension - 1;
    groups.fill(IDLE, 0, net.count);
    for (let p = 0; p < net.count; p++) {
      const first = perFamily * net.axis(p);
      if (roles[p] === STRAY) groups[p] = first;
      if (roles[p] > OVERLAP) continue;
      let colour = 0;
      for (let k = 0; k < dimension - 1; k++) colour += (net.indices[3 * p + net.across(p, k)] & 1) << k;
      groups[p] = first + 1 + colour;
      for (let k = width * p + 1; k < width * (p + 1); k++)
        if (roles[stencils[k]] === RIM) groups[stencils[k]] = first;
    }
    starts.fill(0);
    for (let p = 0; p < net.count; p++) if (groups[p] !== IDLE) starts[groups[p] + 1]++;
    for (let g = 1; g < starts.length; g++) starts[g] += starts[g - 1];
  }

  private assemble(net: Net, dt: number): void {
    const { patches, groups, cursors, columns, weights } = this;
    const { roles, rates, stencils, donors, width } = patches;
    const [load] = this.values;
    const count = this.starts[this.starts.length - 1];
    cursors.set(this.starts);
    weights.fill(0, 0, (width + 1) * count);
    for (let p = 0; p < net.count; p++) {
      load[p] = roles[p] === RIM ? 0 : dt * rates[p];
      if (groups[p] === IDLE) continue;
      const row = cursors[groups[p]]++;
      const at = (width + 1) * row;
      for (let k = 0; k < width; k++)
        columns[width * row + k] = roles[p] > OVERLAP ? p : stencils[width * p + k];
      if (roles[p] === STRAY) weights[at + width] = 1;
      else if (roles[p] !== RIM) this.linearise(p, net.lattice.dimension, GAMMA * dt, at);
      else
        for (let end = 0; end < 2; end++) {
          // A rim point moves as far along the normal as its donors do.
          const donor = (columns[width * row + 1 + end] = donors[2 * p + end]);
          const share = 1 - Math.abs(net.heights[p] - net.floor(p) - end);
          weights[at + 1 + end] = (share * patches.facing(net, donor)) / patches.facingMidway(net, p, dt);
        }
    }
    this.rows.load(columns.subarray(0, width * count), weights.subarray(0, (width + 1) * count));
  }

  /** The row of 1 - tau J, solved for its own point and over-relaxed. */
  private linearise(p: number, dimension: number, tau: number, at: number): void {
    const { weights } = this;
    const { derivatives, rates, width } = this.patches;
    const u = derivatives[5 * p];
    const v = derivatives[5 * p + 1];
    const uv = derivatives[5 * p + 3];
    const factor = tau / ((dimension - 1) * (1 + u * u + v * v));
    const alongU = factor * (1 + v * v);
    const alongV = factor * (1 + u * u) * (dimension - 2);
    const trace = (dimension - 1) * rates[p];
    const driftU = factor * (u * (derivatives[5 * p + 4] - trace) - v * uv);
    const driftV = factor * (v * (derivatives[5 * p + 2] - trace) - u * uv);
    const diagonal = 1 + 2 * (alongU + alongV);
    const omega = overRelaxation(1 - 1 / diagonal);
    const gain = omega / diagonal;

    weights[at] = 1 - omega;
    weights[at + width] = gain;
    weights[at + WEST] = gain * (alongU - driftU);
    weights[at + EAST] = gain * (alongU + driftU);
    if (dimension === 2) return;
    weights[at + SOUTH] = gain * (alongV - driftV);
    weights[at + NORTH] = gain * (alongV + driftV);
    for (let corner = 0; corner < 4; corner++)
      weights[at + CORNERS + corner] = (corner % 3 ? 0.5 : -0.5) * gain * factor * u * v;
  }

  /** The most that any row would still change x. */
  private defect(b: Float64Array, x: Float64Array): number {
    const { columns, weights, starts } = this;
    const { width } = this.patches;
    let most = 0;
    for (let row = 0; row < starts[starts.length - 1]; row++) {
      const own = columns[width * row];
      let sum = weights[(width + 1) * row + width] * b[own] - x[own];
      for (let k = width * row; k < width * (row + 1); k++) sum += weights[k + row] * x[columns[k]];
      most = Math.max(most, Math.abs(sum));
    }
    return most;
  }
}

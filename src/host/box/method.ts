// Problems with no geometry: one box solve, and as many more as the device's precision calls for.
import type { Step, Vector } from '../../kernels/backend.js';
import { GreenfieldError } from '../../kernels/errors.js';
import { sampleGrid } from '../linear/lagrange.js';
import { maxNorm } from '../linear/norms.js';
import { mirror, refine, type Mirror, type Round } from '../linear/refine.js';
import type { Context, Method, MethodPlan, Outcome, Progress } from '../method.js';
import type { Field, SideSpec, Spec } from '../problem/spec.js';
import { isBalanced, netSource } from './balance.js';
import { describeBox, planInverse, planLoad, planSubtract, type Box, type Lift } from './box.js';
import { constantOf, sampleField } from './data.js';
import { addConstant, centre, finiteOnWalls, trapezoidMean } from './sums.js';

export const planBox: Method = ({ grid, sides: [{ walls, beta, kappa }] }, context) =>
  new BoxPlan(describeBox(grid, walls, constantOf(beta), constantOf(kappa), context.order), context);

/** The f64 residual, and the steps that start it and keep it up to date. */
interface Ledger {
  readonly residual: Vector;
  readonly load: ReturnType<typeof planLoad>;
  readonly subtract: Step;
}

class BoxPlan implements MethodPlan {
  /** Holds the source, and then each right side and its solution. */
  private readonly field: Mirror;
  private readonly inverse: Step;
  /**
   * With only Neumann and periodic walls, constants have the eigenvalue `shift`, which may be zero
   * or tiny. So the mean is split off here, and the device solves for the rest.
   */
  private readonly splitsMean: boolean;
  private lazyLedger?: Ledger;

  constructor(
    private readonly box: Box,
    private readonly context: Context,
  ) {
    const { host, device } = context;
    this.field = mirror(context, host.vector(box.grid.size));
    this.splitsMean = box.ends.flat().every((end) => end === 'neumann' || end === 'periodic');
    const seen = this.splitsMean ? dropLostShift(box, device.epsilon) : box;
    this.inverse = planInverse(device, seen, this.field.device);
  }

  async solve(spec: Spec, values: Float64Array, report: (progress: Progress) => void): Promise<Outcome> {
    const { box, context } = this;
    const [side] = spec.sides;
    const bare = this.bareSource(side, values);
    const lift = bare ? undefined : this.load(side);
    const mean = this.splitsMean ? this.removeMean(this.ledger.residual) : 0;
    const imbalance = box.singular ? netSource(box, mean) : 0;
    const warnings = lift?.warnings ?? [];
    if (imbalance !== 0 && !isBalanced(box, this.view(this.field.host), side.walls, mean))
      warnings.push(unbalanced(imbalance));
    const constant = box.singular || mean === 0 ? 0 : mean / box.operator.shift;

    let rounds = 0;
    const iterations = await refine(context, async (reduction) => {
      report({ stage: 'solve', iterations: rounds, error: context.tolerance / reduction });
      if (++rounds === 1) return this.firstRound(side.f, bare, values);
      if (rounds === 2 && bare) this.sample(side.f, this.ledger.residual);
      // What the mean left behind may be mere round-off of it, which is not worth refining.
      return this.laterRound(values, Math.abs(constant || mean));
    });

    if (box.singular) centre(values);
    else if (constant !== 0) addConstant(values, constant);
    if (!Number.isFinite(constant)) throw overflow();
    lift?.nodes.forEach((node, i) => (values[node] = lift.values[i]));
    return {
      iterations,
      warnings,
      imbalance,
      normalise: box.singular ? centre : undefined,
      sample: (point) => sampleGrid(box.grid, values, point),
    };
  }

  /** The user's array, if it is the right side as it stands and the solution will not overwrite it. */
  private bareSource({ f: { nodal }, walls }: SideSpec, values: Float64Array): Float64Array | undefined {
    const { grid, operator, open } = this.box;
    if (!nodal || operator.mass > 0 || open || this.splitsMean || nodal.buffer === values.buffer)
      return undefined;
    const quiet = walls.every((pair) => pair.every((wall) => !('g' in wall) || wall.g.constant === 0));
    return quiet && finiteOnWalls(grid, nodal) ? nodal : undefined;
  }

  private load({ f, walls }: SideSpec): Lift {
    const { load } = this.ledger;
    this.sample(f, this.field.host);
    return load(walls);
  }

  /** The first correction is the whole solution, so its relative size is known without a pass. */
  private async firstRound(f: Field, bare: Float64Array | undefined, values: Float64Array): Promise<Round> {
    const { host } = this.context;
    if (bare) host.write(this.field.host, bare, this.sourceScale);
    else host.write(this.field.host, this.view(this.ledger.residual));
    await this.invert();
    await host.read(this.field.host, values);

    // A NaN anywhere in the source reaches every unknown, such as node (1, 1, 1).
    if (!Number.isFinite(values[this.box.grid.strides.reduce((node, stride) => node + stride)])) {
      this.sample(f, this.field.host);
      throw overflow();
    }
    return { change: 1, size: 1, leftover: 0 };
  }

  /** Reports the change relative to the solution, which is taken to be at least `least` in size. */
  private async laterRound(values: Float64Array, least: number): Promise<Round> {
    const { device, host, tolerance } = this.context;
    const gain = roundOffGain(this.box);
    const reach = gain * host.epsilon;
    if (reach > tolerance) {
      const message = `with one open axis and this kappa, refinement reaches ${reach.toExponential(0)}, not ${tolerance}`;
      throw new GreenfieldError('convergence', message, 'tolerance');
    }
    const { residual, subtract } = this.ledger;
    subtract();
    if (this.splitsMean) this.removeMean(residual);
    host.write(this.field.host, this.view(residual));
    await this.invert();
    const correction = this.view(this.field.host);
    for (let node = 0; node < values.length; node++) values[node] += correction[node];
    const change = maxNorm(correction);
    const size = Math.max(maxNorm(values), least);
    return { change: change === 0 ? 0 : change / size, size: 1, leftover: gain * device.epsilon };
  }

  /** field <- A^-1 field. Only a copy to the device needs a unit. Zero and NaN stay as they are. */
  private async invert(): Promise<void> {
    const { field } = this;
    const unit = field.device === field.host ? 1 : maxNorm(this.view(field.host));
    if (unit === 0) return;
    if (!Number.isFinite(unit)) return void this.view(field.host).fill(NaN);
    field.upload(unit);
    this.inverse();
    await field.download(unit);
    if (this.splitsMean && !this.box.singular) this.removeMean(field.host);
  }

  private removeMean(vector: Vector): number {
    const periodic = this.box.ends.map(([end]) => end === 'periodic');
    const mean = trapezoidMean(this.box.grid, periodic, this.view(vector));
    addConstant(this.view(vector), -mean);
    return mean;
  }

  /** Planned on first use: a bare source that one round solves needs none of it. */
  private get ledger(): Ledger {
    if (this.lazyLedger) return this.lazyLedger;
    const { box, field } = this;
    const { host } = this.context;
    const residual = host.vector(box.grid.size);
    const load = planLoad(host, box, field.host, residual);
    let step: Step | undefined;
    const subtract = (): void => (step ??= planSubtract(host, box, field.host, residual))();
    return (this.lazyLedger = { residual, load, subtract });
  }

  /** F / f */
  private get sourceScale(): number {
    return this.box.unit ** 2 / this.box.beta;
  }

  private sample(f: Field, into: Vector): void {
    sampleField(this.box.grid, f, this.sourceScale, this.view(into));
  }

  private view(vector: Vector): Float64Array {
    return this.context.host.view(vector);
  }
}

/** A shift that is lost in every eigenvalue but the mean's would only blow up the round-off in that. */
function dropLostShift(box: Box, epsilon: number): Box {
  const { axes, weights, shift } = box.operator;
  const lowest = Math.min(...axes.map(({ cells }, axis) => weights[axis] * (Math.PI / cells) ** 2));
  return shift > 10 * epsilon * lowest ? box : { ...box, operator: { ...box.operator, shift: 0 } };
}

/**
 * With one open axis and no Dirichlet wall, the Green function holds a constant 1 / (2 sqrt(shift)),
 * which magnifies the round-off in a residual.
 */
function roundOffGain({ ends, operator: { shift } }: Box): number {
  const isChannel =
    ends.filter((pair) => pair.includes('open')).length === 1 && !ends.flat().includes('dirichlet');
  return isChannel && shift > 0 ? 10 / Math.sqrt(shift) : 0;
}

function unbalanced(imbalance: number): string {
  const net = Number(imbalance.toPrecision(4));
  return `the data do not balance: f and the flow in through the walls add up to ${net}, which was removed as a uniform source`;
}

function overflow(): GreenfieldError {
  return new GreenfieldError('convergence', 'the solution overflowed');
}

// A step on the device, by Strang splitting: half a step of the kinetics, a whole one of conduction by the
// implicit midpoint rule, and the other half.
import { sequence, type Step, type Vector, type Workspace } from '../../../kernels/backend.js';
import type { Slot } from '../../../kernels/pointwise.js';
import { update } from '../../../kernels/vectors.js';
import type { Assignments } from '../../expression/assign.js';
import { add, apply, multiply, number, subtract, ZERO } from '../../expression/tree.js';
import type { Expression } from '../../expression/tree.js';
import type { Context } from '../../method.js';
import type { Setup } from '../model.js';
import { planCoupled, planOperator, planPotential, type Conduction } from './conduction.js';
import { react } from './kinetics.js';
import type { Layout } from './layout.js';
import type { Weights } from './modes.js';
import type { Settings } from './settings.js';
import type { Sources } from './sources.js';

/** The extracellular potential of the V in `next`, once `load` and then a stage have run. */
export interface Potential extends Conduction {
  readonly load: Step;
}

export class Splitting {
  /** A run of nodes for V and for each gate. */
  readonly state: Vector;
  /** The same after the step under way; between steps, a copy. */
  readonly next: Vector;
  readonly commit: Step;
  readonly revert: Step;
  readonly coupled: Conduction;
  /** What comes before the coupled solve, and after it. */
  readonly open: Step;
  readonly close: Step;
  private readonly device: Workspace;
  private readonly on: Assignments;
  /** The middle of each half step, and then the parameters. */
  private readonly scalars: Vector;
  private readonly operators: [inner: Weights, outer: Weights];
  /** What a right side is scaled by: 1 at regular nodes, and else the cell's volume. */
  private readonly share: Expression;

  constructor(
    private readonly setup: Setup,
    private readonly context: Context,
    private readonly layout: Layout,
    { intracellular, extracellular, capacitance, surfaceToVolume, kinetics }: Settings,
    private readonly sources: Sources,
  ) {
    const { grid, step, parameters } = setup;
    const device = (this.device = context.device);
    const on = (this.on = sources.on);
    const { names } = kinetics;
    const [state, next] = ([this.state, this.next] = [0, 1].map(() =>
      device.vector(names.length * grid.size),
    ));
    this.commit = update(device, 1, next, 0, state);
    this.revert = update(device, 1, state, 0, next);
    this.scalars = device.vector(2 + parameters.size);

    const tau = step / (2 * capacitance * surfaceToVolume);
    const weigh = (sigma: readonly number[]): Weights =>
      grid.spacing.map((h, a) => (tau * sigma[a]) / h ** 2);
    this.operators = [weigh(intracellular), weigh(extracellular)];
    this.coupled = planCoupled(context, layout, ...this.operators);

    const [shares, chart] = [Float64Array.from(layout.domain.active), device.vector(grid.size)];
    for (const [node, { volume }] of layout.irregular) shares[node] = volume;
    device.write(chart, shares);
    this.share = on.entry({ vector: chart });

    const slots = (vector: Vector): Slot[] => names.map((_, k) => ({ vector, offset: k * grid.size }));
    const entries = (vector: Vector): Expression[] => slots(vector).map((slot) => on.entry(slot));
    const halfStep = (half: number, values: Expression[]): Expression[] =>
      react(kinetics, this.symbols(half), values, step / 2).map((value) => this.within(value));
    const stores = (values: Expression[]): [Slot, Expression][] =>
      slots(next).map((slot, k) => [slot, values[k]]);
    const [w, phi] = this.coupled.fields.map((vector) => ({ vector }));

    const [before, ...gatesBefore] = entries(state);
    const opened = halfStep(0, [sources.reset(before), ...gatesBefore]);
    this.open = on.plan(
      ...stores(opened),
      [w, multiply(this.share, add(opened[0], sources.charge('membrane')))],
      [phi, multiply(this.share, sources.charge('extracellular'))],
    );
    const [between, ...gatesBetween] = entries(next);
    this.close = on.plan(
      ...stores(halfStep(1, [subtract(multiply(number(2), on.entry(w)), between), ...gatesBetween])),
    );
  }

  /** Sends the time at which a step begins, and the parameters. */
  send(time: number, parameters: ReadonlyMap<string, number>): void {
    const { step } = this.setup;
    const values = [...this.setup.parameters.keys()].map((name) => parameters.get(name) as number);
    this.device.write(this.scalars, Float64Array.of(time + step / 4, time + (3 * step) / 4, ...values));
  }

  planPotential(): Potential {
    const { device, on, layout, operators } = this;
    const potential = planPotential(this.context, layout, ...operators);
    const [voltage, phi] = [{ vector: device.vector(layout.grid.size) }, { vector: potential.fields[0] }];
    const source = multiply(this.share, this.sources.presentCharge());
    const load = sequence(
      on.plan([voltage, on.entry({ vector: this.next })]),
      planOperator(device, layout, operators[0], voltage.vector, phi.vector),
      on.plan([phi, this.within(subtract(source, on.entry(phi)))]),
    );
    return { ...potential, load };
  }

  /** Zero at the nodes that are not active, even where the value is NaN. */
  private within(value: Expression): Expression {
    return apply('if', apply('>', this.share, ZERO), value, ZERO);
  }

  private symbols(half: number): Map<string, Expression> {
    const scalar = (offset: number): Expression => this.on.scalar({ vector: this.scalars, offset });
    const parameters = [...this.setup.parameters.keys()].map((name, p) => [name, scalar(2 + p)] as const);
    return new Map([...this.on.coordinates(this.layout.grid), ['t', scalar(half)], ...parameters]);
  }
}

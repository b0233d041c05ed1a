// The membrane's law in one implicit stage, point by point. With X eliminated, the current is an increasing
// function of the new voltage:
//
//   I(v) = C (v - V0) / h + (SL + (Sir - SL) X(v)) v,    X(v) = X0 + (B(v) - X0) h / (tau + h)
//
// It is too steep to linearise at the voltage V that a guess of the potential has. So the guess's pair
// (V, J), J being its current, slides to the law along the load line I(v) = J - load (v - V).
// Conductances and currents are in units of that load.
import type { Step, Vector, Workspace } from '../../../kernels/backend.js';
import type { Slot } from '../../../kernels/pointwise.js';
import { Assignments, substitute } from '../../expression/assign.js';
import { parseExpression } from '../../expression/parse.js';
import { number, type Expression } from '../../expression/tree.js';
import type { Law } from './laws.js';
import type { Site } from './space.js';

/** Of the logarithm of the voltage. Newton's method finishes. */
const BISECTIONS = 18;
const NEWTON_STEPS = 2;

const CONSTANTS = [
  'charging',
  'leak',
  'pores',
  'threshold',
  'steepness',
  'opening',
  'resealing',
  'planned',
] as const;

type Symbols = Record<string, Expression>;

function formula(source: string, symbols: Symbols): Expression {
  const tree = parseExpression(source, { variables: Object.keys(symbols) }, 'membrane');
  return substitute(tree, new Map(Object.entries(symbols)));
}

/** The symbols, and then each definition in turn. */
function define(symbols: Symbols, definitions: Record<string, string>): Symbols {
  const all = { ...symbols };
  for (const [name, source] of Object.entries(definitions)) all[name] = formula(source, all);
  return all;
}

/** At the voltage v. The exponent is cut off within the range of f32. */
const LAW = {
  B: '1 / (1 + exp(min(2 * steepness * (threshold - abs(v)), 80)))',
  rate: 'if(B > X0, opening, resealing)',
  X: 'X0 + rate * (B - X0)',
  S: 'leak + pores * X',
  I: 'charging * (v - V0) + S * v',
  slope: 'charging + S + pores * rate * 2 * steepness * B * (1 - B) * abs(v)',
};

/** The voltage at which the load line meets the law. */
function operatingPoint(symbols: Symbols, isLinear: boolean): Expression {
  let search = define(symbols, {
    drive: 'V + J + charging * V0',
    ratio: '1 + pores / (1 + charging + leak)',
    low: 'drive / (1 + charging + leak + pores)',
  });
  if (isLinear) return search.low;
  for (let k = 0; k < BISECTIONS; k++)
    search = define(search, {
      ratio: 'sqrt(ratio)',
      v: 'low * ratio',
      ...LAW,
      low: 'if((1 + charging + S) * abs(v) < abs(drive), v, low)',
    });
  search = { ...search, v: search.low };
  for (let k = 0; k < NEWTON_STEPS; k++)
    search = define(search, { ...LAW, next: 'v - (v - V + I - J) / (1 + slope)', v: 'next' });
  return search.v;
}

export class Membrane {
  /** V and then X: of the last step, of the stage's start (V0 and X0), and of the present guess. */
  readonly state: Vector;
  readonly base: Vector;
  readonly result: Vector;
  /** What the conductor gives: V and J of a guess or of a direction. */
  readonly voltage: Vector;
  readonly current: Vector;
  /** What it gets: the term that turns the row of a current into that of the law. */
  readonly term: Vector;
  /** After the second stage: about the step's error in V, had it been of first order; over the threshold. */
  readonly haste: Vector;
  /** Sets `result` and `term`. */
  readonly evaluate: Step;
  /** Sets `term` to its derivative along a direction. */
  readonly linearise: Step;
  /** From the first stage's `result` to the second stage's `base`. */
  readonly extrapolate: Step;
  readonly judge: Step;
  private readonly constants: Vector;

  /** The second stage starts `reach` times as far from the state as the first one ended. */
  constructor(
    private readonly device: Workspace,
    private readonly sites: readonly Site[],
    { isLinear, reach, finest }: { isLinear: boolean; reach: number; finest: number },
  ) {
    const count = sites.length;
    const vectors = (runs: number[]): Vector[] => runs.map((run) => device.vector(run * count));
    const [state, base, result, constants] = vectors([2, 2, 2, CONSTANTS.length]);
    const [voltage, current, term, haste, kept] = vectors([1, 1, 1, 1, 2]);
    [this.state, this.base, this.result, this.constants] = [state, base, result, constants];
    [this.voltage, this.current, this.term, this.haste] = [voltage, current, term, haste];

    const on = new Assignments(device, [count]);
    const slot = (vector: Vector, run = 0): Slot => ({ vector, offset: run * count });
    const named = (vector: Vector, names: readonly string[]): [string, Expression][] =>
      names.map((name, run) => [name, on.entry(slot(vector, run))]);
    const symbols: Symbols = Object.fromEntries([
      ...named(constants, CONSTANTS),
      ...named(state, ['oldV', 'oldX']),
      ...named(base, ['V0', 'X0']),
      ...named(result, ['newV']),
      ...named(voltage, ['V']),
      ...named(current, ['J']),
      ...named(kept, ['G', 'opened']),
      ['reach', number(reach)],
      ['finest', number(finest)],
    ]);
    const plan = (using: Symbols, ...assignments: [Slot, string][]): Step =>
      on.plan(...assignments.map(([to, source]) => [to, formula(source, using)] as const));

    // The row becomes J - planned V, as the preconditioner has it, wherever the law's slope is the planned one.
    const point = define(
      { ...symbols, v: operatingPoint(symbols, isLinear) },
      { ...LAW, excess: 'J - I - slope * (V - v)' },
    );
    this.evaluate = plan(
      point,
      [slot(term), '(1 + planned) / (1 + slope) * excess - J'],
      // A difference formula magnifies the error of a guess, so its current counts for less here.
      [slot(result), 'V + excess / (finest + slope)'],
      [slot(result, 1), 'min(max(X, 0), 1)'],
      [slot(kept), 'slope'],
      [slot(kept, 1), 'B'],
    );
    this.linearise = plan(symbols, [slot(term), '(1 + planned) / (1 + G) * (J - G * V) - J']);
    // X goes no further than to where it was heading, so it stays in [0, 1] for any step.
    this.extrapolate = plan(
      symbols,
      [slot(base), 'oldV + reach * (newV - oldV)'],
      [slot(base, 1), 'oldX + min(reach * if(opened > oldX, opening, resealing), 1) * (opened - oldX)'],
    );
    this.judge = plan(symbols, [slot(haste), '(pores > 0) * (newV - V0 - (V0 - oldV) / reach) / threshold']);
  }

  /** `laws` are by cell. */
  impose(laws: readonly Law[]): void {
    const { sites } = this;
    const values = new Float64Array(this.constants.length);
    CONSTANTS.forEach((name, run) =>
      sites.forEach(({ cell }, k) => (values[run * sites.length + k] = laws[cell][name])),
    );
    this.device.write(this.constants, values);
  }
}

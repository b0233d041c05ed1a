// The membrane at one point: Cm V_t = -current, and a rate for each gate.
import { substitute } from '../../expression/assign.js';
import { differentiate } from '../../expression/differentiate.js';
import { parseExpression } from '../../expression/parse.js';
import { add, apply, divide, multiply, number, ONE, ZERO } from '../../expression/tree.js';
import type { Expression } from '../../expression/tree.js';
import { expected, isObject, namesIn, readObject, refuse } from '../../problem/check.js';
import type { Reader } from '../read.js';

export interface Kinetics {
  /** V, and then the gates. */
  readonly names: readonly string[];
  /** The time derivative of each, in those names, space, time and the parameters. */
  readonly rates: readonly Expression[];
}

const FITZHUGH_NAGUMO = {
  constants: { H: 100, theta: 0.25, alpha: 0.25, zeta: 1 },
  formulas: ['H*(q - V*(V - theta)*(1 - V))', 'alpha*V - zeta*q'],
};
const CONSTANTS = Object.keys(FITZHUGH_NAGUMO.constants);

export function readKinetics(value: unknown = {}, capacitance: number, read: Reader): Kinetics {
  const fields = readObject(value, 'kinetics', [...CONSTANTS, 'current', 'gates']);
  read.name('V', 'parameters.V');
  const kinetics = (names: string[], [current, ...rates]: Expression[]): Kinetics => ({
    names,
    rates: [multiply(number(-1 / capacitance), current), ...rates],
  });

  if (fields.current === undefined && fields.gates === undefined) {
    const names = ['V', read.name('q', 'parameters.q')];
    const constants = new Map(
      Object.entries(FITZHUGH_NAGUMO.constants).map(([name, usual]) => [
        name,
        read.formula(fields[name] ?? usual, `kinetics.${name}`),
      ]),
    );
    const scope = { variables: [...names, ...CONSTANTS] };
    const parse = (source: string): Expression => parseExpression(source, scope, 'kinetics');
    return kinetics(
      names,
      FITZHUGH_NAGUMO.formulas.map((source) => substitute(parse(source), constants)),
    );
  }

  const { current, gates = {} } = fields;
  for (const name of namesIn(fields))
    if (CONSTANTS.includes(name))
      refuse(`kinetics.${name}`, 'belongs to FitzHugh-Nagumo; your own kinetics can use parameters');
  if (!isObject(gates)) expected('kinetics.gates', 'an object with the rate of each gate', gates);
  const own = namesIn(gates).map((name) => {
    if (name === 'V' || name === 'phi') refuse(`kinetics.gates.${name}`, 'is the name of a potential');
    return read.name(name, `kinetics.gates.${name}`);
  });
  const names = ['V', ...own];
  return kinetics(names, [
    read.formula(current, 'kinetics.current', names),
    ...own.map((name) => read.formula(gates[name], `kinetics.gates.${name}`, names)),
  ]);
}

/**
 * The values a time h later; `symbols` has space, the parameters and the middle of that time.
 *
 * This is the second-order Rush-Larsen scheme (Sundnes, Artebrant, Skavhaug and Tveito), with rational
 * functions for its exponentials. Each variable's own decay is implicit, and is damped however fast it is.
 */
export function react(
  { names, rates }: Kinetics,
  symbols: ReadonlyMap<string, Expression>,
  values: readonly Expression[],
  h: number,
): Expression[] {
  const slopes = rates.map((rate, k) => differentiate(rate, names[k]));
  /** For each variable: its change, and its rate of decay if it has one, both times `span`. */
  const linearise = (at: readonly Expression[], span: number): Expression[][] => {
    const all = new Map([...symbols, ...names.map((name, k) => [name, at[k]] as const)]);
    return rates.map((rate, k) => {
      const decay = multiply(number(-span), substitute(slopes[k], all));
      return [
        multiply(number(span), substitute(rate, all)),
        apply('if', apply('>', decay, ZERO), decay, ZERO),
      ];
    });
  };
  const leads = linearise(values, h / 2).map(([change, z]) => multiply(change, divide(ONE, add(ONE, z))));
  const middle = values.map((value, k) => add(value, leads[k]));
  return linearise(middle, h).map(([change, z], k) => {
    // (1 - exp(-z)) / z, with 1 + z + z^2/2 for exp(z).
    const top = add(ONE, multiply(number(0.5), z));
    const factor = divide(top, add(ONE, multiply(z, top)));
    return add(values[k], multiply(factor, add(change, multiply(z, leads[k]))));
  });
}

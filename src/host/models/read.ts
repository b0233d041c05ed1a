// Reads a model's own fields. They are as in a problem, but expressions may use `parameters` and the time.
import { FUNCTIONS } from '../../kernels/arithmetic/operators.js';
import { substitute } from '../expression/assign.js';
import { parseExpression, type Scope } from '../expression/parse.js';
import { fold, number, type Expression } from '../expression/tree.js';
import { AXIS_NAMES } from '../grid.js';
import { expected, refuse } from '../problem/check.js';
import { readCondition, readWalls } from '../problem/conditions.js';
import { readGeometry } from '../problem/shape.js';
import type { Condition, Geometry, Wall, Walls } from '../problem/spec.js';
import type { StatedCondition } from '../problem/statement.js';
import { NORMAL_NAMES, readValue, scopeOf, termOf } from '../problem/value.js';
import type { Ambit, Place, Term } from '../problem/value.js';
import type { Setup } from './model.js';

const RESERVED = [...AXIS_NAMES, ...NORMAL_NAMES, 't', 'pi', 'e', 'exact', ...Object.keys(FUNCTIONS)];

/** Refuses a name that an expression could not use, or that has a meaning already. */
export function checkName(name: string, path: string): void {
  if (!/^[A-Za-z]\w*$/.test(name)) refuse(path, 'a name is a letter, and then letters, digits or _');
  if (RESERVED.includes(name)) refuse(path, `"${name}" already has a meaning in expressions`);
}

/** Whether the expression depends on a variable, such as t. A user's function may depend on any. */
export function uses(expression: Expression, name: string): boolean {
  return fold<boolean>(
    expression,
    (node, inner) =>
      node.kind === 'external' || (node.kind === 'variable' && node.name === name) || inner.includes(true),
  );
}

const RANGES = {
  finite: (): boolean => true,
  positive: (value: number): boolean => value > 0,
  'zero or more': (value: number): boolean => value >= 0,
};

/** In all that it reads but a `formula`, the parameters are replaced by their values. */
export class Reader {
  /** The parameters that have been replaced. */
  private readonly fixed = new Set<string>();

  constructor(private readonly setup: Pick<Setup, 'grid' | 'parameters'>) {}

  /** Whether all that was read, formulas apart, holds for these parameters too. */
  holdsFor(parameters: ReadonlyMap<string, number>): boolean {
    return [...this.fixed].every((name) => parameters.get(name) === this.setup.parameters.get(name));
  }

  /** Checks a name that the user gives to a species or the like. */
  name(name: string, path: string): string {
    checkName(name, path);
    if (this.setup.parameters.has(name)) refuse(path, `"${name}" is also the name of a parameter`);
    return name;
  }

  /** A number, or an expression in the parameters. */
  constant(value: unknown, path: string, range: keyof typeof RANGES = 'finite'): number {
    if (typeof value !== 'number' && typeof value !== 'string')
      expected(path, 'a number, or an expression in the parameters', value);
    const absent = new Map([...AXIS_NAMES, 't'].map((name) => [name, 'this value is a constant']));
    const result =
      typeof value === 'number'
        ? value
        : (termOf(this.parse(value, { variables: [], absent }, path), path).constant as number);
    if (!Number.isFinite(result)) refuse(path, `must be finite, not ${result}`);
    if (!RANGES[range](result)) refuse(path, `must be ${range}, not ${result}`);
    return result;
  }

  /** A value in space and time; t is the seventh argument of its `at`. */
  value(value: unknown, path: string, place: Place = 'volume'): Term {
    return readValue(value, path, this.ambit(['t']), place);
  }

  /** A value in space alone. */
  steady(value: unknown, path: string, place: Place = 'volume'): Term {
    return readValue(value, path, this.ambit([]), place);
  }

  /** An expression for the backend, in space, time and `names`. The parameters stay variables. */
  formula(value: unknown, path: string, names: readonly string[] = [], place: Place = 'volume'): Expression {
    if (typeof value === 'number') return number(this.constant(value, path));
    if (typeof value !== 'string') expected(path, 'a number or an expression', value);
    const { grid, parameters } = this.setup;
    const { variables, absent } = scopeOf(grid, place);
    return parseExpression(
      value,
      { variables: [...names, ...variables, 't', ...parameters.keys()], absent },
      path,
    );
  }

  geometry(value: unknown, path: string): Geometry {
    return readGeometry(value, path, this.ambit([]));
  }

  /** Its g may depend on time, but not the alpha of a Robin condition. */
  condition(value: unknown, path: string): Condition {
    return filled(readCondition(value, path, this.ambit(['t'])));
  }

  /** A wall that is left out has a zero condition of the kind `unstated`. None is open. */
  walls(value: unknown, path: string, unstated: 'dirichlet' | 'neumann' = 'dirichlet'): Walls {
    return readWalls(value, this.ambit(['t']), undefined, path).map((pair) => {
      const [lower, upper] = pair.map((wall): Wall => {
        if (wall.kind === 'open') refuse(path, 'a simulation has no open walls');
        if (!('g' in wall)) return wall;
        const isUnstated = wall.kind === 'dirichlet' && 'required' in wall.g && !wall.g.required;
        return isUnstated ? { kind: unstated, g: termOf(number(0), wall.g.path) } : filled(wall);
      });
      return [lower, upper];
    });
  }

  private ambit(more: readonly string[]): Ambit {
    return {
      ...this.setup.grid,
      parse: (source, { variables, absent = [] }, path) => {
        const reasons = new Map([...absent, ['t', 'this value cannot depend on time']]);
        return this.parse(source, { variables: [...variables, ...more], absent: reasons }, path);
      },
    };
  }

  private parse(source: string, { variables, absent }: Scope, path: string): Expression {
    const { parameters } = this.setup;
    const tree = parseExpression(source, { variables: [...variables, ...parameters.keys()], absent }, path);
    const used = [...parameters].filter(([name]) => uses(tree, name));
    for (const [name] of used) this.fixed.add(name);
    return substitute(tree, new Map(used.map(([name, value]) => [name, number(value)])));
  }
}

function filled(condition: StatedCondition): Condition {
  const { g } = condition;
  if (!('expression' in g)) refuse(g.path, 'needs a value');
  if (condition.kind === 'robin') {
    const { source, expression, path } = condition.alpha;
    if (typeof source === 'string' && uses(expression, 't')) refuse(path, 'cannot depend on time');
  }
  return { ...condition, g };
}

// Expressions as assignments to vectors on a backend.
import type { Step, Workspace } from '../../kernels/backend.js';
import { pointwise, type Input, type Operation, type Slot } from '../../kernels/pointwise.js';
import { AXIS_NAMES, type Grid } from '../grid.js';
import { toProgram } from './program.js';
import { add, apply, fold, multiply, number, variable, type Expression } from './tree.js';

/** Puts expressions in place of variables, and simplifies. */
export function substitute(expression: Expression, values: ReadonlyMap<string, Expression>): Expression {
  return fold<Expression>(expression, (node, operands) => {
    if (node.kind === 'apply') return apply(node.operator, ...operands);
    return (node.kind === 'variable' && values.get(node.name)) || node;
  });
}

/** Makes leaves of expressions from what a backend holds, and plans assignments of such expressions. */
export class Assignments {
  private readonly inputs = new Map<string, Input>();

  /** `shape` is the number of items along each axis. */
  constructor(
    private readonly device: Workspace,
    private readonly shape: readonly number[],
  ) {}

  /** Entry i of the slot, at item i. */
  entry(slot: Slot): Expression {
    return this.leaf({ kind: 'entry', ...slot });
  }

  /** The first entry of the slot, at every item. */
  scalar(slot: Slot): Expression {
    return this.leaf({ kind: 'scalar', ...slot });
  }

  index(axis: number): Expression {
    return this.leaf({ kind: 'index', axis });
  }

  /** x, y and z, where the items are the nodes of a grid. */
  coordinates({ origin, spacing }: Grid): [name: string, value: Expression][] {
    return spacing.map((h, axis) => [
      AXIS_NAMES[axis],
      add(number(origin[axis]), multiply(number(h), this.index(axis))),
    ]);
  }

  /** All right sides are computed before any is stored. Their only variables are this object's leaves. */
  plan(...assignments: (readonly [to: Slot, value: Expression])[]): Step {
    const { instructions, results } = toProgram(...assignments.map(([, value]) => value));
    const operations = instructions.map((instruction): Operation => {
      if (instruction.kind === 'number' || instruction.kind === 'apply') return instruction;
      const input = instruction.kind === 'variable' && this.inputs.get(instruction.name);
      if (!input) throw new RangeError('An assignment uses something that is not on the backend.');
      return input;
    });
    const stores = assignments.map(([to], k) => [to, results[k]] as const);
    return pointwise(this.device, { shape: this.shape, operations, stores });
  }

  private leaf(input: Input): Expression {
    // No user can write this name.
    const name = `#${this.inputs.size}`;
    this.inputs.set(name, input);
    return variable(name);
  }
}

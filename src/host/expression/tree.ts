// Expressions as immutable trees that may share subtrees. The constructors simplify as they build.
import { OPERATORS, type Operator } from '../../kernels/arithmetic/operators.js';

export type Expression =
  | { readonly kind: 'number'; readonly value: number }
  | { readonly kind: 'variable'; readonly name: string }
  | { readonly kind: 'apply'; readonly operator: Operator; readonly operands: readonly Expression[] }
  | External;

/** A function that we cannot see into. It is called with all the variables, in their order. */
export interface External {
  readonly kind: 'external';
  readonly at: (...variables: number[]) => number;
  readonly derivative: (variable: string) => Expression;
}

export function number(value: number): Expression {
  return { kind: 'number', value };
}

export function variable(name: string): Expression {
  return { kind: 'variable', name };
}

export const ZERO = number(0);
export const ONE = number(1);

/** The value of an expression that is a plain number. */
export function constantOf(expression: Expression): number | undefined {
  return expression.kind === 'number' ? expression.value : undefined;
}

/** The identities that keep derivatives small. As in algebra, 0 * a is 0 whatever a is. */
function simplify(operator: Operator, operands: readonly Expression[]): Expression | undefined {
  const [a, b, c] = operands;
  const [p, q, r] = operands.map(constantOf);
  switch (operator) {
    case '+':
      return p === 0 ? b : q === 0 ? a : undefined;
    case '-':
      return q === 0 ? a : p === 0 ? negate(b) : undefined;
    case '*':
      return p === 0 || q === 0 ? ZERO : p === 1 ? b : q === 1 ? a : undefined;
    case '/':
      return p === 0 ? ZERO : q === 1 ? a : undefined;
    case '^':
      return q === 0 ? ONE : q === 1 ? a : p === Math.E ? apply('exp', b) : undefined;
    case 'negate':
      return a.kind === 'apply' && a.operator === 'negate' ? a.operands[0] : undefined;
    case 'if':
      return p !== undefined ? (p ? b : c) : q !== undefined && q === r ? b : undefined;
    default:
      return undefined;
  }
}

export function apply(operator: Operator, ...operands: Expression[]): Expression {
  const values = operands.map(constantOf);
  if (values.every((value) => value !== undefined)) return number(OPERATORS[operator](...values));
  return simplify(operator, operands) ?? { kind: 'apply', operator, operands };
}

export const add = (a: Expression, b: Expression): Expression => apply('+', a, b);
export const subtract = (a: Expression, b: Expression): Expression => apply('-', a, b);
export const multiply = (a: Expression, b: Expression): Expression => apply('*', a, b);
export const divide = (a: Expression, b: Expression): Expression => apply('/', a, b);
export const negate = (a: Expression): Expression => apply('negate', a);
export const sum = (terms: readonly Expression[]): Expression => terms.reduce(add, ZERO);

/**
 * Computes a result for each node from those of its operands, once for a shared node. It keeps its
 * own stack, since a sum of thousands of terms is a tree as deep.
 */
export function fold<Result>(
  root: Expression,
  visit: (node: Expression, operands: Result[]) => Result,
): Result {
  const results = new Map<Expression, Result>();
  const resultOf = (node: Expression): Result => results.get(node) as Result;
  for (const stack = [root]; stack.length > 0;) {
    const node = stack[stack.length - 1];
    const operands = node.kind === 'apply' ? node.operands : [];
    const waiting = operands.find((operand) => !results.has(operand));
    if (waiting) stack.push(waiting);
    else {
      results.set(node, visit(node, operands.map(resultOf)));
      stack.pop();
    }
  }
  return resultOf(root);
}

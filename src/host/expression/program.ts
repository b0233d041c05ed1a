// An expression as straight-line code, in which nothing is computed twice. Code generators start here.
import type { Operator } from '../../kernels/arithmetic/operators.js';
import { constantOf, fold, type Expression } from './tree.js';

/** A leaf of the tree, or an operator applied to the results of earlier instructions. */
export type Instruction =
  | Exclude<Expression, { kind: 'apply' }>
  | { readonly kind: 'apply'; readonly operator: Operator; readonly operands: readonly number[] };

export interface Program {
  readonly instructions: readonly Instruction[];
  /** For each expression, the instruction that gives its value. */
  readonly results: readonly number[];
}

/** Whole and half powers up to this become products and a root, which are many times as fast as pow. */
const MAX_PRODUCT = 32;

export function toProgram(...expressions: Expression[]): Program {
  const instructions: Instruction[] = [];
  const known = new Map<unknown, number>();

  function emit(key: unknown, instruction: Instruction): number {
    if (!known.has(key)) known.set(key, instructions.push(instruction) - 1);
    return known.get(key) as number;
  }

  function operation(operator: Operator, ...operands: number[]): number {
    if (operator === '+' || operator === '*') operands.sort((a, b) => a - b);
    return emit(`${operator}(${operands})`, { kind: 'apply', operator, operands });
  }

  function power(base: number, exponent: number): number {
    if (exponent < 0) return operation('/', emit(1, { kind: 'number', value: 1 }), power(base, -exponent));
    if (exponent === 1) return base;
    if (exponent === 0.5) return operation('sqrt', base);
    const part = exponent % 1 || exponent % 2 || exponent / 2;
    return operation('*', power(base, part), power(base, exponent - part));
  }

  const visit = (node: Expression, operands: number[]): number => {
    if (node.kind === 'number') return emit(node.value, node);
    if (node.kind === 'variable') return emit(node.name, node);
    if (node.kind === 'external') return emit(node, node);
    const exponent = node.operator === '^' && constantOf(node.operands[1]);
    return exponent && Number.isInteger(2 * exponent) && Math.abs(exponent) <= MAX_PRODUCT
      ? power(operands[0], exponent)
      : operation(node.operator, ...operands);
  };
  return { instructions, results: expressions.map((expression) => fold(expression, visit)) };
}

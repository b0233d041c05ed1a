// Expressions as JavaScript functions. The generated code holds our own names and numbers, and no user text.
import { erf } from './erf.js';
import { COMPARISONS, type Operator } from './operators.js';
import { toProgram, type Instruction } from './program.js';
import type { Expression } from './tree.js';

export type Compiled = (...variables: number[]) => number;

function operationCode(operator: Operator, operands: string[]): string {
  const [a, b, c] = operands;
  switch (operator) {
    case '+':
    case '-':
    case '*':
    case '/':
      return `${a} ${operator} ${b}`;
    case '^':
      return `${a} ** ${b}`;
    case 'negate':
      return `-${a}`;
    case 'if':
      return `${a} ? ${b} : ${c}`;
    case 'erf':
      return `erf(${a})`;
    default:
      return operator in COMPARISONS ? `${a} ${operator} ${b} ? 1 : 0` : `Math.${operator}(${operands})`;
  }
}

/** A function of `variables`, in that order. They must include all that the expression uses. */
export function compile(expression: Expression, variables: readonly string[]): Compiled {
  const { instructions, result } = toProgram(expression);
  const parameters = variables.map((_, index) => `v${index}`);
  const externals: Compiled[] = [];

  function code(instruction: Instruction): string {
    switch (instruction.kind) {
      case 'number':
        return String(instruction.value);
      case 'variable':
        return parameters[variables.indexOf(instruction.name)];
      case 'external':
        return `externals[${externals.push(instruction.at) - 1}](${parameters})`;
      case 'apply':
        return operationCode(
          instruction.operator,
          instruction.operands.map((index) => `r${index}`),
        );
    }
  }

  const body = instructions.map((instruction, index) => `const r${index} = ${code(instruction)};\n`).join('');
  const source = `'use strict'; return (${parameters}) => {\n${body}return r${result};\n};`;
  return new Function('erf', 'externals', source)(erf, externals) as Compiled;
}

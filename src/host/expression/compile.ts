// Expressions as JavaScript functions. The generated code holds our own names and numbers, and no user text.
import { erf } from '../../kernels/arithmetic/erf.js';
import { operationCode } from '../../kernels/arithmetic/javascript.js';
import { toProgram, type Instruction } from './program.js';
import type { Expression } from './tree.js';

export type Compiled = (...variables: number[]) => number;

/** A function of `variables`, in that order. They must include all that the expression uses. */
export function compile(expression: Expression, variables: readonly string[]): Compiled {
  const { instructions, results } = toProgram(expression);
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
  const source = `'use strict'; return (${parameters}) => {\n${body}return r${results[0]};\n};`;
  return new Function('erf', 'externals', source)(erf, externals) as Compiled;
}

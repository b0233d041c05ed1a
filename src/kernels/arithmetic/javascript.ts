import { COMPARISONS, type Operator } from './operators.js';

/** One operation in JavaScript, on operands that are names. `erf` must be in scope. */
export function operationCode(operator: Operator, operands: string[]): string {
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

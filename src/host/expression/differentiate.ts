// Symbolic derivatives. At a kink (abs, min, max, if) they are those of the branch that is taken.
import type { Operator } from '../../kernels/arithmetic/operators.js';
import { add, apply, divide, fold, multiply, negate, number, ONE, subtract, ZERO } from './tree.js';
import type { Expression } from './tree.js';

const square = (a: Expression): Expression => apply('^', a, number(2));

/** The derivative of w = operator(a, b, c), from the derivatives of the operands. */
function chainRule(
  w: Expression,
  operator: Operator,
  [a, b]: readonly Expression[],
  [da, db, dc]: readonly Expression[],
): Expression {
  switch (operator) {
    case '+':
    case '-':
      return apply(operator, da, db);
    case 'negate':
      return negate(da);
    case '*':
      return add(multiply(da, b), multiply(a, db));
    case '/':
      return divide(subtract(da, multiply(w, db)), b);
    case '^':
      // With a constant exponent the second term vanishes, and with it the logarithm of a negative base.
      return add(
        multiply(multiply(b, apply('^', a, subtract(b, ONE))), da),
        multiply(multiply(w, apply('log', a)), db),
      );
    case 'sin':
      return multiply(apply('cos', a), da);
    case 'cos':
      return negate(multiply(apply('sin', a), da));
    case 'tan':
      return multiply(add(ONE, square(w)), da);
    case 'asin':
      return divide(da, apply('sqrt', subtract(ONE, square(a))));
    case 'acos':
      return negate(divide(da, apply('sqrt', subtract(ONE, square(a)))));
    case 'atan':
      return divide(da, add(ONE, square(a)));
    case 'atan2':
      return divide(subtract(multiply(da, b), multiply(a, db)), add(square(a), square(b)));
    case 'sinh':
      return multiply(apply('cosh', a), da);
    case 'cosh':
      return multiply(apply('sinh', a), da);
    case 'tanh':
      return multiply(subtract(ONE, square(w)), da);
    case 'exp':
      return multiply(w, da);
    case 'log':
      return divide(da, a);
    case 'sqrt':
      return divide(da, multiply(number(2), w));
    case 'erf':
      return multiply(multiply(number(2 / Math.sqrt(Math.PI)), apply('exp', negate(square(a)))), da);
    case 'abs':
      return multiply(apply('sign', a), da);
    // Select, never multiply by 0 or 1: the other branch may be NaN.
    case 'min':
      return apply('if', apply('<=', a, b), da, db);
    case 'max':
      return apply('if', apply('>=', a, b), da, db);
    case 'if':
      return apply('if', a, db, dc);
    case 'sign':
    case '<':
    case '<=':
    case '>':
    case '>=':
    case '==':
    case '!=':
      return ZERO;
  }
}

export function differentiate(expression: Expression, variable: string): Expression {
  return fold<Expression>(expression, (node, derivatives) => {
    switch (node.kind) {
      case 'number':
        return ZERO;
      case 'variable':
        return node.name === variable ? ONE : ZERO;
      case 'external':
        return node.derivative(variable);
      case 'apply':
        return chainRule(node, node.operator, node.operands, derivatives);
    }
  });
}

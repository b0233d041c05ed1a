import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { compile } from '../../src/host/expression/compile.js';
import { differentiate } from '../../src/host/expression/differentiate.js';
import { erf } from '../../src/kernels/arithmetic/erf.js';
import { OPERATORS } from '../../src/kernels/arithmetic/operators.js';
import { parseExpression } from '../../src/host/expression/parse.js';
import { toProgram } from '../../src/host/expression/program.js';
import { constantOf, fold } from '../../src/host/expression/tree.js';
import { GreenfieldError } from '../../src/kernels/errors.js';

const variables = ['x', 'y'];
const parse = (source: string) => parseExpression(source, { variables }, 'f');
const evaluate = (source: string, x = 0, y = 0) => compile(parse(source), variables)(x, y);
const operatorsOf = (source: string) =>
  toProgram(parse(source)).instructions.flatMap((step) => (step.kind === 'apply' ? [step.operator] : []));

describe('the language', () => {
  test.each([
    ['-x^2', -9],
    ['y^x^y', 512],
    ['y**x', 8],
    ['y^-x', 1 / 8],
    ['(-y)^x', -8],
    ['x - y - 1', 0],
    ['12/x/y', 2],
    ['1 + x*y', 7],
    ['x*-y', -6],
    ['x - -y', 5],
    ['+.5e1 + 2. + 1E-1*0', 7],
    ['(x > y) + (x <= y) + (x == 3) + (y != 2) + (x >= 3) + (x < 3)', 3],
    ['x + 1 > y*y', 0],
    ['if(x < y, log(-x), y)', 2],
    ['min(x, y, 1) + max(x, y)', 4],
    ['e^x', Math.exp(3)],
    ['atan2(y, x) + pi', Math.atan2(2, 3) + Math.PI],
    ['sign(y - x)*abs(y - x)', -1],
    [' x\n+\ty ', 5],
  ])('%j at (3, 2)', (source, value) => {
    expect(evaluate(source, 3, 2)).toBe(value);
    expect(constantOf(parse(source.replace(/\bx\b/g, '3').replace(/\by\b/g, '2')))).toBeCloseTo(value, 13);
  });

  test.each([
    ['', 'found the end at character 1'],
    ['sin(x', 'expected ")" but found the end at character 6'],
    ['x)', 'found ")" at character 2'],
    ['2x', 'at character 2; a product needs *'],
    ['x(y)', 'a product needs *'],
    ['x + * y', 'found "*" at character 5\n  x + * y\n      ^'],
    ['sqr(x)', 'unknown function "sqr" at character 1; did you mean "sqrt"?'],
    ['PI', 'did you mean "pi"?'],
    ['r', 'the names here are x, y, pi and e'],
    ['ln(x)', 'the natural logarithm is log'],
    ['sin x', 'expected "(" after sin'],
    ['atan2(x)', 'atan2 takes 2 arguments, not 1'],
    ['0 < x < 1', 'chained comparison'],
    ['x^2 = 1', 'compare with =='],
    ['constructor(x)', 'unknown function "constructor"'],
    ['__proto__', 'unknown name "__proto__"'],
    ['x; y', 'found ";"'],
    ['('.repeat(10_000), 'levels of nesting'],
    ['-'.repeat(10_000), 'levels of nesting'],
    ['x+'.repeat(100_000), 'too long'],
  ])('refuses mistake %#', (source, message) => {
    expect(() => parse(source)).toThrow(message);
    expect(() => parse(source)).toThrow(expect.objectContaining({ code: 'input', field: 'f' }));
  });

  test('any text is either an expression or an input error', () => {
    const pieces = fc.constantFrom(...'x y 1 .5 e ( ) , + - * / ^ < == sin if min " ` $ \\'.split(' '));
    fc.assert(
      fc.property(fc.array(pieces, { maxLength: 8 }), (parts) => {
        try {
          expect(typeof evaluate(parts.join(''), 0.3, 0.7)).toBe('number');
        } catch (error) {
          expect(error).toBeInstanceOf(GreenfieldError);
        }
      }),
      { seed: 1, numRuns: 2000 },
    );
  });

  test('a sum of thousands of terms is evaluated and differentiated', () => {
    const source = Array.from({ length: 5000 }, (_, i) => `${i}*x`).join(' + ');
    expect(evaluate(source, 1)).toBe((5000 * 4999) / 2);
    expect(constantOf(differentiate(parse(source), 'x'))).toBe((5000 * 4999) / 2);
  });

  test('variables may have any names', () => {
    const names = ['Math', 'r0', 'return'];
    expect(compile(parseExpression('abs(Math) + r0*return', { variables: names }), names)(-1, 2, 3)).toBe(7);
  });
});

describe('compiled code', () => {
  test('computes nothing twice', () => {
    expect(operatorsOf('sin(x*y) + sin(y*x)')).toEqual(['*', 'sin', '+']);
  });

  test('has products for small powers', () => {
    expect(operatorsOf('x^8')).toEqual(['*', '*', '*']);
    for (let exponent = -33; exponent <= 33; exponent += 0.5)
      expect(evaluate(`x^${exponent}`, 1.3) / 1.3 ** exponent).toBeCloseTo(1, 13);
  });

  test('agrees with a walk of the tree', () => {
    const { source } = fc.letrec<{ source: string }>((tie) => ({
      source: fc.oneof(
        { maxDepth: 4 },
        fc.constantFrom('x', 'y', '0', '1', '2.5', '-3'),
        fc
          .tuple(tie('source'), fc.constantFrom('+', '-', '*', '<', '>=', '!='), tie('source'))
          .map((parts) => `(${parts.join(' ')})`),
        fc
          .tuple(fc.constantFrom('-', 'sin', 'erf', 'abs'), tie('source'))
          .map(([name, a]) => `${name}(${a})`),
        fc.tuple(tie('source'), tie('source'), tie('source')).map((parts) => `if(${parts})`),
      ),
    }));
    fc.assert(
      fc.property(source, (text) => {
        const walked = fold<number>(parse(text), (node, operands) => {
          if (node.kind === 'apply') return OPERATORS[node.operator](...operands);
          return constantOf(node) ?? (node.kind === 'variable' && node.name === 'x' ? 0.3 : -0.7);
        });
        expect(evaluate(text, 0.3, -0.7) - walked).toBeCloseTo(0, 14);
      }),
      { seed: 1, numRuns: 300 },
    );
  });
});

describe('derivatives', () => {
  const unary = 'sin cos tan asin acos atan sinh cosh tanh exp log sqrt abs sign erf'.split(' ');
  test.each([
    ...unary.map((name) => `${name}(x*x + y/4)`),
    '-x/(y + x^2)',
    'x^y + y^x + x^x',
    '(x - 2)^3',
    'atan2(x*y, x - 1)',
    'min(x^2, y) + max(x^3, y*x)',
    'if(x < y, x^2, sqrt(-x))*(x > 0)',
  ])('of %s match differences', (source) => {
    const [x, y, h] = [0.4, 0.7, 1e-5];
    const difference = (evaluate(source, x + h, y) - evaluate(source, x - h, y)) / (2 * h);
    expect(compile(differentiate(parse(source), 'x'), variables)(x, y)).toBeCloseTo(difference, 8);
  });

  test('are simplified', () => {
    expect(constantOf(differentiate(parse('3*x + sin(y)^2'), 'x'))).toBe(3);
    expect(constantOf(differentiate(differentiate(parse('x^2 + x*y'), 'x'), 'x'))).toBe(2);
  });
});

test('erf is right to round-off', () => {
  // From the C library.
  const known = [
    [1e-300, 1.1283791670955126e-300],
    [0.1, 0.1124629160182849],
    [0.46, 0.4846553900016797],
    [0.47, 0.4937450508860821],
    [1, 0.8427007929497149],
    [2, 0.9953222650189527],
    [3.5, 0.9999992569016276],
    [4.5, 0.9999999998033839],
    [5.5, 0.9999999999999927],
  ];
  for (const [x, value] of known) {
    expect(Math.abs(erf(x) / value - 1)).toBeLessThan(2 * Number.EPSILON);
    expect(erf(-x)).toBe(-erf(x));
  }
  expect([erf(0), erf(Infinity), erf(NaN)]).toEqual([0, 1, NaN]);
});

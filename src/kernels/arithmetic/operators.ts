// What each operator of the language computes.
import { erf } from './erf.js';

/** The operators that users call by name. */
export const FUNCTIONS = {
  sin: Math.sin,
  cos: Math.cos,
  tan: Math.tan,
  asin: Math.asin,
  acos: Math.acos,
  atan: Math.atan,
  atan2: Math.atan2,
  sinh: Math.sinh,
  cosh: Math.cosh,
  tanh: Math.tanh,
  exp: Math.exp,
  log: Math.log,
  sqrt: Math.sqrt,
  abs: Math.abs,
  sign: Math.sign,
  min: Math.min,
  max: Math.max,
  erf,
  if: (condition: number, yes: number, no: number): number => (condition ? yes : no),
};

/** Each gives 1 or 0. */
export const COMPARISONS = {
  '<': (a: number, b: number): number => +(a < b),
  '<=': (a: number, b: number): number => +(a <= b),
  '>': (a: number, b: number): number => +(a > b),
  '>=': (a: number, b: number): number => +(a >= b),
  '==': (a: number, b: number): number => +(a === b),
  '!=': (a: number, b: number): number => +(a !== b),
};

const ARITHMETIC = {
  '+': (a: number, b: number): number => a + b,
  '-': (a: number, b: number): number => a - b,
  '*': (a: number, b: number): number => a * b,
  '/': (a: number, b: number): number => a / b,
  '^': Math.pow,
  negate: (a: number): number => -a,
};

export type FunctionName = keyof typeof FUNCTIONS;
export type Comparison = keyof typeof COMPARISONS;
export type Operator = FunctionName | Comparison | keyof typeof ARITHMETIC;

export const OPERATORS: Record<Operator, (...operands: number[]) => number> = {
  ...FUNCTIONS,
  ...COMPARISONS,
  ...ARITHMETIC,
};

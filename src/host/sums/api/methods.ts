// Picks the method of summation, and reads its options.
import { GreenfieldError } from '../../../kernels/errors.js';
import { readChoice, refuse } from '../../problem/check.js';
import { planEwald } from '../ewald.js';
import { planFeP3m, type FeP3mSettings } from '../fe-p3m/method.js';
import type { SumMethod } from '../spec.js';
import type { ParsedSum } from './problem.js';
import type { SumMethodName, SumOptions } from './types.js';

const DEFAULT_DEGREE = 3;

export function readSumMethod(
  options: SumOptions,
  { dirichlet }: ParsedSum,
): { name: SumMethodName; plan: SumMethod } {
  const { method = 'auto', degree = DEFAULT_DEGREE, elements } = options;
  // The method checks what the cast claims.
  if (readChoice(method, 'method', ['auto', 'ewald', 'fe-p3m']) === 'fe-p3m')
    return { name: 'fe-p3m', plan: planFeP3m({ degree, elements, dirichlet } as FeP3mSettings) };
  for (const name of ['degree', 'elements'] as const)
    if (options[name] !== undefined) refuse(name, 'is for the method fe-p3m; ewald takes only a tolerance');
  if (dirichlet)
    throw new GreenfieldError(
      'unsupported',
      'ewald holds walls at zero only; use the method fe-p3m',
      'walls',
    );
  return { name: 'ewald', plan: planEwald };
}

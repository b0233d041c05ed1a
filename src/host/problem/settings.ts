// Reads `method`, `order` and `tolerance`, and picks the method.
import { GreenfieldError } from '../../kernels/errors.js';
import { expected, readChoice, refuse } from './check.js';
import type { Settings } from './problem.js';
import type { Spec } from './spec.js';

export interface Choices {
  readonly method: 'kfbi' | 'box';
  readonly order: 2 | 4;
  readonly tolerance: number;
}

export const SETTING_NAMES = ['method', 'order', 'tolerance'];

export const DEFAULT_TOLERANCE = 1e-10;
const MIN_TOLERANCE = 1e-14;

/** Names that the interface reserves for methods which this release lacks. */
const RESERVED = [
  'immersed',
  'cisternino-weynans',
  'oevermann-klein',
  'wang-shi',
  'cao',
  'imib',
  'direct-iim',
  'fe-ie',
  'qbx',
  'green-identity',
  'mesh-quadrature',
];

function readMethod(value: unknown, spec: Spec): Choices['method'] {
  const name = readChoice(value, 'method', ['auto', 'kfbi', 'box', ...RESERVED]);
  const method = spec.geometry ? 'kfbi' : 'box';
  // With no surface to correct for, kfbi is the box solver.
  if (name === 'auto' || name === 'kfbi' || name === method) return method;
  const cause = name === 'box' ? 'box takes no geometry' : `${name} is not in this release`;
  throw new GreenfieldError('unsupported', `${cause}; use ${method} for this problem`, 'method');
}

export function readTolerance(value: unknown): number {
  if (typeof value !== 'number' || !(value > 0 && value < 1))
    expected('tolerance', 'a number between 0 and 1', value);
  if (value < MIN_TOLERANCE)
    refuse('tolerance', `f64 arithmetic can reach ${MIN_TOLERANCE}, but not ${value}`);
  return value;
}

/** The options win over the problem. */
export function readSettings(spec: Spec, problem: Settings, options: Settings): Choices {
  const order = options.order ?? problem.order ?? 4;
  return {
    method: readMethod(options.method ?? problem.method ?? 'auto', spec),
    order: order === 2 || order === 4 ? order : expected('order', '2 or 4', order),
    tolerance: readTolerance(options.tolerance ?? problem.tolerance ?? DEFAULT_TOLERANCE),
  };
}

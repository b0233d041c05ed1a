// Reads `method`, `order` and `tolerance`, and picks the method as far as that needs no look at the shape.
import { GreenfieldError } from '../../kernels/errors.js';
import { advice, checkAble, METHODS, unmet } from '../methods.js';
import { expected, readChoice, refuse } from './check.js';
import { needsOf, type Need } from './needs.js';
import type { ParsedSpec } from './parse.js';
import type { Settings } from './problem.js';

export interface Choices {
  /** A key of `METHODS`. */
  readonly method: string;
  readonly reason: string;
  /**
   * The part of `immersed`, which can do any problem: to be named when the method refuses the shape,
   * to take over then, or to take over a shape with corners as well.
   */
  readonly immersed?: 'advice' | 'reserve' | 'rival';
  readonly order: 2 | 4;
  readonly tolerance: number;
  readonly assemblesOnly?: boolean;
}

export const SETTING_NAMES = ['method', 'order', 'tolerance'];

export const DEFAULT_TOLERANCE = 1e-10;
const MIN_TOLERANCE = 1e-14;

/** Names that the interface reserves for methods which this release lacks. */
const RESERVED = ['fe-ie', 'qbx', 'green-identity', 'mesh-quadrature'];

/** Past this many nodes, corners are not worth the time and the memory that `immersed` takes. */
const MAX_RIVAL_NODES = 5e6;

function readMethod(
  value: unknown,
  needs: readonly Need[],
  nodes: number,
): Omit<Choices, 'order' | 'tolerance'> {
  const name = readChoice(value, 'method', ['auto', ...Object.keys(METHODS), ...RESERVED]);
  if (RESERVED.includes(name))
    throw new GreenfieldError(
      'unsupported',
      `${name} is not in this release; ${advice(name, needs)}`,
      'method',
    );
  const fast = needs.some(([ability]) => ability === 'geometry') ? 'kfbi' : 'box';
  const lack = unmet(fast, needs);
  if (name === 'auto' && lack)
    return { method: 'immersed', reason: `${lack[1]}: ${lack[2]}, which ${fast} cannot do` };

  // With no surface to correct for, kfbi is the box solver.
  const method = name === 'auto' || name === 'kfbi' ? fast : name;
  checkAble(method, needs);
  const isAdvised = method !== 'immersed';
  if (method === name) return { method, reason: 'asked for', immersed: isAdvised ? 'advice' : undefined };
  if (method === 'box') return { method, reason: 'constant coefficients and no geometry' };
  if (nodes > MAX_RIVAL_NODES)
    return { method, reason: 'constant coefficients on a large grid', immersed: 'reserve' };
  return { method, reason: 'constant coefficients, and a smooth shape within the box', immersed: 'rival' };
}

export function readTolerance(value: unknown): number {
  if (typeof value !== 'number' || !(value > 0 && value < 1))
    expected('tolerance', 'a number between 0 and 1', value);
  if (value < MIN_TOLERANCE)
    refuse('tolerance', `f64 arithmetic can reach ${MIN_TOLERANCE}, but not ${value}`);
  return value;
}

/** The options win over the problem. */
export function readSettings({ statement }: ParsedSpec, problem: Settings, options: Settings): Choices {
  const order = options.order ?? problem.order;
  if (order !== undefined && order !== 2 && order !== 4) expected('order', '2 or 4', order);
  const needs = [...needsOf(statement)];
  if (order === 4) needs.push(['order 4', 'order', 'is 4']);
  const choice = readMethod(options.method ?? problem.method ?? 'auto', needs, statement.grid.size);
  return {
    ...choice,
    order: order ?? (METHODS[choice.method].abilities.includes('order 4') ? 4 : 2),
    tolerance: readTolerance(options.tolerance ?? problem.tolerance ?? DEFAULT_TOLERANCE),
  };
}

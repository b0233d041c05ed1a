// Reads `geometry`.
import { GreenfieldError } from '../../kernels/errors.js';
import { compile } from '../expression/compile.js';
import { differentiate } from '../expression/differentiate.js';
import { parseExpression } from '../expression/parse.js';
import type { Expression } from '../expression/tree.js';
import { formatPoint } from '../grid.js';
import { expected, isList, isObject, namesIn, readObject, refuse } from './check.js';
import { differenced } from './differences.js';
import type { CurveFunction, Geometry } from './spec.js';
import { readValue, type Ambit } from './value.js';

const TURN = 2 * Math.PI;
/** The step in t for the tangent of a curve that is given by functions. */
const STEP = 1 / 1024;
/** The ends of a curve may be this many cells apart. */
const MAX_GAP = 1e-6;

function readCoordinate(value: unknown, path: string, { parse = parseExpression }: Ambit): Expression {
  if (typeof value === 'string') return parse(value, { variables: ['t'] }, path);
  if (typeof value !== 'function') expected(path, 'an expression in t, or a function of t', value);
  const periodic = (t: number): number => value(t < 0 ? t + TURN : t > TURN ? t - TURN : t);
  return differenced(periodic, new Map([['t', STEP]]));
}

function curveFunction(coordinates: Expression[]): CurveFunction {
  const [x, y] = coordinates.map((coordinate) => compile(coordinate, ['t']));
  return (t) => [x(t), y(t)];
}

function readCurve(value: unknown, path: string, grid: Ambit): Geometry {
  if (grid.dimension !== 2) refuse(path, 'a curve needs a box with 2 axes; in 3D, give a level set');
  if (!isList(value) || value.length !== 2) expected(path, '["x(t)", "y(t)"]', value);
  const coordinates = Array.from(value, (entry, axis) => readCoordinate(entry, `${path}[${axis}]`, grid));
  const at = curveFunction(coordinates);
  const [start, end] = [at(0), at(TURN)];
  if (![...start, ...end].every(Number.isFinite)) refuse(path, 'is not finite at t = 0 or at t = 2 pi');
  if (grid.spacing.some((h, axis) => Math.abs(end[axis] - start[axis]) > MAX_GAP * h))
    refuse(
      path,
      `is not closed: it is at ${formatPoint(start)} for t = 0, and ${formatPoint(end)} for t = 2 pi`,
    );
  return {
    kind: 'curve',
    path,
    at,
    tangent: curveFunction(coordinates.map((entry) => differentiate(entry, 't'))),
  };
}

export function readGeometry(value: unknown, path: string, grid: Ambit): Geometry {
  if (!isObject(value)) return { kind: 'level-set', level: readValue(value, path, grid, 'volume') };
  const fields = readObject(value, path, ['curve', 'file']);
  if (namesIn(fields).length !== 1) refuse(path, 'expected a level set, or one of curve and file');
  if (fields.curve !== undefined) return readCurve(fields.curve, `${path}.curve`, grid);
  const cause = 'shapes cannot be read from files; give a level set or a curve';
  throw new GreenfieldError('unsupported', cause, `${path}.file`);
}

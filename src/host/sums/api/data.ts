// Checks the charges of one sum. Float64Arrays are scanned, but not copied.
import { AXIS_NAMES } from '../../grid.js';
import { expected, isList, readObject, refuse } from '../../problem/check.js';
import { toFloat64 } from '../../problem/value.js';
import type { SumInput } from '../spec.js';
import type { ParsedSum } from './problem.js';

const FIELDS = ['positions', 'charges', 'dipoles', 'targets', 'excluded'];

/** A flat array, from that or from an array of rows. */
function readRows(value: unknown, path: string, width: number, noun: string): Float64Array {
  if (!isList(value)) expected(path, 'an array of numbers', value);
  if (width === 1 || !isList(value[0])) {
    if (value.length % width !== 0) expected(path, `${width} numbers for each ${noun}`, value);
    if (value instanceof Int32Array || value instanceof Float32Array) return new Float64Array(value);
    return toFloat64(value, path);
  }
  const flat = new Float64Array(width * value.length);
  for (let i = 0; i < value.length; i++) {
    const row = value[i];
    if (!isList(row) || row.length !== width) expected(`${path}[${i}]`, `${width} numbers`, row);
    for (let j = 0; j < width; j++) {
      const entry = row[j];
      flat[width * i + j] =
        typeof entry === 'number' ? entry : expected(`${path}[${i}][${j}]`, 'a number', entry);
    }
  }
  return flat;
}

/** "y of point 7" */
function entryName(index: number, width: number, noun: string): string {
  return `${width > 1 ? `${AXIS_NAMES[index % width]} of ` : ''}${noun} ${Math.floor(index / width)}`;
}

function readFinite(value: unknown, path: string, width: number, noun: string): Float64Array {
  const values = readRows(value, path, width, noun);
  for (let i = 0; i < values.length; i++)
    if (!Number.isFinite(values[i])) refuse(path, `${entryName(i, width, noun)} is ${values[i]}`);
  return values;
}

function readPoints(value: unknown, path: string, { dimension, box, walls }: ParsedSum): Float64Array {
  const points = readFinite(value, path, dimension, 'point');
  if (walls !== 'grounded') return points;
  box.forEach(([lower, upper], axis) => {
    for (let i = axis; i < points.length; i += dimension)
      if (points[i] < lower || points[i] > upper)
        refuse(
          path,
          `${entryName(i, dimension, 'point')} is ${points[i]}, outside the walls at ${lower} and ${upper}`,
        );
  });
  return points;
}

/** Each pair once, the lower index first. */
function readExcluded(value: unknown, count: number): Int32Array | undefined {
  const indices = readRows(value, 'excluded', 2, 'pair');
  for (let at = 0; at < indices.length; at++) {
    const index = indices[at];
    if (!(Number.isInteger(index) && index >= 0 && index < count))
      refuse(
        'excluded',
        `pair ${at >> 1} names point ${index}, but there are ${count} points, counted from 0`,
      );
  }
  const keys = new Float64Array(indices.length / 2);
  let sorted = true;
  for (let pair = 0; pair < keys.length; pair++) {
    const i = indices[2 * pair];
    const j = indices[2 * pair + 1];
    if (i === j) refuse('excluded', `pair ${pair} names point ${i} twice`);
    keys[pair] = Math.min(i, j) * count + Math.max(i, j);
    if (pair > 0 && keys[pair] < keys[pair - 1]) sorted = false;
  }
  if (!sorted) keys.sort();
  const pairs = new Int32Array(indices.length);
  let length = 0;
  for (let pair = 0; pair < keys.length; pair++) {
    if (pair > 0 && keys[pair] === keys[pair - 1]) continue;
    const lower = Math.floor(keys[pair] / count);
    pairs[length++] = lower;
    pairs[length++] = keys[pair] - lower * count;
  }
  return length > 0 ? pairs.subarray(0, length) : undefined;
}

export function readSumData(data: unknown, problem: ParsedSum): SumInput {
  const { dimension } = problem;
  const fields = readObject(data, 'data', FIELDS, '');
  const positions = readPoints(fields.positions, 'positions', problem);
  const count = positions.length / dimension;
  const readStrengths = (path: string, width: number, noun: string): Float64Array | undefined => {
    if (fields[path] === undefined) return undefined;
    const values = readFinite(fields[path], path, width, noun);
    if (values.length === width * count) return values;
    refuse(path, `has ${values.length / width}, but positions holds ${count} points in ${dimension}D`);
  };
  const charges = readStrengths('charges', 1, 'charge');
  const dipoles = readStrengths('dipoles', dimension, 'dipole');
  if (!charges && !dipoles) refuse('charges', 'missing; give charges, dipoles or both');
  const targets = fields.targets === undefined ? undefined : readPoints(fields.targets, 'targets', problem);
  const excluded = fields.excluded === undefined ? undefined : readExcluded(fields.excluded, count);
  if (excluded && targets) refuse('excluded', 'pairs up sources, so it cannot be given with targets');
  return { positions, charges: charges ?? new Float64Array(count), dipoles, targets, excluded };
}

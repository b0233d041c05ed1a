// Reads `box` and `cells`.
import { AXIS_NAMES, makeGrid, type Grid } from '../grid.js';
import { expected, isList, refuse } from './check.js';

/** No array holds more. */
const MAX_NODES = 2 ** 32;
/** A cell must span this many round-offs of its coordinates, or its nodes are not evenly spaced. */
const MIN_ULPS = 1024;

function readInterval(value: unknown, path: string): [number, number] {
  if (!isList(value) || value.length !== 2) expected(path, '[lower, upper]', value);
  const [lower, upper] = Array.from(value, (end, index) =>
    typeof end === 'number' && Number.isFinite(end)
      ? end
      : expected(`${path}[${index}]`, 'a finite number', end),
  );
  if (lower >= upper) refuse(path, `the lower end, ${lower}, must be below the upper end, ${upper}`);
  if (upper - lower === Infinity) refuse(path, 'its length overflows');
  return [lower, upper];
}

function readCount(value: unknown, path: string): number {
  const valid = typeof value === 'number' && Number.isInteger(value) && value >= 2;
  return valid ? value : expected(path, 'a whole number of at least 2', value);
}

function readCells(value: unknown, dimension: number): number[] {
  if (!isList(value)) return new Array<number>(dimension).fill(readCount(value, 'cells'));
  if (value.length !== dimension)
    expected('cells', `one number, or one for each of the ${dimension} axes`, value);
  return Array.from(value, (count, axis) => readCount(count, `cells[${axis}]`));
}

export function readBox(box: unknown): [number, number][] {
  if (!isList(box) || box.length < 2 || box.length > 3)
    expected('box', '[lower, upper] for each of 2 or 3 axes, such as [[-1, 1], [-1, 1]]', box);
  return Array.from(box, (interval, axis) => readInterval(interval, `box[${axis}]`));
}

export function readGrid(box: unknown, counts: unknown): Grid {
  const intervals = readBox(box);
  const cells = readCells(counts, intervals.length);
  const grid = makeGrid(
    cells,
    intervals.map(([lower]) => lower),
    intervals.map(([lower, upper], axis) => (upper - lower) / cells[axis]),
  );
  if (grid.size > MAX_NODES)
    refuse(
      'cells',
      `${cells.join(' x ')} cells have ${grid.size.toPrecision(2)} nodes, more than any array holds`,
    );
  intervals.forEach(([lower, upper], axis) => {
    if (grid.spacing[axis] <= MIN_ULPS * Number.EPSILON * Math.max(-lower, upper))
      refuse(
        `box[${axis}]`,
        `its cells are too small for f64 to tell apart at ${AXIS_NAMES[axis]} = ${upper}`,
      );
  });
  return grid;
}

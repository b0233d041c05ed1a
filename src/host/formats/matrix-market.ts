// NIST's Matrix Market format. Indices count from 1, and numbers are written with the digits that restore them.
import type { SparseData } from '../../kernels/products.js';
import { describe, refuse } from '../problem/check.js';
import { parseNumber } from './text.js';

/** Rows in one part of a file, so that a large matrix is never held as text. */
const PART = 1 << 12;

function* encodeRows(header: string, count: number, textOf: (row: number) => string): Iterable<Uint8Array> {
  const encoder = new TextEncoder();
  yield encoder.encode(`%%MatrixMarket matrix ${header}\n`);
  for (let first = 0; first < count; first += PART) {
    let text = '';
    for (let row = first; row < Math.min(first + PART, count); row++) text += textOf(row);
    yield encoder.encode(text);
  }
}

export function encodeMarketMatrix({ starts, columns, values }: SparseData): Iterable<Uint8Array> {
  const size = starts.length - 1;
  return encodeRows(`coordinate real general\n${size} ${size} ${values.length}`, size, (row) => {
    let text = '';
    for (let m = starts[row]; m < starts[row + 1]; m++) text += `${row + 1} ${columns[m] + 1} ${values[m]}\n`;
    return text;
  });
}

export function encodeMarketVector(vector: Float64Array): Iterable<Uint8Array> {
  return encodeRows(`array real general\n${vector.length} 1`, vector.length, (row) => `${vector[row]}\n`);
}

interface Line {
  readonly place: string;
  readonly numbers: number[];
}

/** The lines that are neither blank nor comments. */
function* linesOf(text: string, name: string): Generator<Line, undefined> {
  let number = 0;
  for (const [line] of text.matchAll(/^.*$/gm)) {
    const place = `${name}, line ${++number}`;
    const words = line.split('%', 1)[0].match(/\S+/g);
    const read = (word: string): number =>
      parseNumber(word) ?? refuse(place, `expected a finite number, not ${describe(word)}`);
    if (words) yield { place, numbers: words.map(read) };
  }
}

function isDense(text: string, name: string): boolean {
  const banner = /^\s*%%?MatrixMarket\s+matrix\s+(array|coordinate)\s+(\w+)/i.exec(text);
  if (!banner) refuse(name, 'expected a first line such as "%%MatrixMarket matrix array real general"');
  const [layout, field] = banner.slice(1).map((word) => word.toLowerCase());
  if (!['real', 'double', 'integer'].includes(field))
    refuse(name, `holds ${field} entries; expected real ones`);
  return layout === 'array';
}

/** One real column or row of `length` entries, dense or sparse. `name` is for messages. */
export function decodeMarketVector(text: string, name: string, length: number): Float64Array {
  const dense = isDense(text, name);
  const lines = linesOf(text, name);
  const sizes = lines.next().value ?? refuse(name, 'has no sizes: it is cut short');
  const [rows, columns, count = length] = sizes.numbers;
  if (sizes.numbers.length !== (dense ? 2 : 3))
    refuse(sizes.place, `expected the numbers of rows and columns${dense ? '' : ', and of entries'}`);
  if (Math.min(rows, columns) !== 1 || Math.max(rows, columns) !== length)
    refuse(name, `is ${rows} x ${columns}, but the solution of this problem is ${length} x 1`);

  const vector = new Float64Array(length);
  let found = 0;
  for (const { place, numbers } of lines) {
    if (found === count) refuse(place, `is past the ${count} entries that the file declares`);
    if (numbers.length !== (dense ? 1 : 3))
      refuse(place, dense ? 'expected one value' : 'expected a row, a column and a value');
    if (dense) vector[found] = numbers[0];
    else {
      const [row, column, value] = numbers;
      const fits = (index: number, last: number): boolean =>
        Number.isInteger(index) && index >= 1 && index <= last;
      if (!fits(row, rows) || !fits(column, columns))
        refuse(place, `(${row}, ${column}) is not an entry of a ${rows} x ${columns} matrix`);
      vector[row + column - 2] += value;
    }
    found++;
  }
  if (found !== count) refuse(name, `has ${found} of its ${count} entries: it is cut short`);
  return vector;
}

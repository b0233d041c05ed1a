// Tables of points, as CSV or as columns of plain text: rows of x y [z] q, or any columns under a header.
import { AXIS_NAMES } from '../grid.js';
import { expected, refuse } from '../problem/check.js';
import type { PointFile } from './points.js';
import { parseNumber } from './text.js';

/** A spreadsheet's #N/A or #REF! is a bad cell, not a comment. */
const COMMENT = /^\s*(#(?!N\/A|[A-Z/0]+[!?])|%|\/\/)/;
/** Loose, so that a first row with a bad number is refused, and not taken for a title. */
const NUMBER_LIKE = /^[+\u2212-]?([.,]?\d|(nan|inf|infinity)$)/;
const DIPOLE_NAMES = ['px', 'py', 'pz'];
const ROWS_PER_PART = 10_000;

/** The first of these that a row holds separates its cells. Commas and points may then both mark decimals. */
function separatorOf(line: string): string {
  const bare = line.replace(/"[^"]*"/g, '').trim();
  return [';', '|', '\t', ','].find((separator) => bare.includes(separator)) ?? ' ';
}

function cellsOf(line: string, separator: string): string[] {
  // Separators in quotes belong to a label, or to a number with a decimal comma.
  const bare = line.replace(/"([^"]*)"/g, (_, cell: string) =>
    cell.replace(/\s+/g, '').replace(/[,;|]/g, '.'),
  );
  const cells =
    separator === ' ' ? bare.trim().split(/\s+/) : bare.split(separator).map((cell) => cell.trim());
  while (cells.at(-1) === '') cells.pop();
  return cells;
}

/** "Charge (e)" is q. */
function columnNames(line: string): string[] {
  const header = line.replace(COMMENT, '').replace(/\s*(\(.*?\)|\[.*?\])/g, '');
  return cellsOf(header, separatorOf(header)).map((cell) => cell.toLowerCase().replace(/^charges?$/, 'q'));
}

function defaultNames(width: number, place: string, dimension?: number): string[] {
  const axes = dimension ?? Math.min(Math.max(width - 1, 2), 3);
  if (width === axes + 1 || width === dimension) return [...AXIS_NAMES.slice(0, axes), 'q'].slice(0, width);
  const wanted = dimension ? AXIS_NAMES.slice(0, dimension).join(' ') : 'x y q or x y z q';
  refuse(place, `has ${width} columns; expected ${wanted}, or a header that names the columns`);
}

/** The names of the columns, and the line of the first row. Titles may stand above a header. */
function findStart(lines: string[], name: string, dimension?: number): { names: string[]; first: number } {
  let names: string[] | undefined;
  for (const [index, line] of lines.entries()) {
    const words = columnNames(line);
    const place = `${name}:${index + 1}`;
    const numbers = words.filter((word) => NUMBER_LIKE.test(word)).length;
    if (numbers === 0 && words.includes('x') && words.includes('y')) {
      // A comment may be a header, as NumPy writes it, or prose.
      if (!COMMENT.test(line) || words.every((word) => word.length <= 2)) names = words;
    } else if (COMMENT.test(line) || words.length === 0) continue;
    else if (names) return { names, first: index };
    else if (2 * numbers >= words.length && numbers > 1)
      return { names: defaultNames(words.length, place, dimension), first: index };
  }
  return names ? { names, first: lines.length } : refuse(name, 'has no rows of numbers');
}

/** With a `dimension`, the points are targets, and need no charges. */
export function parseTable(text: string, name: string, dimension?: number): PointFile {
  const lines = text.split('\n');
  const { names, first } = findStart(lines, name, dimension);
  const axes = names.includes('z') ? 3 : 2;
  const hasDipoles = !dimension && DIPOLE_NAMES.some((column) => names.includes(column));
  const hasCharges = !dimension && (names.includes('q') || !hasDipoles);
  const groups = [
    AXIS_NAMES.slice(0, axes),
    hasCharges ? ['q'] : [],
    hasDipoles ? DIPOLE_NAMES.slice(0, axes) : [],
  ];
  for (const column of groups.flat()) {
    if (!names.includes(column)) refuse(name, `its header names no column ${column}`);
    if (names.indexOf(column) !== names.lastIndexOf(column)) refuse(name, `has two columns named ${column}`);
  }

  const separator = separatorOf(lines[first] ?? '');
  const values = groups.map((): number[] => []);
  for (let index = first; index < lines.length; index++) {
    if (COMMENT.test(lines[index])) continue;
    const cells = cellsOf(lines[index].replace(/\s#( .*)?$/, ''), separator);
    if (cells.length === 0) continue;
    const place = `${name}:${index + 1}`;
    if (cells.length > names.length || (separator === ' ' && cells.length < names.length))
      refuse(place, `has ${cells.length} columns; expected ${names.join(' ')}`);
    groups.forEach((columns, group) => {
      for (const column of columns) {
        const cell = cells[names.indexOf(column)];
        values[group].push(
          parseNumber(cell?.replace(',', '.') ?? '') ??
            expected(place, `a finite number for ${column}`, cell),
        );
      }
    });
  }
  const [positions, charges, dipoles] = values.map((list) => Float64Array.from(list));
  return {
    dimension: axes,
    positions,
    charges: hasCharges ? charges : undefined,
    dipoles: hasDipoles ? dipoles : undefined,
  };
}

/** The parts of a CSV file. Each group of columns is interleaved in one array. Numbers keep all digits. */
export function encodeCsv(
  groups: readonly { names: readonly string[]; values: Float64Array }[],
): Uint8Array[] {
  const encoder = new TextEncoder();
  const count = groups[0].values.length / groups[0].names.length;
  const row = (i: number): string =>
    groups
      .map(({ names: { length }, values }) => values.subarray(length * i, length * (i + 1)).join())
      .join();
  const parts = [encoder.encode(`${groups.flatMap(({ names }) => names).join()}\n`)];
  for (let first = 0; first < count; first += ROWS_PER_PART) {
    const rows = Array.from({ length: Math.min(ROWS_PER_PART, count - first) }, (_, i) => row(first + i));
    parts.push(encoder.encode(`${rows.join('\n')}\n`));
  }
  return parts;
}

// Files of points: PQR, or a table, told apart by their content.
import { parsePqr } from './pqr.js';
import { parseTable } from './table.js';

export interface PointFile {
  readonly dimension: number;
  readonly positions: Float64Array;
  readonly charges?: Float64Array;
  readonly dipoles?: Float64Array;
  /** The edges of a unit cell, and the angles between them in degrees. */
  readonly cell?: { readonly lengths: number[]; readonly angles: number[] };
}

/** `name` is for messages. With a `dimension`, the points are targets, and need no charges. */
export function parsePoints(text: string, name: string, dimension?: number): PointFile {
  const isPqr = /\.pqr$/i.test(name) || /^[ \t]*(ATOM|HETATM)[ \t]*\d/m.test(text);
  return isPqr ? parsePqr(text, name) : parseTable(text, name, dimension);
}

// PQR: the atom records of a PDB file, ending in x, y, z, charge and radius. Writers agree on no columns,
// and the chain is optional, so a record is read from its end.
import { expected, refuse } from '../problem/check.js';
import type { PointFile } from './points.js';
import { parseNumber } from './text.js';

/** Fixed columns touch before a minus sign, or after the three decimals of a coordinate. */
const SEAM = /\s+|(?<=[\d.])(?=-)|(?<=\.\d{3})(?=\d{4}\.)/;
const RESIDUE_NUMBER = /^[a-z]?-?\d+[a-z]?$/i;

function readAtom(record: string, place: string): number[] {
  const words = record.split(SEAM);
  // Some writers append the element.
  if (/^[a-z]{1,2}(\d[+-]?)?$/i.test(words[words.length - 1])) words.pop();
  const [residue, ...fields] = words.slice(-6);
  // With a column too few or too many, the residue's number is not where it should be.
  if (words.length < 7 || residue.includes('.') || !(fields[0].includes('.') || RESIDUE_NUMBER.test(residue)))
    refuse(place, 'expected the residue number, and then x, y, z, charge and radius');
  return fields.map((word) => parseNumber(word) ?? expected(place, 'a finite number', word));
}

function readCell(record: string, place: string): PointFile['cell'] {
  const words = record.split(SEAM).slice(1, 7);
  const numbers = [0, 1, 2, 3, 4, 5].map(
    (at) =>
      parseNumber(words[at] ?? '') ?? refuse(place, 'expected three edges and three angles after CRYST1'),
  );
  const [lengths, angles] = [numbers.slice(0, 3), numbers.slice(3)];
  // A structure that is no crystal has a cell of edge 1, or 0.
  return lengths.every((length) => length <= 1) ? undefined : { lengths, angles };
}

export function parsePqr(text: string, name: string): PointFile {
  if (/\.(pdb|ent)$/i.test(name)) refuse(name, 'a PDB file holds no charges; convert it, as with PDB2PQR');
  const [positions, charges]: number[][] = [[], []];
  let cell: PointFile['cell'];
  text.split('\n').forEach((line, index) => {
    const [record, place] = [line.trim(), `${name}:${index + 1}`];
    if (/^(ATOM|HETATM)/i.test(record)) {
      const [x, y, z, charge] = readAtom(record, place);
      positions.push(x, y, z);
      charges.push(charge);
    } else if (/^CRYST1/i.test(record)) cell = readCell(record, place);
    else if (/^MODEL\b/i.test(record) && charges.length > 0)
      refuse(place, 'a second model begins; keep one model in the file');
  });
  if (charges.length === 0) refuse(name, 'has no ATOM or HETATM records');
  return { dimension: 3, positions: Float64Array.from(positions), charges: Float64Array.from(charges), cell };
}

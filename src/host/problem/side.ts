// Reads `inside` and `outside`.
import type { Grid } from '../grid.js';
import { expected, isList, readObject, refuse } from './check.js';
import type { SideName } from './spec.js';
import { readDatum, type StatedSide } from './statement.js';
import { readNonNegative, readValue } from './value.js';

export const SIDE_FIELDS = ['beta', 'kappa', 'f', 'exact'];

/** Whether v . A v > 0 for all v: elimination on A + A^T meets only positive pivots. */
export function isPositiveDefinite(matrix: number[][]): boolean {
  const a = matrix.map((row, i) => row.map((entry, j) => entry + matrix[j][i]));
  return a.every((pivotRow, k) => {
    for (let i = k + 1; i < a.length; i++)
      for (let j = k + 1; j < a.length; j++) a[i][j] -= (a[i][k] / pivotRow[k]) * pivotRow[j];
    return pivotRow[k] > 0;
  });
}

/** A constant multiple of the identity is read as a scalar, which more methods can take. */
function readMatrix(rows: ArrayLike<unknown>, path: string, grid: Grid): StatedSide['beta'] {
  const { dimension } = grid;
  if (rows.length !== dimension) expected(path, `a matrix of ${dimension} rows`, rows);
  const matrix = Array.from(rows, (row, i) => {
    if (!isList(row) || row.length !== dimension)
      expected(`${path}[${i}]`, `a row of ${dimension} values`, row);
    return Array.from(row, (entry, j) => readValue(entry, `${path}[${i}][${j}]`, grid, 'volume'));
  });
  const constants = matrix.map((row) => row.map((entry) => entry.constant ?? NaN));
  if (!constants.flat().includes(NaN) && !isPositiveDefinite(constants))
    refuse(path, 'must be positive definite');
  const isScalar = constants.every((row, i) => row.every((c, j) => c === (i === j ? constants[0][0] : 0)));
  return isScalar ? { ...matrix[0][0], path } : matrix;
}

function readBeta(value: unknown, path: string, grid: Grid): StatedSide['beta'] {
  if (isList(value) && isList(value[0])) return readMatrix(value, path, grid);
  const beta = readValue(value, path, grid, 'volume');
  if ((beta.constant ?? 1) <= 0) refuse(path, `must be positive, but is ${beta.constant}`);
  return beta;
}

export function readSide(value: unknown, name: SideName, grid: Grid, prefix = ''): StatedSide {
  const path = prefix + name;
  const { beta = 1, kappa = 0, f, exact } = readObject(value, path, SIDE_FIELDS);
  return {
    name,
    path,
    beta: readBeta(beta, `${path}.beta`, grid),
    kappa: readNonNegative(kappa, `${path}.kappa`, grid, 'volume'),
    f: readDatum(f, `${path}.f`, grid, 'volume'),
    exact: exact === undefined ? undefined : readValue(exact, `${path}.exact`, grid, 'volume'),
  };
}

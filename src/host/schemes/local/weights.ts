// Two ways to pick weights w that meet fewer conditions than they have entries: A w = b, with A by rows.
import { addMultiple, dot } from '../../elements/matrix.js';

/** What is left of a condition, once the earlier ones are taken out, below which it is round-off. */
const DEPENDENT = 1e-11;

/** Rows of zeros in one buffer, since a buffer for each costs more than the algebra on it. */
export function blankRows(count: number, length: number): Float64Array[] {
  const buffer = new ArrayBuffer(8 * count * length);
  const rows: Float64Array[] = [];
  for (let i = 0; i < count; i++) rows.push(new Float64Array(buffer, 8 * i * length, length));
  return rows;
}

/** The weights of least 2-norm, for any b. Undefined if the conditions are dependent. Overwrites A. */
export function leastNorm(
  rows: readonly Float64Array[],
): ((b: readonly number[]) => Float64Array) | undefined {
  // A = L Q by Gram-Schmidt; the normal equations would square a large contrast.
  const lower = blankRows(rows.length, rows.length);
  for (const [i, row] of rows.entries()) {
    const size = Math.sqrt(dot(row, row));
    for (let pass = 0; pass < 2; pass++)
      for (let j = 0; j < i; j++) {
        const share = dot(row, rows[j]);
        addMultiple(row, -share, rows[j]);
        lower[i][j] += share;
      }
    const rest = (lower[i][i] = Math.sqrt(dot(row, row)));
    if (!(rest > DEPENDENT * size)) return undefined;
    for (let m = 0; m < row.length; m++) row[m] /= rest;
  }
  return (b) => {
    const shares = new Float64Array(rows.length);
    const weights = new Float64Array(rows[0].length);
    rows.forEach((row, i) => {
      shares[i] = (b[i] - dot(lower[i], shares)) / lower[i][i];
      addMultiple(weights, shares[i], row);
    });
    return weights;
  };
}

/** What a unit of weight costs, if it is positive and if it is negative. */
export type Price = readonly [positive: number, negative: number];

/**
 * The cheapest weights, by the simplex method: as many are nonzero as there are conditions. Undefined
 * if the conditions are dependent. Every step meets the conditions, so a cycle could cost only the optimum.
 */
export function leastCost(
  rows: readonly Float64Array[],
  b: readonly number[],
  prices: readonly Price[],
): Float64Array | undefined {
  const count = prices.length;
  const table = rows.map((row, i) => {
    const size = Math.sqrt(dot(row, row));
    return Float64Array.from([...row, b[i]], (entry) => entry / size);
  });
  // Row i of the table gives the size of weight basis[i], which has the sign signs[i].
  const basis: number[] = [];
  const signs: number[] = [];
  const price = (m: number, sign: number): number => prices[m][sign > 0 ? 0 : 1];
  const enter = (i: number, m: number, sign: number): void => {
    const pivot = sign * table[i][m];
    for (let k = 0; k <= count; k++) table[i][k] /= pivot;
    for (const row of table) if (row !== table[i]) addMultiple(row, -sign * row[m], table[i]);
    [basis[i], signs[i]] = [m, sign];
  };

  for (const [i, row] of table.entries()) {
    const sizes = prices.map((_, m) => Math.abs(row[m]));
    const largest = Math.max(...sizes);
    if (!(largest > DEPENDENT)) return undefined;
    enter(i, sizes.indexOf(largest), 1);
  }
  table.forEach((row, i) => row[count] < 0 && enter(i, basis[i], -1));

  for (let step = 0; step < 4 * count; step++) {
    let [best, entering, sign] = [1 + 1e-9, -1, 0];
    for (let m = 0; m < count; m++) {
      const saving = table.reduce((sum, row, i) => sum + row[m] * price(basis[i], signs[i]), 0);
      const gain = Math.abs(saving) / price(m, saving);
      if (gain > best) [best, entering, sign] = [gain, m, Math.sign(saving)];
    }
    if (entering < 0) break;
    const rates = table.map((row) => sign * row[entering]);
    const least = 1e-9 * Math.max(...rates);
    const room = rates.map((rate, i) => (rate > least ? Math.max(0, table[i][count]) / rate : Infinity));
    enter(room.indexOf(Math.min(...room)), entering, sign);
  }
  const weights = new Float64Array(count);
  basis.forEach((m, i) => (weights[m] = signs[i] * table[i][count]));
  return weights;
}

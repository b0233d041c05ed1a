// Small least-squares fits by the normal equations, which are enough for well-scaled local bases.

/** A function counts as a combination of the earlier ones below this share of its squared length. */
const DEPENDENT = 1e-9;

/**
 * Sets `factor` (width x width) to the Cholesky factor of B B^T, with its diagonal inverted. Row k of
 * B holds basis function k at `samples` places, already weighted. A function that adds nothing to
 * the earlier ones is left out, so a basis sorted by degree loses its top degrees on poor samples.
 */
export function factorNormal(B: Float64Array, width: number, samples: number, factor: Float64Array): void {
  const least = dot(B, 0, B, 0, samples);
  for (let i = 0; i < width; i++)
    for (let j = 0; j <= i; j++) {
      const whole = dot(B, i * samples, B, j * samples, samples);
      const rest = whole - dot(factor, i * width, factor, j * width, j);
      if (j < i) factor[i * width + j] = rest * factor[j * width + j];
      else factor[i * width + i] = rest > DEPENDENT * Math.max(whole, least) ? 1 / Math.sqrt(rest) : 0;
    }
}

/** X <- (B B^T)^-1 X, for X of `width` rows and `columns` columns. */
export function solveNormal(factor: Float64Array, width: number, X: Float64Array, columns: number): void {
  for (let i = 0; i < width; i++) eliminate(X, columns, i, 0, i, factor, i * width, 1, factor[i * width + i]);
  for (let i = width - 1; i >= 0; i--)
    eliminate(X, columns, i, i + 1, width, factor, i, width, factor[i * width + i]);
}

/** Row i <- pivot (row i - sum of L[first + j step] row j, for j in from..to), four rows at a pass. */
function eliminate(
  X: Float64Array,
  columns: number,
  i: number,
  from: number,
  to: number,
  L: Float64Array,
  first: number,
  step: number,
  pivot: number,
): void {
  const row = i * columns;
  let j = from;
  for (; j + 4 <= to; j += 4) {
    const at = first + j * step;
    const a = L[at];
    const b = L[at + step];
    const c = L[at + 2 * step];
    const d = L[at + 3 * step];
    for (let m = 0, p = j * columns; m < columns; m++, p++)
      X[row + m] -= a * X[p] + b * X[p + columns] + c * X[p + 2 * columns] + d * X[p + 3 * columns];
  }
  for (; j < to; j++) {
    const a = L[first + j * step];
    for (let m = 0; m < columns; m++) X[row + m] -= a * X[j * columns + m];
  }
  for (let m = 0; m < columns; m++) X[row + m] *= pivot;
}

/** The dot product of `count` entries of a from i and of b from j. */
export function dot(a: Float64Array, i: number, b: Float64Array, j: number, count: number): number {
  let even = 0;
  let odd = 0;
  let m = 0;
  for (; m + 1 < count; m += 2) {
    even += a[i + m] * b[j + m];
    odd += a[i + m + 1] * b[j + m + 1];
  }
  return even + odd + (m < count ? a[i + m] * b[j + m] : 0);
}

/** The inverse of an n x n matrix, by Gauss-Jordan with row pivoting. Undefined if it is singular. */
export function invert(matrix: Float64Array, n: number): Float64Array | undefined {
  const A = matrix.slice();
  const swaps = new Int32Array(n);
  const pivotRow = new Float64Array(n);
  for (let k = 0; k < n; k++) {
    let best = k;
    for (let i = k + 1; i < n; i++) if (Math.abs(A[i * n + k]) > Math.abs(A[best * n + k])) best = i;
    const pivot = A[best * n + k];
    if (!(Math.abs(pivot) > 0)) return undefined;
    swaps[k] = best;
    for (let j = 0; j < n; j++) pivotRow[j] = (j === k ? 1 : A[best * n + j]) / pivot;
    A.copyWithin(best * n, k * n, (k + 1) * n);
    for (let row = 0; row < n * n; row += n) {
      const factor = A[row + k];
      A[row + k] = 0;
      for (let j = 0; j < n; j++) A[row + j] -= factor * pivotRow[j];
    }
    A.set(pivotRow, k * n);
  }
  for (let k = n - 1; k >= 0; k--)
    for (let row = 0; row < n * n; row += n) {
      const entry = A[row + k];
      A[row + k] = A[row + swaps[k]];
      A[row + swaps[k]] = entry;
    }
  return A;
}

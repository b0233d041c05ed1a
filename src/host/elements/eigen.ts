// The symmetric eigenproblem K v = lambda M v, by Cholesky, Householder and the implicit QL iteration.
import { addMultiple, DenseMatrix, dot } from './matrix.js';

/** The values rise. Column k of `vectors` belongs to value k, and V^T M V = I. */
export interface Eigensystem {
  readonly values: Float64Array;
  readonly vectors: DenseMatrix;
}

/** Both matrices are symmetric, and M is positive definite. */
export function symmetricEigensystem(stiffness: DenseMatrix, mass: DenseMatrix): Eigensystem {
  const n = mass.rows;
  // With M = L L^T, the rows of L^-1 are a basis in which M is the identity. Reflections and rotations
  // of that basis keep it so, and make K diagonal.
  const basis = inverseCholesky(mass);
  const reduced = basis.times(stiffness.times(basis.transposed()));
  const { diagonal, beside } = tridiagonalise(reduced, basis);
  diagonalise(diagonal, beside, basis);
  const order = Array.from(diagonal.keys()).sort((j, k) => diagonal[j] - diagonal[k]);
  return {
    values: Float64Array.from(order, (k) => diagonal[k]),
    vectors: DenseMatrix.of(n, n, (i, k) => basis.at(order[k], i)),
  };
}

function inverseCholesky(matrix: DenseMatrix): DenseMatrix {
  const n = matrix.rows;
  const factor = new DenseMatrix(n, n);
  const inverse = DenseMatrix.of(n, n, (i, j) => Number(i === j));
  for (let i = 0; i < n; i++) {
    const row = factor.row(i);
    for (let j = 0; j < i; j++) {
      row[j] = (matrix.at(i, j) - dot(row.subarray(0, j), factor.row(j))) / factor.at(j, j);
      if (row[j] !== 0) addMultiple(inverse.row(i), -row[j], inverse.row(j));
    }
    row[i] = Math.sqrt(matrix.at(i, i) - dot(row, row));
    for (let j = 0; j <= i; j++) inverse.values[i * n + j] /= row[i];
  }
  return inverse;
}

/** Overwrites `a`, and reflects the rows of `basis` along with it. `beside[k]` joins k and k + 1. */
function tridiagonalise(
  a: DenseMatrix,
  basis: DenseMatrix,
): { diagonal: Float64Array; beside: Float64Array } {
  const n = a.rows;
  const beside = new Float64Array(n);
  for (let k = 0; k < n - 1; k++) {
    const tail = (i: number): Float64Array => a.row(k + 1 + i).subarray(k + 1);
    const v = a.row(k).slice(k + 1);
    beside[k] = (v[0] > 0 ? -1 : 1) * Math.sqrt(dot(v, v));
    if (beside[k] === 0) continue;
    v[0] -= beside[k];
    // The reflection I - v v^T / half takes A to A - v w^T - w v^T.
    const half = dot(v, v) / 2;
    const w = v.map((_, i) => dot(tail(i), v) / half);
    addMultiple(w, -dot(v, w) / (2 * half), v);
    const along = new Float64Array(n);
    v.forEach((entry, i) => {
      addMultiple(tail(i), -entry, w);
      addMultiple(tail(i), -w[i], v);
      addMultiple(along, entry / half, basis.row(k + 1 + i));
    });
    v.forEach((entry, i) => addMultiple(basis.row(k + 1 + i), -entry, along));
  }
  return { diagonal: beside.map((_, k) => a.at(k, k)), beside };
}

/** Leaves the eigenvalues in `d`, and rotates the rows of `basis` along with the matrix. */
function diagonalise(d: Float64Array, e: Float64Array, basis: DenseMatrix): void {
  const negligible = (k: number): boolean =>
    !(Math.abs(e[k]) > Number.EPSILON * (Math.abs(d[k]) + Math.abs(d[k + 1])));
  for (let first = 0; first < d.length; first++)
    while (!negligible(first)) {
      let last = first + 1;
      while (!negligible(last)) last++;
      // Wilkinson's shift, then a bulge chased from the last row to the first.
      const gap = (d[first + 1] - d[first]) / (2 * e[first]);
      let g = d[last] - d[first] + e[first] / (gap + (gap < 0 ? -1 : 1) * Math.hypot(gap, 1));
      let [sine, cosine, moved] = [1, 1, 0];
      for (let k = last - 1; k >= first; k--) {
        const [bulge, kept] = [sine * e[k], cosine * e[k]];
        const length = (e[k + 1] = Math.hypot(bulge, g));
        [sine, cosine] = length > 0 ? [bulge / length, g / length] : [0, 1];
        const lower = d[k + 1] - moved;
        const mixed = (d[k] - lower) * sine + 2 * cosine * kept;
        moved = sine * mixed;
        d[k + 1] = lower + moved;
        g = cosine * mixed - kept;
        rotate(basis.row(k), basis.row(k + 1), cosine, sine);
      }
      d[first] -= moved;
      e[first] = g;
      e[last] = 0;
    }
}

function rotate(x: Float64Array, y: Float64Array, cosine: number, sine: number): void {
  for (let i = 0; i < x.length; i++) {
    const before = x[i];
    x[i] = cosine * before - sine * y[i];
    y[i] = sine * before + cosine * y[i];
  }
}

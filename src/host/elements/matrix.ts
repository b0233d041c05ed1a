// The small dense matrices of one axis, on the host.

export class DenseMatrix {
  /** `values` runs row by row. */
  constructor(
    readonly rows: number,
    readonly columns: number,
    readonly values: Float64Array = new Float64Array(rows * columns),
  ) {}

  static of(rows: number, columns: number, entry: (i: number, j: number) => number): DenseMatrix {
    const matrix = new DenseMatrix(rows, columns);
    for (let i = 0; i < rows; i++)
      for (let j = 0; j < columns; j++) matrix.values[i * columns + j] = entry(i, j);
    return matrix;
  }

  at(i: number, j: number): number {
    return this.values[i * this.columns + j];
  }

  /** A view, not a copy. */
  row(i: number): Float64Array {
    return this.values.subarray(i * this.columns, (i + 1) * this.columns);
  }

  transposed(): DenseMatrix {
    return DenseMatrix.of(this.columns, this.rows, (i, j) => this.at(j, i));
  }

  /** Zeros of the left factor cost nothing, so a banded one belongs there. */
  times(right: DenseMatrix): DenseMatrix {
    const product = new DenseMatrix(this.rows, right.columns);
    for (let i = 0; i < this.rows; i++)
      for (let k = 0; k < this.columns; k++)
        if (this.at(i, k) !== 0) addMultiple(product.row(i), this.at(i, k), right.row(k));
    return product;
  }
}

/** y <- y + factor x */
export function addMultiple(y: Float64Array, factor: number, x: Float64Array): void {
  for (let i = 0; i < y.length; i++) y[i] += factor * x[i];
}

export function dot(x: Float64Array, y: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i] * y[i];
  return sum;
}

// Small dense algebra in f64, for planning: inverses, and least-squares fits of polynomials. It runs at
// once, in a scratch memory of its own, so it needs no workspace. Results are views of that memory,
// and last until the next call.
import { instantiateAlone } from './cpu/runtime.js';
import type { SparseData } from './products.js';

const PAGES = 128;
/** The most sites in one table. */
export const CAPACITY = 1024;

type Routine = (...operands: number[]) => number;
let desk: { routines: Record<string, Routine>; buffer: ArrayBuffer; owner?: object; end: number } | undefined;

/** Clears the scratch memory for a new owner. */
function claim(owner: object): NonNullable<typeof desk> {
  if (!desk) {
    const memory = new WebAssembly.Memory({ initial: PAGES, maximum: PAGES });
    desk = { routines: instantiateAlone(memory) as Record<string, Routine>, buffer: memory.buffer, end: 0 };
  }
  return Object.assign(desk, { owner, end: 1024 });
}

function take(length: number): Float64Array {
  const array = new Float64Array(desk!.buffer, desk!.end, length);
  desk!.end += 16 * Math.ceil(length / 2);
  return array;
}

function copyIn(values: ArrayLike<number>, Entries: typeof Int32Array | typeof Float64Array): number {
  const { byteOffset } = take(values.length);
  new Entries(desk!.buffer, byteOffset, values.length).set(values);
  return byteOffset;
}

/** The inverse of an n x n matrix, for n up to 1000. Undefined if it is singular. */
export function invert(matrix: Float64Array, n: number): Float64Array | undefined {
  const { routines } = claim(matrix);
  const inverse = take(n * n);
  inverse.set(matrix);
  return routines.invertInPlace(inverse.byteOffset, n, take(n).byteOffset) ? inverse : undefined;
}

/**
 * A table of polynomials at sites, where a site takes a multiple of the value or a derivative. Use
 * `begin`, then `value` or `slope` for each site, then one of the `tabulate` calls, then the rest.
 * A table lasts until another is made, or `invert` is called.
 */
export class PolynomialTable {
  private readonly run: Record<string, Routine>;
  private readonly tree: number;
  private readonly basis: readonly [starts: number, columns: number, values: number];
  private readonly sites: Float64Array;
  private readonly monomials: Float64Array;
  private readonly mixed: Float64Array;
  private readonly spare: Float64Array;
  private readonly input: Float64Array;
  private readonly output: Float64Array;
  private table: Float64Array;
  private rows = 0;
  private count = 0;
  /** `count`, made even. */
  private pitch = 0;

  /** Monomial m is monomial tree[2 m] times coordinate tree[2 m + 1]. The rows of `basis` combine them. */
  constructor(tree: Int32Array, basis: SparseData) {
    this.run = claim(this).routines;
    this.tree = copyIn(tree, Int32Array);
    this.basis = [
      copyIn(basis.starts, Int32Array),
      copyIn(basis.columns, Int32Array),
      copyIn(basis.values, Float64Array),
    ];
    const size = (tree.length / 2) * CAPACITY;
    [this.monomials, this.mixed, this.spare] = [take(size), take(size), take(size)];
    [this.sites, this.input, this.output] = [take(6 * CAPACITY), take(CAPACITY), take(CAPACITY)];
    this.table = this.monomials;
  }

  /** Whether the table still lasts. */
  get isCurrent(): boolean {
    return desk?.owner === this;
  }

  /** Starts on sites that take nothing until they are set. */
  begin(count: number): void {
    if (!this.isCurrent || count > CAPACITY) throw new RangeError('The table cannot take these sites.');
    this.count = count;
    this.pitch = count + (count & 1);
    this.sites.fill(0, 0, 6 * this.pitch);
    this.monomials.fill(0, 0, this.pitch);
  }

  value(site: number, x: number, y: number, z: number, factor: number): void {
    const { sites, pitch } = this;
    sites[site] = x;
    sites[site + pitch] = y;
    sites[site + 2 * pitch] = z;
    this.monomials[site] = factor;
  }

  /** Adds the derivative along (dx, dy, dz) to what a site takes. */
  slope(site: number, dx: number, dy: number, dz: number): void {
    const { sites, pitch } = this;
    sites[site + 3 * pitch] = dx;
    sites[site + 4 * pitch] = dy;
    sites[site + 5 * pitch] = dz;
  }

  /** The table's rows become the first monomials. */
  tabulateMonomials(terms: number): void {
    const { sites, spare, monomials } = this;
    this.run.tabulate(
      sites.byteOffset,
      this.tree,
      terms,
      8 * this.pitch,
      spare.byteOffset,
      monomials.byteOffset,
    );
    this.table = monomials;
    this.rows = terms;
  }

  /** The table's rows become the first functions of the basis, which has `terms` monomials. */
  tabulateBasis(terms: number, rows: number): void {
    const [starts, columns, values] = this.basis;
    this.tabulateMonomials(terms);
    this.run.mixRows(
      starts,
      columns,
      values,
      rows,
      this.monomials.byteOffset,
      8 * this.pitch,
      this.mixed.byteOffset,
    );
    this.table = this.mixed;
    this.rows = rows;
  }

  /** The table becomes the given rows, for an even number of sites. */
  setRows(rows: Float64Array): void {
    this.mixed.set(rows);
    this.table = this.mixed;
    this.rows = rows.length / this.pitch;
  }

  /** Replaces one entry of the table. */
  set(row: number, site: number, value: number): void {
    this.table[row * this.pitch + site] = value;
  }

  /** Makes the rows orthonormal, which loses half as many digits as normal equations. A zero row stays. */
  orthonormalise(): void {
    this.run.orthonormalise(this.table.byteOffset, this.rows, 8 * this.pitch, this.spare.byteOffset);
  }

  /** After `orthonormalise`: the shortest data on the sites that had these moments in the table before. */
  leastNorm(moments: Float64Array): Float64Array {
    const { input, spare, rows } = this;
    input.set(moments);
    this.run.substitute(spare.byteOffset, rows, input.byteOffset);
    return this.evaluate(input.subarray(0, rows));
  }

  /** The table, site by site. */
  transposed(): Float64Array {
    const { table, rows, count, spare } = this;
    this.run.transpose(table.byteOffset, rows, count, 8 * this.pitch, spare.byteOffset);
    return spare.subarray(0, rows * count);
  }

  /** What the sites take of the combination of the rows with these coefficients. */
  evaluate(coefficients: Float64Array): Float64Array {
    const { table, input, output } = this;
    input.set(coefficients);
    this.run.sumRows(table.byteOffset, this.rows, 8 * this.pitch, input.byteOffset, output.byteOffset);
    return output.subarray(0, this.count);
  }

  /** The product of each row with one number for each site. */
  moments(data: Float64Array): Float64Array {
    const { table, input, output } = this;
    input.set(data);
    input[this.count] = 0;
    this.run.rowProducts(table.byteOffset, this.rows, 8 * this.pitch, input.byteOffset, output.byteOffset);
    return output.subarray(0, this.rows);
  }

  /**
   * Solves the normal equations for one right side. A row that adds nothing to the earlier ones gets
   * a zero, so on poor sites a basis that is sorted by degree loses its top degrees.
   */
  solveNormal(moments: Float64Array): Float64Array {
    const { table, rows, spare, input, output } = this;
    for (let row = 0; row < rows; row++) {
      input[2 * row] = moments[row];
      input[2 * row + 1] = 0;
    }
    this.run.factorGram(table.byteOffset, rows, 8 * this.pitch, spare.byteOffset);
    this.run.solveGram(spare.byteOffset, rows, input.byteOffset, 16);
    for (let row = 0; row < rows; row++) output[row] = input[2 * row];
    return output.subarray(0, rows);
  }

  /**
   * The least-squares map from data to coefficients, in place of the table. The sites must be even in
   * number, and take the given multiples of the data, which are the roots of their weights.
   */
  pseudoInverse(roots: Float64Array): Float64Array {
    const { table, rows, spare, pitch, input } = this;
    input.set(roots);
    this.run.factorGram(table.byteOffset, rows, 8 * pitch, spare.byteOffset);
    this.run.scaleColumns(table.byteOffset, rows, 8 * pitch, input.byteOffset);
    this.run.solveGram(spare.byteOffset, rows, table.byteOffset, 8 * pitch);
    return table.subarray(0, rows * pitch);
  }
}

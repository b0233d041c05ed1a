// Between complex modes and the Hartley coefficients of a mesh. With cas = cos + sin and s = +-1,
//
//     exp(i s t) = a cas(t) + conj(a) cas(-t),   a = (1 + i s) / 2,
//
// so along each axis mode k mixes with mode -k alone. The matrix is symmetric, and serves both ways.
import { product } from '../counts.js';
import { nodeCount } from './mesh.js';

/** Complex numbers for the modes from -reach to reach on each axis, x fastest. */
export class Spectrum {
  private readonly sizes: readonly number[];
  private readonly reaches: readonly number[];
  private readonly parts: readonly [real: Float64Array, imaginary: Float64Array];

  /** An even count of modes has no partner for its first, so the spectrum holds one more. */
  constructor(
    private readonly modes: readonly number[],
    private readonly cells: readonly number[],
  ) {
    this.reaches = modes.map((count) => Math.floor(count / 2));
    this.sizes = this.reaches.map((reach) => 2 * reach + 1);
    this.parts = [new Float64Array(product(this.sizes)), new Float64Array(product(this.sizes))];
  }

  /** Changes the basis, and multiplies each mode by `factor` of its frequency along each axis. */
  mix(sign: number, factor: (frequency: number, cells: number) => number): void {
    const [re, im] = this.parts;
    this.reaches.forEach((reach, a) => {
      const cells = this.cells[a];
      const halves = new Float64Array(reach + 1).map((_, k) => factor((2 * Math.PI * k) / cells, cells) / 2);
      const stride = product(this.sizes.slice(0, a));
      for (let zero = reach * stride; zero < re.length; zero += this.sizes[a] * stride)
        for (let k = 0; k <= reach; k++)
          for (let p = zero + k * stride, m = zero - k * stride, end = p + stride; p < end; p++, m++) {
            const evenRe = halves[k] * (re[p] + re[m]);
            const evenIm = halves[k] * (im[p] + im[m]);
            const oddRe = sign * halves[k] * (im[m] - im[p]);
            const oddIm = sign * halves[k] * (re[p] - re[m]);
            re[p] = evenRe + oddRe;
            im[p] = evenIm + oddIm;
            re[m] = evenRe - oddRe;
            im[m] = evenIm - oddIm;
          }
    });
  }

  /** Copies the real part (0) or the imaginary part (1) from a mesh's coefficients, or to them. */
  copyMesh(direction: 'from' | 'to', part: number, field: Float64Array): void {
    const values = this.parts[part];
    const { cells, reaches } = this;
    const slots = this.sizes.map((size, a) => {
      const stride = nodeCount(cells.slice(0, a));
      return new Int32Array(size).map((_, j) => ((j - reaches[a] + cells[a]) % cells[a]) * stride);
    });
    if (direction === 'from') forEachSum(slots, (i, slot) => (values[i] = field[slot]));
    else forEachSum(slots, (i, slot) => (field[slot] = values[i]));
  }

  /** Copies from interleaved modes, or to them. */
  copyModes(direction: 'from' | 'to', modes: Float64Array): void {
    const slots = this.modes.map((count, a) => {
      const stride = product(this.sizes.slice(0, a));
      return new Int32Array(count).map((_, j) => j * stride);
    });
    this.parts.forEach((values, part) => {
      if (direction === 'from') forEachSum(slots, (i, slot) => (values[slot] = modes[2 * i + part]));
      else forEachSum(slots, (i, slot) => (modes[2 * i + part] = values[slot]));
    });
  }
}

/** Counts through the sums of one offset from each axis, x fastest. */
function forEachSum(
  [xs, ys, zs = new Int32Array(1)]: readonly Int32Array[],
  visit: (index: number, sum: number) => void,
): void {
  let index = 0;
  for (const z of zs) for (const y of ys) for (let i = 0; i < xs.length; i++) visit(index++, xs[i] + y + z);
}

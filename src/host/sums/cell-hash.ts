import { groupBy } from '../geometry/neighbours.js';

const mix = (hash: number, cell: number): number => (Math.imul(hash ^ (hash >>> 15), 0x9e3779b1) + cell) | 0;

/** Points in cells that are far too many to list, hashed into as many buckets as there are points. */
export class CellHash {
  readonly buckets: Int32Array;
  private sorted?: ReturnType<typeof groupBy>;

  constructor(
    dimension: number,
    private readonly points: Float64Array,
    private readonly size: number,
  ) {
    this.buckets = new Int32Array(points.length / dimension);
    for (let i = 0; i < this.buckets.length; i++) {
      let hash = 0;
      for (let a = 0; a < dimension; a++) hash = mix(hash, this.cellOf(points[dimension * i + a], a));
      this.buckets[i] = this.bucketOf(hash);
    }
  }

  /** The points within a third of a cell of a place, and a few more. */
  around(place: Float64Array): number[] {
    const { starts, order } = (this.sorted ??= groupBy(this.buckets, this.buckets.length));
    let hashes = [0];
    place.forEach((x, a) => {
      const cells = [this.cellOf(x - this.size / 3, a), this.cellOf(x + this.size / 3, a)];
      hashes = [...new Set(cells)].flatMap((cell) => hashes.map((hash) => mix(hash, cell)));
    });
    const buckets = new Set(hashes.map((hash) => this.bucketOf(hash)));
    const found: number[] = [];
    for (const bucket of buckets)
      for (let m = starts[bucket]; m < starts[bucket + 1]; m++) found.push(order[m]);
    return found;
  }

  private cellOf(x: number, axis: number): number {
    return Math.floor((x - this.points[axis]) / this.size);
  }

  private bucketOf(hash: number): number {
    return (mix(hash, 0) >>> 1) % this.buckets.length;
  }
}

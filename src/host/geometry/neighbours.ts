/** Finds the points near a place, by sorting them into cubic bins. Points have three coordinates. */
export class Neighbours {
  /** The result of the last search: the points' indices, and their squared distances. */
  readonly found: Int32Array;
  readonly squares: Float64Array;
  private readonly low = [Infinity, Infinity, Infinity];
  private readonly counts = [1, 1, 1];
  private readonly starts: Int32Array;
  private readonly order: Int32Array;
  private readonly sorted: Float64Array;

  constructor(
    points: Float64Array,
    private readonly binSize: number,
  ) {
    const { low, counts } = this;
    const count = points.length / 3;
    for (let i = 0; i < points.length; i++) low[i % 3] = Math.min(low[i % 3], points[i]);
    const binOf = (i: number, a: number): number => Math.floor((points[3 * i + a] - low[a]) / binSize);
    for (let i = 0; i < count; i++)
      for (let a = 0; a < 3; a++) counts[a] = Math.max(counts[a], binOf(i, a) + 1);

    const bins = new Int32Array(count);
    for (let i = 0; i < count; i++)
      bins[i] = binOf(i, 0) + counts[0] * (binOf(i, 1) + counts[1] * binOf(i, 2));
    ({ starts: this.starts, order: this.order } = groupBy(bins, counts[0] * counts[1] * counts[2]));
    this.sorted = gather3(points, this.order);
    this.found = new Int32Array(count);
    this.squares = new Float64Array(count);
  }

  /** Fills `found` and `squares` with the points within the radius, and returns their number. */
  within(x: number, y: number, z: number, radius: number): number {
    const { counts, starts, order, sorted, found, squares } = this;
    const left = this.firstBin(0, x - radius);
    const right = this.lastBin(0, x + radius);
    const front = this.firstBin(1, y - radius);
    const back = this.lastBin(1, y + radius);
    const top = this.lastBin(2, z + radius);
    let count = 0;
    if (left > right) return 0;
    for (let k = this.firstBin(2, z - radius); k <= top; k++)
      for (let j = front; j <= back; j++) {
        const row = counts[0] * (j + counts[1] * k);
        for (let p = starts[row + left], end = starts[row + right + 1]; p < end; p++) {
          const dx = sorted[3 * p] - x;
          const dy = sorted[3 * p + 1] - y;
          const dz = sorted[3 * p + 2] - z;
          const square = dx * dx + dy * dy + dz * dz;
          if (square > radius * radius) continue;
          found[count] = order[p];
          squares[count++] = square;
        }
      }
    return count;
  }

  /** `within`, round point i of an array. */
  around(points: Float64Array, i: number, radius: number): number {
    return this.within(points[3 * i], points[3 * i + 1], points[3 * i + 2], radius);
  }

  private firstBin(axis: number, at: number): number {
    return Math.max(0, Math.floor((at - this.low[axis]) / this.binSize));
  }

  private lastBin(axis: number, at: number): number {
    return Math.min(this.counts[axis] - 1, Math.floor((at - this.low[axis]) / this.binSize));
  }
}

/** A stable counting sort: the items with key k are order[starts[k]..starts[k + 1]]. */
export function groupBy(
  keys: ArrayLike<number>,
  keyCount: number,
): { starts: Int32Array; order: Int32Array } {
  const starts = new Int32Array(keyCount + 1);
  const order = new Int32Array(keys.length);
  for (let i = 0; i < keys.length; i++) starts[keys[i]]++;
  for (let k = 0; k < keyCount; k++) starts[k + 1] += starts[k];
  for (let i = keys.length - 1; i >= 0; i--) order[--starts[keys[i]]] = i;
  return { starts, order };
}

/** The chosen 3-vectors of an array. */
export function gather3(vectors: Float64Array, chosen: ArrayLike<number>): Float64Array {
  const out = new Float64Array(3 * chosen.length);
  for (let i = 0; i < chosen.length; i++)
    for (let a = 0; a < 3; a++) out[3 * i + a] = vectors[3 * chosen[i] + a];
  return out;
}

/** A greedy cover: each point belongs to the first chosen one within the radius that `covers` it. */
export function thinOut(
  points: Float64Array,
  search: Neighbours,
  radius: number,
  covers: (chosen: number, other: number, square: number) => boolean,
): { chosen: number[]; owners: Int32Array } {
  const owners = new Int32Array(points.length / 3).fill(-1);
  const chosen: number[] = [];
  for (let i = 0; i < owners.length; i++) {
    if (owners[i] >= 0) continue;
    owners[i] = chosen.push(i) - 1;
    for (let m = search.around(points, i, radius) - 1; m >= 0; m--) {
      const other = search.found[m];
      if (owners[other] < 0 && covers(i, other, search.squares[m])) owners[other] = owners[i];
    }
  }
  return { chosen, owners };
}

/** Disjoint sets of 0..count-1. */
export class Partition {
  private readonly parents: Int32Array;

  constructor(count: number) {
    this.parents = new Int32Array(count).map((_, i) => i);
  }

  join(i: number, j: number): void {
    const a = this.root(i);
    const b = this.root(j);
    this.parents[Math.max(a, b)] = Math.min(a, b);
  }

  /** Numbers the sets from 0, in the order of their first members. */
  number(): { labels: Int32Array; count: number } {
    const labels = new Int32Array(this.parents.length);
    let count = 0;
    for (let i = 0; i < labels.length; i++) labels[i] = this.root(i) === i ? count++ : labels[this.root(i)];
    return { labels, count };
  }

  private root(i: number): number {
    const { parents } = this;
    for (; parents[i] !== i; i = parents[i]) parents[i] = parents[parents[i]];
    return i;
  }
}

/** One row of a table. It is a miss if `ours` is above the limit, which is the published figure by default. */
export interface Comparison {
  /** The paper, or whatever else the figure is checked against. */
  readonly source: string;
  readonly name: string;
  readonly published?: number;
  readonly limit?: number;
  readonly ours: number;
}

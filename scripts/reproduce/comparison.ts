/** One row of a table. It is a miss if `ours` is above the limit, which is the published figure by default. */
export interface Comparison {
  /** The paper, or whatever else the figure is checked against. */
  readonly source: string;
  readonly name: string;
  readonly published?: number;
  /** Infinity for a row that is shown, but judged only as one of many. */
  readonly limit?: number;
  readonly ours: number;
}

/** A topic, or a part of one. */
export interface Part {
  compare(): AsyncIterable<Comparison>;
}

/** The parts of a topic that can run alone, by name. Each is loaded when its turn comes. */
export type Parts = Record<string, () => Promise<Part>>;

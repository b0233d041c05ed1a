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

/**
 * The factor by which errors fall when the cells double, from the least-squares line of their logarithms.
 * One error alone varies twofold with the alignment of the grid.
 */
export function fittedRatio(cells: readonly number[], errors: readonly number[]): number {
  const logs = cells.map(Math.log2);
  const mean = logs.reduce((sum, log) => sum + log) / logs.length;
  const moment = (values: readonly number[]): number =>
    values.reduce((sum, value, k) => sum + value * (logs[k] - mean), 0);
  return 2 ** (moment(errors.map(Math.log2)) / moment(logs));
}

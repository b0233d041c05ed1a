/** One comparison. Times are in seconds, and `target` is the least ratio of theirs to ours. */
export interface Row {
  work: string;
  peer: string;
  ours: number;
  theirs: number;
  target?: number;
}

export type Greenfield = typeof import('../src/index.js');

/** Benchmarks time the built package, as users run it. */
export function loadPackage(): Promise<Greenfield> {
  return import(new URL('../dist/index.js', import.meta.url).href);
}

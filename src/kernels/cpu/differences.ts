import type { DifferenceData, Differences } from '../differences.js';
import type { CpuWorkspace } from './workspace.js';

/** Rows in a task. */
const CHUNK = 4096;
/** Nanoseconds for one tap of one row. */
const COST = 0.7;

/** The runs of consecutive rows, and each task's share of them. */
function findRuns(weights: Float64Array): { runs: Int32Array; shares: Int32Array; rows: number } {
  const runs: number[] = [];
  const shares = [0];
  let rows = 0;
  for (let i = 0; i < weights.length;) {
    while (i < weights.length && weights[i] === 0) i++;
    const first = i;
    while (i < weights.length && weights[i] !== 0 && i < first + CHUNK) i++;
    runs.push(first, i);
    rows += i - first;
    if (rows >= CHUNK * shares.length || i === weights.length) shares.push(runs.length / 2);
  }
  return { runs: Int32Array.from(runs), shares: Int32Array.from(shares), rows };
}

export function cpuDifferences(workspace: CpuWorkspace, data: DifferenceData): Differences {
  const { runs, shares, rows } = findRuns(data.weights);
  const tasks = shares.length - 1;
  const arrays = data.coefficients.map((array) => workspace.table(array));
  const stored = {
    shares: workspace.table(shares),
    runs: workspace.table(runs),
    weights: workspace.table(data.weights),
    diagonal: data.diagonal && workspace.table(data.diagonal),
  };
  return {
    product(taps, x, y) {
      // Addresses are multiples of 8, so 1 can stand for none.
      const places = taps.flatMap(({ offset, coefficients, shift }) => [
        8 * offset,
        coefficients === undefined ? 1 : arrays[coefficients] + 8 * shift,
      ]);
      const record = workspace.record('Differences', {
        ...stored,
        places: workspace.table(Int32Array.from(places)),
        scales: workspace.table(Float64Array.from(taps, ({ scale }) => scale)),
        taps: taps.length,
        x: workspace.address(x),
        y: workspace.address(y),
      });
      return workspace.job('differences', record, tasks, COST * rows * (taps.length + 2));
    },
  };
}

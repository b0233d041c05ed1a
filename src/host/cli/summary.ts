// What the command reports about a solution, for programs and for people.
import type { ErrorNorms } from '../accuracy.js';
import { SIDE_NAMES } from '../problem/parse.js';
import type { SideName } from '../problem/spec.js';
import { rangeOf } from '../range.js';
import type { Solution } from '../solution.js';

/** Printed as it stands by `--json`. */
export interface Summary extends Pick<
  Solution,
  'backend' | 'method' | 'order' | 'iterations' | 'seconds' | 'imbalance' | 'warnings'
> {
  readonly cells: readonly number[];
  readonly min: number;
  readonly max: number;
  readonly error?: ErrorNorms;
  readonly totalFlux?: Partial<Record<SideName, number>>;
  readonly files: readonly string[];
}

export function summarise(solution: Solution, files: readonly string[]): Summary {
  const { backend, method, order, iterations, seconds, imbalance, warnings, error, surface } = solution;
  const [min, max] = rangeOf(solution.values);
  const totalFlux = surface && { inside: surface.inside?.totalFlux, outside: surface.outside?.totalFlux };
  const { cells } = solution.grid;
  return {
    backend,
    method,
    order,
    cells,
    iterations,
    seconds,
    min,
    max,
    error,
    totalFlux,
    imbalance,
    warnings,
    files,
  };
}

export function digits(value: number, count: number): string {
  const rounded = Number(value.toPrecision(count));
  return value !== 0 && Math.abs(value) < 1e-3 ? rounded.toExponential() : String(rounded);
}

export function formatRows(rows: string[][], files: readonly string[]): string {
  return [...rows, ...files.map((file) => ['wrote', file])]
    .map(([label, text]) => label.padEnd(12) + text)
    .join('\n');
}

export function formatSummary(summary: Summary): string {
  const { backend, method, order, cells, iterations, seconds, min, max, error, totalFlux, imbalance } =
    summary;
  const rows = [
    ['method', `${method}, order ${order}, on the ${backend.toUpperCase()}`],
    ['grid', `${cells.join(' x ')} cells`],
    ['solved', `in ${digits(seconds, 2)} s, ${iterations} iteration${iterations === 1 ? '' : 's'}`],
    ['u', min <= max ? `from ${digits(min, 7)} to ${digits(max, 7)}` : 'no node is on a solved side'],
  ];
  if (error) rows.push(['error', `${error.max.toExponential(2)} max, ${error.rms.toExponential(2)} rms`]);
  for (const side of SIDE_NAMES) {
    const flux = totalFlux?.[side];
    if (flux !== undefined)
      rows.push(['total flux', `${digits(flux, 7)} (beta du/dn, n out of the ${side})`]);
  }
  if (imbalance !== 0) rows.push(['imbalance', `${digits(imbalance, 3)}, removed`]);
  return formatRows(rows, summary.files);
}

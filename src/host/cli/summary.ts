// What the command reports about a solution, for programs and for people.
import type { ErrorNorms } from '../accuracy.js';
import type { Surface } from '../method.js';
import { SIDE_NAMES } from '../problem/parse.js';
import type { SideName } from '../problem/spec.js';
import { rangeOf } from '../range.js';
import type { Solution } from '../solution.js';

type Fluxes = Partial<Record<SideName, number>>;

/** Printed as it stands by `--json`. */
export interface Summary extends Pick<
  Solution,
  'backend' | 'method' | 'reason' | 'order' | 'iterations' | 'seconds' | 'imbalance' | 'warnings'
> {
  readonly cells: readonly number[];
  readonly min: number;
  readonly max: number;
  readonly error?: ErrorNorms;
  readonly totalFlux?: Fluxes;
  readonly bodies?: readonly { readonly name?: string; readonly totalFlux: Fluxes }[];
  readonly files: readonly string[];
}

const fluxesOf = ({ inside, outside }: Surface): Fluxes => ({
  inside: inside?.totalFlux,
  outside: outside?.totalFlux,
});

export function summarise(solution: Solution, files: readonly string[]): Summary {
  const { backend, method, order, iterations, seconds, imbalance, warnings, error, surface } = solution;
  const [min, max] = rangeOf(solution.values);
  const totalFlux = surface && fluxesOf(surface);
  const bodies = solution.surfaces.map((each) => ({ name: each.name, totalFlux: fluxesOf(each) }));
  const { cells } = solution.grid;
  return {
    backend,
    method,
    reason: solution.reason,
    order,
    cells,
    iterations,
    seconds,
    min,
    max,
    error,
    totalFlux,
    bodies: bodies.length > 1 ? bodies : undefined,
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
    ['reason', summary.reason],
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
  summary.bodies?.forEach(({ name, totalFlux }, b) => {
    const fluxes = SIDE_NAMES.flatMap((side) => {
      const flux = totalFlux[side];
      return flux === undefined ? [] : `${digits(flux, 7)} out of the ${side}`;
    });
    if (fluxes.length > 0) rows.push(['total flux', `${name ?? `bodies[${b}]`}: ${fluxes.join(', ')}`]);
  });
  if (imbalance !== 0) rows.push(['imbalance', `${digits(imbalance, 3)}, removed`]);
  return formatRows(rows, summary.files);
}

// The heat kernels of one axis, H(t) = M^-1 exp(-t w K M^-1), at the times of the quadrature.
import type { Vector, Workspace } from '../../../kernels/backend.js';
import type { Axis } from '../../../kernels/box.js';
import { gemm, strided } from '../../../kernels/gemm.js';
import { eigenvalue } from '../../../kernels/modes.js';
import { transform } from '../../../kernels/transform.js';
import type { Box } from '../box.js';
import { smoothAbove } from '../../counts.js';
import { reach, SPENT, type Term } from './quadrature.js';

export interface Heat {
  /** The box's nodes along the axis. */
  readonly nodes: number;
  /** The indices of the open walls. */
  readonly walls: readonly number[];
  /**
   * An axis whose modes make H diagonal; a 2D box's third axis has none. An open axis is padded to
   * twice its length, where nothing that wraps round or reflects off the far end reaches the box.
   */
  readonly line?: Axis;
  /** The nodes of `line`, and the one of them at which the box starts. */
  readonly slots: number;
  readonly start: number;
  /** H's eigenvalues, [term][slot]. */
  readonly spectrum: Vector;
  /** H[i, j], on an axis that has an open wall. */
  entry(term: number, i: number, j: number): number;
}

export function planHeat(workspace: Workspace, box: Box, axis: number, terms: readonly Term[]): Heat {
  if (axis >= box.grid.dimension) {
    const spectrum = tabulate(workspace, terms.length, 1, () => 1);
    return { nodes: 1, walls: [], slots: 1, start: 0, spectrum, entry: () => 1 };
  }
  return (box.ends[axis].includes('open') ? openHeat : closedHeat)(workspace, box, axis, terms);
}

/** A new vector that holds a table, row by row. */
export function tabulate(
  workspace: Workspace,
  rows: number,
  columns: number,
  entry: (row: number, column: number) => number,
): Vector {
  const values = new Float64Array(rows * columns);
  for (let row = 0; row < rows; row++)
    for (let column = 0; column < columns; column++) values[row * columns + column] = entry(row, column);
  const vector = workspace.vector(values.length);
  workspace.write(vector, values);
  return vector;
}

function closedHeat(workspace: Workspace, { operator }: Box, axis: number, terms: readonly Term[]): Heat {
  const line = operator.axes[axis];
  const slots = line.cells + 1;
  const spectrum = tabulate(workspace, terms.length, slots, (term, k) =>
    decay(eigenvalue(line, k), operator.weights[axis] * terms[term].time, operator.mass),
  );
  return { nodes: slots, walls: [], line, slots, start: 0, spectrum, entry: () => NaN };
}

/** On the whole line H[i, j] = g(|i - j|). A closed end adds the image of j, with its sign. */
function openHeat(workspace: Workspace, box: Box, axis: number, terms: readonly Term[]): Heat {
  const { operator, grid } = box;
  const cells = grid.cells[axis];
  const [lower, upper] = box.ends[axis];
  const closed = [lower, upper].find((end) => end !== 'open');
  const end = closed ?? 'periodic';
  const line: Axis = { cells: smoothAbove(2 * cells), lower: end, upper: end };
  const kernels = terms.map(({ time }) =>
    freeKernel(operator.weights[axis] * time, operator.mass, reach(box, axis)),
  );

  // The eigenvalues are the Fourier coefficients of g, cut off at the reach and made periodic.
  const period = closed ? 2 * line.cells : line.cells;
  const cycles = tabulate(
    workspace,
    terms.length,
    period + 1,
    (term, d) => kernels[term][Math.min(d, period - d)] ?? 0,
  );
  const cycle: Axis = { cells: period, lower: 'periodic', upper: 'periodic' };
  transform(workspace, { axis: cycle, inner: 1, outer: terms.length }, 'forward', cycles)();
  const slots = line.cells + 1;
  const spectrum = workspace.vector(terms.length * slots);
  gemm(
    workspace,
    [terms.length, 1, slots, 1],
    strided(
      tabulate(workspace, 1, 1, () => period),
      [0, 0, 0],
    ),
    strided(cycles, [period + 1, 0, 1]),
    0,
    strided(spectrum, [slots, 0, 1]),
  )();

  const mirror = lower === 'open' ? cells : 0;
  return {
    nodes: cells + 1,
    walls: [0, cells].filter((_, side) => box.ends[axis][side] === 'open'),
    line,
    slots,
    start: closed && mirror > 0 ? line.cells - cells : 0,
    spectrum,
    entry(term, i, j) {
      const g = kernels[term];
      const direct = g[Math.abs(i - j)];
      if (!closed) return direct;
      const image = g[Math.abs(i + j - 2 * mirror)];
      return closed === 'dirichlet' ? direct - image : j === mirror ? direct : direct + image;
    },
  };
}

/** H's eigenvalue for the eigenvalue lambda of K, where t includes the weight. */
function decay(lambda: number, t: number, mass: number): number {
  const m = 1 - mass * lambda;
  return lambda === 0 ? 1 : Math.exp((-t * lambda) / m) / m;
}

/** g(0..last) on the whole line, by a Fourier series whose period is twice as wide as the kernel. */
function freeKernel(t: number, mass: number, last: number): Float64Array {
  const g = new Float64Array(last + 1);
  if (t === Infinity) return g.fill(1);
  const width = Math.ceil(Math.sqrt(4 * SPENT * t)) + 24;
  const period = 2 * width + 1;
  for (let k = 0; k <= width; k++) {
    const phase = (2 * Math.PI * k) / period;
    const lambda = (2 * Math.sin(phase / 2)) ** 2;
    if (t * lambda > SPENT) break;
    const amplitude = ((k === 0 ? 1 : 2) / period) * decay(lambda, t, mass);
    for (let d = Math.min(last, width); d >= 0; d--) g[d] += amplitude * Math.cos(phase * d);
  }
  return g;
}

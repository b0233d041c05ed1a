// The equations of the potential as steps on the device, with the membrane's law in the rows of its sites.
import { sequence, type Step, type Vector, type Workspace } from '../../../kernels/backend.js';
import { sparse, type Matrix } from '../../../kernels/products.js';
import { RowBuilder } from '../../linear/sparse.js';
import { planOperators } from '../../multigrid/operators.js';
import type { Electrodes } from './electrodes.js';
import type { Law } from './laws.js';
import type { Membrane } from './membrane.js';
import type { Equations } from './newton.js';
import type { Space } from './space.js';

/** A row whose entries sum to less than this part of their sizes sums to zero. */
const ROUND_OFF = 1e-11;

type Row = readonly (readonly [column: number, weight: number])[];

export interface Conductor extends Equations {
  /** One value for each point of the electrodes. */
  readonly data: Vector;
  /** Puts the given potentials into x. */
  readonly fix: Step;
}

function matrixOf(device: Workspace, rows: readonly Row[], targets?: readonly number[]): Matrix {
  const builder = new RowBuilder();
  for (const row of rows) {
    for (const [column, weight] of row) builder.add(column, weight);
    builder.endRow();
  }
  return sparse(device, { ...builder.finish(), targets: targets && Int32Array.from(targets) });
}

/**
 * The irregular rows, scaled, with the current alone in those of a site. They act on differences from their
 * own unknown: the inside of a cell nearly floats, and round-off in proportion to its level would charge it.
 */
function planRows(
  device: Workspace,
  { system, sites }: Space,
  scales: Float64Array,
): (x: Vector, y: Vector) => Step {
  const { starts, columns, values, targets } = system.rows;
  const across = new Map<number, number>();
  for (const { inner, outer } of sites) across.set(inner, outer).set(outer, inner);
  const [pairs, weights] = [new RowBuilder(2 * columns.length), new RowBuilder(columns.length)];
  let count = 0;
  const add = (weight: number, point: number, less?: number): void => {
    pairs.add(point, 1);
    if (less !== undefined) pairs.add(less, -1);
    pairs.endRow();
    weights.add(count++, weight);
  };
  targets.forEach((point, row) => {
    const twin = across.get(point);
    let [sum, norm] = [0, 0];
    for (let m = starts[row]; m < starts[row + 1]; m++) {
      sum += values[m];
      norm += Math.abs(values[m]);
      if (columns[m] !== point && columns[m] !== twin) add(scales[point] * values[m], columns[m], point);
    }
    if (Math.abs(sum) > ROUND_OFF * norm) add(scales[point] * sum, point);
    weights.endRow();
  });
  const [subtract, weigh] = [
    sparse(device, pairs.finish()),
    sparse(device, { ...weights.finish(), targets }),
  ];
  const differences = device.vector(count);
  return (x, y) => sequence(subtract.product(x, 0, differences), weigh.product(differences, 0, y));
}

export function planConductor(
  device: Workspace,
  space: Space,
  { points }: Electrodes,
  membrane: Membrane,
  laws: readonly Law[],
): Conductor {
  const { system, sites } = space;
  const { scales, stencil, precondition, b, x: image } = planOperators(device, system);
  const rows = planRows(device, space, scales);
  const [x, data] = [device.vector(system.size), device.vector(points.length)];

  const onWalls = (isFixed: boolean, weightAt: (point: number) => number): Matrix => {
    const places = [...points.keys()].filter((k) => points[k].isFixed === isFixed);
    const targets = places.map((k) => points[k].point);
    return matrixOf(
      device,
      places.map((k, row): Row => [[k, weightAt(targets[row])]]),
      targets,
    );
  };
  const jumps = matrixOf(
    device,
    sites.map(({ inner, outer }): Row => [
      [outer, 1],
      [inner, -1],
    ]),
  );
  const currents = matrixOf(
    device,
    sites.map(({ inner, cell }): Row => [[inner, 1 / (scales[inner] * laws[cell].load)]]),
  );
  // What one side of a site gains, the other loses.
  const terms = matrixOf(
    device,
    sites.flatMap(({ inner, outer, cell }, k): Row[] => [
      [[k, scales[inner] * laws[cell].load]],
      [[k, -scales[outer] * laws[cell].load]],
    ]),
    sites.flatMap(({ inner, outer }) => [inner, outer]),
  );
  const apply = (to: Vector, law: Step): Step =>
    sequence(
      stencil.product(system.stencil.taps, to, b),
      rows(to, b),
      jumps.product(to, 0, membrane.voltage),
      currents.product(b, 0, membrane.current),
      law,
      terms.product(membrane.term, 1, b),
    );
  const inject = onWalls(false, (point) => -scales[point]).product(data, 1, b);
  return {
    x,
    image,
    data,
    fix: onWalls(true, () => 1).product(data, 0, x),
    residual: sequence(apply(x, membrane.evaluate), inject, precondition),
    derivative: (direction) => sequence(apply(direction, membrane.linearise), precondition),
  };
}

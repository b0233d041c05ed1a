// Where expressions are read for the nodes of the rim, and the initial state.
import { OPERATORS } from '../../../kernels/arithmetic/operators.js';
import { notFinite } from '../../box/data.js';
import type { Domain } from '../../embedded/domain.js';
import { toProgram } from '../../expression/program.js';
import { AXIS_NAMES, forEachRow, nodePosition, position3 } from '../../grid.js';
import type { Rim } from '../rim.js';
import type { Species } from './species.js';

/** For some nodes of the rim, the point that stands in for them. */
export type StandIns = ReadonlyMap<number, readonly number[]>;

/**
 * A node of the rim is read in its own place, since an error of the order of a cell there would ring. But
 * where data stop being finite outside the domain, it is read on the surface, or else at a node inside.
 */
export function findStandIns(
  domain: Domain,
  rim: Rim,
  species: readonly Species[],
  parameters: ReadonlyMap<string, number>,
): StandIns {
  const { instructions } = toProgram(...species.map(({ reaction }) => reaction));
  const variables = new Map([...parameters, ['t', 0]]);
  const values: number[] = [];
  /** Every part of a reaction counts, since a branch that is idle now may be taken later. */
  const faultsAt = ([x, y, z]: readonly number[]): number => {
    [x, y, z].forEach((coordinate, axis) => variables.set(AXIS_NAMES[axis], coordinate));
    let faults = 0;
    for (const { name, initial } of species) {
      const value = initial.nodal ? NaN : initial.at(x, y, z, 0, 0, 0, 0);
      variables.set(name, value);
      if (!Number.isFinite(value)) faults++;
    }
    instructions.forEach((step, i) => {
      if (step.kind === 'number') values[i] = step.value;
      if (step.kind === 'variable') values[i] = variables.get(step.name) as number;
      if (step.kind === 'apply') values[i] = OPERATORS[step.operator](...step.operands.map((k) => values[k]));
      if (!Number.isFinite(values[i])) faults++;
    });
    return faults;
  };

  const standIns = new Map<number, readonly number[]>();
  for (const node of rim.nodes) {
    let fewest = faultsAt(position3(domain.grid, node));
    if (fewest === 0) continue;
    const { pieces } = domain.cell(domain.cut.original(node));
    const nearest = pieces.reduce((a, b) => (Math.abs(b.distance) < Math.abs(a.distance) ? b : a));
    for (const point of [nearest.position, position3(domain.grid, rim.nearest(node))]) {
      const faults = faultsAt(point);
      if (faults < fewest) standIns.set(node, point);
      fewest = Math.min(fewest, faults);
    }
  }
  return standIns;
}

/** Zero at the nodes that are not active. */
export function initialState(
  domain: Domain,
  rim: Rim,
  { initial }: Species,
  standIns: StandIns,
): Float64Array {
  if (initial.nodal) return rim.extend(initial.nodal, initial.path);
  const { grid, inside } = domain;
  const values = new Float64Array(grid.size);
  const set = (node: number, x: number, y: number, z: number): void => {
    values[node] = initial.at(x, y, z, 0, 0, 0, 0);
    if (!Number.isFinite(values[node])) throw notFinite(initial, values[node], nodePosition(grid, node));
  };
  forEachRow(grid, (first, y, z) => {
    for (let i = 0; i <= grid.cells[0]; i++)
      if (inside[first + i]) set(first + i, grid.origin[0] + i * grid.spacing[0], y, z);
  });
  for (const node of rim.nodes) {
    const [x, y, z] = standIns.get(node) ?? position3(grid, node);
    set(node, x, y, z);
  }
  return values;
}

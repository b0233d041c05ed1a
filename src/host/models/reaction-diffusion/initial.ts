// Where expressions are read for the nodes of the rim, and the initial state.
import { COMPARISONS, OPERATORS } from '../../../kernels/arithmetic/operators.js';
import { notFinite } from '../../box/data.js';
import type { Domain } from '../../embedded/domain.js';
import { toProgram } from '../../expression/program.js';
import { AXIS_NAMES, forEachRow, nodePosition, position3 } from '../../grid.js';
import type { Setup } from '../model.js';
import { jumpsBetween, type Rim } from '../rim.js';
import type { Species } from './species.js';

type Point = readonly number[];

/** For some nodes of the rim, the point that stands in for them. */
export type StandIns = ReadonlyMap<number, Point>;

/**
 * A node of the rim is read in its own place, since an error of the order of a cell there would ring. But
 * where data jump or stop being finite on the way out to it, it is read on the surface, or else at a node inside.
 */
export function findStandIns(
  domain: Domain,
  rim: Rim,
  species: readonly Species[],
  { parameters, step }: Pick<Setup, 'parameters' | 'step'>,
): StandIns {
  const { instructions } = toProgram(...species.map(({ reaction }) => reaction));
  const variables = new Map([...parameters, ['t', step]]);
  /** Every part of the reactions, since a branch that is idle now may be taken later; then the initial values. */
  const valuesAt = ([x, y, z]: Point): number[] => {
    [x, y, z].forEach((coordinate, axis) => variables.set(AXIS_NAMES[axis], coordinate));
    const initials = species.map(({ initial }) => (initial.nodal ? NaN : initial.at(x, y, z, 0, 0, 0, 0)));
    species.forEach(({ name }, s) => variables.set(name, initials[s]));
    const values: number[] = [];
    for (const part of instructions) {
      if (part.kind === 'number') values.push(part.value);
      else if (part.kind === 'variable') values.push(variables.get(part.name) as number);
      else if (part.kind === 'apply')
        values.push(OPERATORS[part.operator](...part.operands.map((k) => values[k])));
      else values.push(0);
    }
    return values.concat(initials);
  };
  const switches = instructions.flatMap((part, k) =>
    part.kind === 'apply' && (part.operator in COMPARISONS || part.operator === 'sign') ? k : [],
  );
  const faultsAt = (point: Point, inner: Point): number => {
    const [near, far] = [valuesAt(inner), valuesAt(point)];
    return (
      far.filter((value) => !Number.isFinite(value)).length +
      switches.filter((k) => far[k] !== near[k]).length +
      species.filter(({ initial }) => jumpsBetween(initial, inner, point)).length
    );
  };

  const standIns = new Map<number, Point>();
  for (const node of rim.nodes) {
    const beside = rim.beside(node);
    let fewest = faultsAt(position3(domain.grid, node), position3(domain.grid, beside ?? node));
    if (fewest === 0) continue;
    const inner = position3(domain.grid, rim.nearest(node));
    const { pieces } = domain.cell(domain.cut.original(node));
    const [nearest] = pieces.toSorted((a, b) => Math.abs(a.distance) - Math.abs(b.distance));
    for (const point of nearest ? [nearest.position, inner] : [inner]) {
      const faults = faultsAt(point, inner);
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

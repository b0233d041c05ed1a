// -beta Lap u + kappa u = f in a box, as A u = M F + wall terms, with F = H^2 f / beta and H the
// largest spacing. The scaling leaves A free of the user's units.
import type { HostWorkspace, Step, Vector, Workspace } from '../../kernels/backend.js';
import { boxSolve, stencil, type BoxOperator, type End } from '../../kernels/box.js';
import { GreenfieldError } from '../../kernels/errors.js';
import { AXIS_NAMES, type Grid } from '../grid.js';
import type { Walls } from '../problem/spec.js';
import { planOpenInverse, planOpenSubtract } from './open/james.js';

export { planLoad, type Lift } from './load.js';

export type WallKind = End | 'open';

export interface Box {
  readonly grid: Grid;
  /** The lower and the upper wall of each axis. */
  readonly ends: readonly (readonly WallKind[])[];
  readonly beta: number;
  /** H, the unit of length. */
  readonly unit: number;
  /** A. Open ends appear in it as Dirichlet ends. */
  readonly operator: BoxOperator;
  /** Constants solve A u = 0, so the data must balance. */
  readonly singular: boolean;
  /** Some wall is open. */
  readonly open: boolean;
  /** Nothing holds u to zero: A is singular, or its Green function grows with distance. */
  readonly floating: boolean;
}

export function describeBox(grid: Grid, walls: Walls, beta: number, kappa: number, order: 2 | 4): Box {
  const ends = walls.map((pair, axis) =>
    pair.map(({ kind }, side) => {
      if (kind !== 'robin') return kind;
      const wall = AXIS_NAMES[axis] + '-+'[side];
      const message = `${wall} is a Robin wall; walls can be Dirichlet, Neumann, periodic or open`;
      throw new GreenfieldError('unsupported', message, 'walls');
    }),
  );
  const closed = (end: WallKind): End => (end === 'open' ? 'dirichlet' : end);
  const unit = Math.max(...grid.spacing);
  const operator: BoxOperator = {
    axes: ends.map(([lower, upper], axis) => ({
      cells: grid.cells[axis],
      lower: closed(lower),
      upper: closed(upper),
    })),
    weights: grid.spacing.map((spacing) => (unit / spacing) ** 2),
    shift: (kappa / beta) * unit ** 2,
    mass: order === 4 ? 1 / 12 : 0,
  };
  const openAxes = ends.filter((pair) => pair.includes('open')).length;
  const floating = operator.shift === 0 && openAxes < 3 && !ends.flat().includes('dirichlet');
  return {
    grid,
    ends,
    beta,
    unit,
    operator,
    singular: floating && openAxes === 0,
    open: openAxes > 0,
    floating,
  };
}

/**
 * field <- the solution for the right side in it. Past open walls the lattice goes on for ever with
 * no source; at their nodes the field holds wall values that are owed, as `planSubtract` leaves them.
 */
export function planInverse(workspace: Workspace, box: Box, field: Vector): Step {
  return box.open ? planOpenInverse(workspace, box, field) : boxSolve(workspace, box.operator, field);
}

/** residual -= A solution, so that `planInverse` of the residual falls by exactly `solution`. */
export function planSubtract(host: HostWorkspace, box: Box, solution: Vector, residual: Vector): Step {
  return box.open
    ? planOpenSubtract(host, box, solution, residual)
    : stencil(host, box.operator, -1, solution, 1, residual);
}

// Finds the shape, and how it sits in the box.
import { GreenfieldError } from '../../kernels/errors.js';
import { forEachOnFace } from '../box/faces.js';
import { planBox } from '../box/method.js';
import { curveShape } from '../geometry/curve.js';
import { levelSetShape } from '../geometry/level-set.js';
import { tooCoarse, type Shape } from '../geometry/shape.js';
import { AXIS_NAMES, formatPoint, nodePosition, type Grid } from '../grid.js';
import type { Context, Method, MethodPlan } from '../method.js';
import type { Spec } from '../problem/spec.js';
import { Cloud } from './cloud.js';
import { padded } from './padding.js';
import { BoundaryIntegralSolver } from './solver.js';

export const planKfbi: Method = (spec, context) => planShape(spec, findShape(spec), context);

/** The same, but it refuses corners too: it can solve there, but `immersed` is the more accurate. */
export const planKfbiIfSmooth: Method = (spec, context) => {
  const shape = findShape(spec);
  const corner = shape.findCorner()?.slice(0, spec.grid.dimension);
  if (!corner) return planShape(spec, shape, context);
  const cause = `the shape has a corner, or a bend much tighter than a cell, near ${formatPoint(corner)}`;
  throw new GreenfieldError('resolution', cause, 'geometry');
};

function findShape(spec: Spec): Shape {
  const { grid, geometry } = spec as Required<Spec>;
  return geometry.kind === 'curve' ? curveShape(grid, geometry) : levelSetShape(grid, geometry.level);
}

function planShape(problem: Spec, shape: Shape, context: Context): MethodPlan {
  const spec = problem as Required<Spec>;
  const { grid } = spec;
  if (shape.cutCells.length === 0) return withoutSurface(spec, shape, context);
  checkWallsUncut(grid, shape);

  const plan = (grid: Grid, shape: Shape): MethodPlan =>
    new BoundaryIntegralSolver({ ...spec, grid }, new Cloud(grid, shape), context);
  const atWalls = spec.sides.find(({ name }) => Number(name === 'inside') === shape.inside[0]);
  for (const { axis, end, point, cells } of closeApproaches(grid, shape)) {
    if (!atWalls) return padded(grid, shape, plan);
    // Only a Dirichlet wall has no equations of its own for the surface to cut.
    if (cells < (atWalls.walls[axis][end].kind === 'dirichlet' ? 0.1 : 1 + 1e-9))
      throw tooCoarse(
        grid,
        point,
        `the surface is too close to the wall ${wallName(axis, end)}. Use more cells, or a larger box`,
      );
  }
  return plan(grid, shape);
}

const wallName = (axis: number, end: number): string => AXIS_NAMES[axis] + '-+'[end];

/** The surface points within a cell and a half of a wall. */
function* closeApproaches(
  grid: Grid,
  { points }: Shape,
): Generator<{ axis: number; end: number; point: Float64Array; cells: number }> {
  for (let m = 0; m < points.length; m += 3)
    for (let axis = 0; axis < grid.dimension; axis++) {
      const index = (points[m + axis] - grid.origin[axis]) / grid.spacing[axis];
      const cells = Math.min(index, grid.cells[axis] - index);
      if (cells < 1.5) yield { axis, end: Number(cells < index), point: points.subarray(m, m + 3), cells };
    }
}

function checkWallsUncut(grid: Grid, { inside, throughWall }: Shape): void {
  for (let axis = 0; axis < grid.dimension; axis++)
    for (const end of [0, 1])
      forEachOnFace(grid, axis, end * grid.cells[axis], (node) => {
        if (inside[node] === inside[0] && node !== throughWall) return;
        const place = `${wallName(axis, end)} near ${formatPoint(nodePosition(grid, node))}`;
        throw new GreenfieldError(
          'unsupported',
          `the surface meets the wall ${place}; kfbi needs it to lie within the box. Use a larger box`,
          'geometry',
        );
      });
}

/** The surface misses the box, so one side fills it. */
function withoutSurface(spec: Spec, { inside }: Shape, context: Context): MethodPlan {
  const filling = inside[0] ? 'inside' : 'outside';
  const fact = `no surface was found: the whole box is ${filling}`;
  const side = spec.sides.findIndex(({ name }) => name === filling);
  if (side < 0)
    throw new GreenfieldError(
      'input',
      `${fact}, so there is nothing to solve. The shape misses the box, or is too small for the grid`,
      'geometry',
    );
  const plain = ({ grid, sides }: Spec): Spec => ({ grid, sides: [sides[side]] });
  const box = planBox(plain(spec), context);
  return {
    async solve(spec, values, report) {
      const outcome = await box.solve(plain(spec), values, report);
      return { ...outcome, inside, warnings: [`geometry: ${fact}`, ...outcome.warnings] };
    },
  };
}

/** A uniform grid of nodes, walls included, x fastest. Arrays have one entry per axis. */
export interface Grid {
  readonly dimension: number;
  readonly cells: readonly number[];
  readonly origin: readonly number[];
  readonly spacing: readonly number[];
  readonly strides: readonly number[];
  /** The number of nodes. */
  readonly size: number;
}

export const AXIS_NAMES = ['x', 'y', 'z'] as const;

export function makeGrid(
  cells: readonly number[],
  origin: readonly number[],
  spacing: readonly number[],
): Grid {
  const strides = [1];
  for (const count of cells) strides.push(strides[strides.length - 1] * (count + 1));
  const size = strides.pop() as number;
  return { dimension: cells.length, cells, origin, spacing, strides, size };
}

/** The node's index along an axis. */
export function indexAlong(grid: Grid, node: number, axis: number): number {
  return Math.floor(node / grid.strides[axis]) % (grid.cells[axis] + 1);
}

export function nodePosition(grid: Grid, node: number): number[] {
  return grid.origin.map((origin, axis) => origin + grid.spacing[axis] * indexAlong(grid, node, axis));
}

/** The same with three coordinates; z is 0 in 2D. */
export function position3(grid: Grid, node: number): number[] {
  const position = [0, 0, 0];
  for (let axis = 0; axis < grid.dimension; axis++)
    position[axis] = grid.origin[axis] + grid.spacing[axis] * indexAlong(grid, node, axis);
  return position;
}

/** Calls `visit` for each line of nodes along x, with its first node. z is 0 in 2D. */
export function forEachRow(grid: Grid, visit: (first: number, y: number, z: number) => void): void {
  const [nx, ny, nz = 0] = grid.cells;
  const [, y0, z0 = 0] = grid.origin;
  const [, hy, hz = 0] = grid.spacing;
  for (let k = 0, first = 0; k <= nz; k++)
    for (let j = 0; j <= ny; j++, first += nx + 1) visit(first, y0 + j * hy, z0 + k * hz);
}

/** A point as messages show it. */
export function formatPoint(point: ArrayLike<number>): string {
  return `(${Array.from(point, (value) => Number(value.toPrecision(4))).join(', ')})`;
}

export function isOnWall(grid: Grid, node: number): boolean {
  return grid.cells.some((cells, axis) => indexAlong(grid, node, axis) % cells === 0);
}

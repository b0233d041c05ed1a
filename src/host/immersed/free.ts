// Connected parts in which nothing holds the level of u. Their data must balance, and their mean is zero.
import type { CutGrid } from '../cut/cut-grid.js';
import { neighbourhoodOf } from '../cut/neighbourhood.js';
import { Partition } from '../geometry/partition.js';
import { indexAlong } from '../grid.js';
import { unbalancedWarning } from '../box/balance.js';
import type { Stencil } from '../multigrid/system.js';
import type { Material } from './material.js';
import { isFixed, type Roles } from './roles.js';
import type { Discretisation } from './scheme.js';

type Free = NonNullable<Discretisation['free']>;

export function findFreeSets(
  cut: CutGrid,
  roles: Roles,
  materials: readonly (Material | undefined)[],
  { regular, diagonal }: Stencil,
  conducts: (crossing: number) => boolean,
): Omit<Free, 'source'> | undefined {
  const { grid, size } = cut;
  const held: number[] = [];
  const leaks = (point: number, bounds: ReturnType<Roles['boundsAt']>): boolean =>
    bounds.some((bound) => roles.alpha(point, bound) !== 0);
  let insulates = false;
  for (let point = 0; point < size; point++) {
    if (regular[point] || !roles.isLive(point)) continue;
    const bounds = roles.boundsAt(point);
    if (isFixed(bounds) || leaks(point, bounds)) held.push(point);
    else insulates ||= bounds.length > 0;
  }
  // A part that is bounded anywhere, by conditions that all hold the level, is held.
  if (!insulates && held.length > 0) return undefined;

  const parts = new Partition(size);
  for (let point = 0; point < size; point++) {
    if (!regular[point] && !roles.isLive(point)) continue;
    for (let axis = 0; axis < grid.dimension; axis++)
      if (cut.arm(point, axis, 1) >= 0) parts.join(point, cut.arm(point, axis, 1));
    if (cut.isNode(point)) continue;
    for (const other of neighbourhoodOf(cut).linksOf(point)) parts.join(point, other);
    if (conducts((point - grid.size) >> 1)) parts.join(point, cut.twin(point));
    if (materials[cut.regions[point]]?.kappaAt(cut.position(point))) held.push(point);
  }
  const { labels, count } = parts.number();
  const isHeld = new Uint8Array(count);
  for (const point of held) isHeld[labels[point]] = 1;
  diagonal?.forEach((kappa, node) => kappa > 0 && (isHeld[labels[node]] = 1));

  // The pin is the stiffest kind of point that the set has: a regular node, a node, or an inner limit.
  const rank = (point: number): number =>
    cut.isNode(point) ? 2 + regular[point] : Number(cut.regions[point] > cut.regions[cut.twin(point)]);
  const setOfLabel = new Int32Array(count).fill(-1);
  const sets = new Int32Array(size).fill(-1);
  const pins: number[] = [];
  for (let point = 0; point < size; point++) {
    const label = labels[point];
    if (isHeld[label] || !roles.isLive(point)) continue;
    if (setOfLabel[label] < 0) setOfLabel[label] = pins.push(point) - 1;
    sets[point] = setOfLabel[label];
    if (rank(point) > rank(pins[sets[point]])) pins[sets[point]] = point;
  }
  return pins.length > 0 ? { sets, pins } : undefined;
}

/** Takes each set's mean over the nodes off a field, on the nodes or on all points. */
export function centre(cut: CutGrid, { sets, pins }: Omit<Free, 'source'>, field: Float64Array): void {
  const setOf = (point: number): number => sets[cut.isNode(point) ? cut.original(point) : point];
  const sums = new Float64Array(pins.length);
  const counts = new Float64Array(pins.length);
  for (let node = 0; node < cut.grid.size; node++) {
    const set = setOf(node);
    if (set < 0) continue;
    sums[set] += field[node];
    counts[set]++;
  }
  for (let point = 0; point < field.length; point++) {
    const set = setOf(point);
    if (set >= 0 && counts[set] > 0) field[point] -= sums[set] / counts[set];
  }
}

/** Given the constant that was taken off f in each set: the net source, and a warning if it is no mere error. */
export function describeImbalance(
  cut: CutGrid,
  { sets, pins, source }: Free,
  densities: readonly number[],
  b: Float64Array,
  order: number,
): { imbalance: number; warnings: string[] } {
  const { cells, spacing, dimension } = cut.grid;
  const cell = spacing.reduce((product, h) => product * h);
  const volumes = new Float64Array(pins.length);
  const gross = new Float64Array(pins.length);
  sets.forEach((set, point) => {
    if (set < 0) return;
    volumes[set] += cell * shareOfCell(cut, point);
    // The other rows are fluxes, each through about one face of a cell.
    gross[set] += (cell * Math.abs(b[point])) / (source[point] === 1 ? 1 : Math.max(...spacing));
  });

  const explained = Math.min(0.05, (7 / Math.min(...cells)) ** order + 1e-8);
  const warnings: string[] = [];
  let imbalance = 0;
  densities.forEach((density, set) => {
    const net = density * volumes[set];
    imbalance += net;
    if (Math.abs(net) <= explained * gross[set]) return;
    const place = cut.position(pins[set]).slice(0, dimension);
    warnings.push(unbalancedWarning(place, net, density));
  });
  return { imbalance, warnings };
}

/** Lengths along x up to the surface, and the trapezoid rule across. */
function shareOfCell(cut: CutGrid, point: number): number {
  const { grid, periodic } = cut;
  const node = cut.isNode(point) ? point : cut.crossingOf(point).node;
  let share = 0;
  for (const end of [0, 1]) if (cut.arm(point, 0, end) >= 0) share += cut.armLength(point, 0, end) / 2;
  for (let axis = 1; axis < grid.dimension; axis++)
    if (!periodic[axis] && indexAlong(grid, node, axis) % grid.cells[axis] === 0) share /= 2;
  return share;
}

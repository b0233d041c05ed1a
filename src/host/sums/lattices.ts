// The grid of each level, and the part of the kernel that it carries.
import type { Backend } from '../../kernels/backend.js';
import type { Axis } from '../../kernels/box.js';
import { GreenfieldError } from '../../kernels/errors.js';
import { product } from '../counts.js';
import { truncatedSymbol } from './green.js';
import { boundsOf, targetsOf, type Bounds, type Group } from './group.js';
import { ballVolume, type Scheme } from './scheme.js';
import type { SumSpec } from './spec.js';

export interface Lattice {
  readonly axes: readonly Axis[];
  readonly origin: readonly number[];
  /** The cells' sizes, in ranges. */
  readonly steps: readonly number[];
  /** What is left of the kernel after this level ends here. */
  readonly range: number;
  /** The symbol at |k|, with the range as unit. Lattices with equal axes and `key` agree in it to the bit. */
  readonly symbol: (k: number) => number;
  readonly key: string;
}

/** The coarsest grid has no more nodes than this, if more levels or more pairs can stand in. */
export const MOST_NODES = 6e6;

/** The same for a tile's grid. One large tile spreads each source once, so it may take as much room as the points do. */
export function mostTileNodes(points: number, { maxLength }: Backend): number {
  return Math.max(MOST_NODES, Math.min(34 * points, 8 * MOST_NODES, maxLength));
}

/** The ranges that a tile may leave fall by this many steps to a halving. */
export const TILE_STEPS = 16;

/** The most nodes, and the most images, that a box may need on account of its shape alone. */
const MOST_FOR_SHAPE = 2e7;

const ends = (cells: readonly number[], end: Axis['lower']): Axis[] =>
  cells.map((count) => ({ cells: count, lower: end, upper: end }));

/** The candidate of least cost. */
export function cheapest(candidates: readonly number[], cost: (candidate: number) => number): number {
  const costs = candidates.map(cost);
  return candidates[costs.indexOf(Math.min(...costs))];
}

/** `count` lengths that fall from the first by `steps` to a halving. */
export function ladder(first: number, steps: number, count: number): number[] {
  return Array.from({ length: count }, (_, j) => first * 2 ** (-j / steps));
}

/** The far part in a periodic or grounded box, with the range that suits evenly spread points. */
export function boxLattice({ box, walls, kappa, dimension }: SumSpec, scheme: Scheme, group: Group): Lattice {
  const { costs, split } = scheme;
  const mu = Math.sqrt(kappa);
  const lengths = box.map(([low, high]) => high - low);
  const [sources, targets] = [group.charges.length, group.rows.length];
  const neighbours = (range: number): number => (sources * ballVolume(dimension, range)) / product(lengths);
  const cellsAt = (range: number): number[] => lengths.map((length) => scheme.cellsFor(length, range));
  // Each range shrinks to the least that its grid resolves.
  const tighten = (range: number): number =>
    Math.max(
      range / 1.25,
      ...cellsAt(range).map((cells, a) => Math.min(range, (scheme.cellsPerRange * lengths[a]) / cells)),
    );

  const imagesAt = (range: number): number =>
    sources * product(lengths.map((length) => 1 + (2 * range) / length));

  const spacing = (product(lengths) / sources) ** (1 / dimension);
  const range = cheapest(ladder(64 * spacing, 8, 42).map(tighten), (range) => {
    const nodes = product(cellsAt(range));
    const grid = nodes * costs.node * Math.max(1, nodes / MOST_NODES) ** 6;
    return grid + targets * neighbours(range) * costs.neighbour + imagesAt(range) * costs.copy;
  });
  const cells = cellsAt(range);
  if (!(Math.max(product(cells), imagesAt(range)) < MOST_FOR_SHAPE + 8 * sources))
    throw new GreenfieldError(
      'input',
      `sides of ${lengths.join(', ')} are too unequal: the sum would need ${product(cells).toExponential(0)} nodes and ${imagesAt(range).toExponential(0)} images of the charges`,
      'box',
    );
  return {
    axes: ends(cells, walls === 'periodic' ? 'periodic' : 'dirichlet'),
    origin: box.map(([low]) => low),
    steps: lengths.map((length, a) => length / cells[a] / range),
    range,
    // The mean is left to `meanSymbol`: it can be far too large for f32.
    symbol: (k) => (k ? split.farShare(1, Math.hypot(k, mu * range)) / (k * k + (mu * range) ** 2) : 0),
    key: `box ${range}`,
  };
}

/** What a periodic box's far part does at k = 0. Without screening, it cancels the near part's mean. */
export function meanSymbol({ kappa }: SumSpec, { split }: Scheme, range: number): number {
  return kappa > 0 ? split.farShare(range, Math.sqrt(kappa)) / kappa : -split.nearSymbol(range, 0);
}

/**
 * The far part in open space. A kernel that is cut off past all the points has no images within reach,
 * on a grid some three times as wide as they are. That is dear, so many points make this level coarse.
 */
export function openLattice(spec: SumSpec, scheme: Scheme, group: Group): Lattice {
  const { dimension, kappa } = spec;
  const { costs } = scheme;
  const bounds = boundsOf(dimension, group.positions, targetsOf(group));
  const extents = bounds.map(([low, high]) => high - low);
  // Rounded up, so that points that move a little keep their grid.
  const diameter = 2 ** (Math.ceil(4 * Math.log2(Math.hypot(...extents) || 1 / Math.sqrt(kappa || 1))) / 4);
  const cellsAt = (range: number): number[] => freeCells(scheme, bounds, diameter, range);

  const [sources, targets] = [group.charges.length, group.rows.length];
  const range = cheapest(ladder(diameter, 4, 40), (range) => {
    const nodes = product(cellsAt(range));
    const share = Math.min(
      1,
      ballVolume(dimension, 1) * product(extents.map((extent) => range / (extent + range))),
    );
    const pairs = targets * sources * share * costs.neighbour;
    const padding = product(extents.map((extent) => 1 + range / Math.max(extent, range)));
    const level =
      sources * costs.spread +
      targets * (costs.interpolate + 2 * Math.sqrt(padding) * scheme.neighbours * costs.neighbour);
    return nodes > MOST_NODES ? Infinity : nodes * costs.node + Math.min(pairs, level + costs.grid);
  });
  return freeLattice(spec, scheme, bounds, diameter, range);
}

function freeCells(scheme: Scheme, bounds: Bounds, diameter: number, range: number): number[] {
  return bounds.map(([low, high]) => scheme.cellsFor(high - low + diameter + 2 * range, range));
}

/** The far part in open space for a given range, among points that are at most `diameter` apart. */
export function freeLattice(
  { kappa, dimension }: SumSpec,
  scheme: Scheme,
  bounds: Bounds,
  diameter: number,
  range: number,
): Lattice {
  const mu = Math.sqrt(kappa);
  // The logarithm depends on the unit of length, so this stays in the user's.
  const truncated = truncatedSymbol(dimension, mu, diameter + range);
  return {
    ...periodicGrid(scheme, bounds, freeCells(scheme, bounds, diameter, range), range),
    symbol: (k) => (scheme.split.farShare(1, Math.hypot(k, mu * range)) * truncated(k / range)) / range ** 2,
    key: `open ${range} ${diameter}`,
  };
}

export function negated(lattice: Lattice): Lattice {
  return { ...lattice, symbol: (k) => -lattice.symbol(k), key: `minus ${lattice.key}` };
}

/** By axis, a period that keeps every source's images out of a range of the targets. */
export function tilePeriods(sources: Bounds, targets: Bounds, range: number): number[] {
  return sources.map(([low, high], a) => Math.max(targets[a][1] - low, high - targets[a][0]) + range);
}

/** The near kernel of the outer range less that of the inner: it ends at the one, and is smooth at the other. */
export function tileLattice(
  { kappa }: SumSpec,
  scheme: Scheme,
  sources: Bounds,
  periods: readonly number[],
  outer: number,
  range: number,
): Lattice {
  const { split } = scheme;
  const cells = periods.map((period) => scheme.cellsFor(period, range));
  // Without its round-off, the ratio lets levels share their grids.
  const ratio = 2 ** (Math.round(TILE_STEPS * Math.log2(outer / range)) / TILE_STEPS);
  const screening = kappa * range * range;
  return {
    ...periodicGrid(scheme, sources, cells, range),
    symbol(k) {
      const w = Math.sqrt(k * k + screening);
      if (ratio * w < split.c) return split.nearSymbol(ratio, w) - split.nearSymbol(1, w);
      return split.farShare(1, w) / (w * w);
    },
    key: `tile ${ratio} ${screening}`,
  };
}

function periodicGrid(
  scheme: Scheme,
  bounds: Bounds,
  cells: readonly number[],
  range: number,
): Omit<Lattice, 'symbol' | 'key'> {
  const steps = cells.map(() => 1 / scheme.cellsPerRange);
  return { axes: ends(cells, 'periodic'), origin: bounds.map(([low]) => low), steps, range };
}

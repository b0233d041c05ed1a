// Where the near field is crowded, it is split again. Each tile of targets gets a finer grid of its
// own, with the sources in range of it, so no two tiles need to know of each other.
import { groupBy } from '../geometry/neighbours.js';
import { product } from '../counts.js';
import { boundsOf, select, targetsOf, type Group } from './group.js';
import { cheapest, ladder, TILE_STEPS } from './lattices.js';
import type { Scheme } from './scheme.js';

/** The cells from `low` to `high` along each of three axes, both included. */
interface Block {
  readonly low: number[];
  readonly high: number[];
}

/** A cell with this many sources has this many of its pairs looked at. */
const FULL_CELL = 150;
const SAMPLED_PAIRS = 8;

/** The points of a group, counted in cells as wide as the range. */
export class Census {
  private readonly counts = [1, 1, 1];
  /** By axis, how far the points reach, in cells. */
  private readonly spans: number[];
  private readonly cellOfSource: Int32Array;
  private readonly cellOfTarget: Int32Array;
  /** By cell: its sources, its targets, and about how many neighbours each of those has. */
  private readonly sources: Float64Array;
  private readonly targets: Float64Array;
  private readonly crowding: Float64Array;
  private sorted?: Record<'sources' | 'targets', ReturnType<typeof groupBy>>;

  constructor(
    private readonly group: Group,
    private readonly scheme: Scheme,
    private readonly mostNodes: number,
    range: number,
    closest: number,
  ) {
    const { dimension, positions, targets, rows } = group;
    const bounds = boundsOf(dimension, positions, ...(targets ? [targets] : []));
    this.spans = bounds.map(([low, high]) => (high - low) / range);
    this.spans.forEach((span, a) => (this.counts[a] = Math.floor(span) + 1));
    const locate = (points: Float64Array): Int32Array => {
      const cells = new Int32Array(points.length / dimension);
      for (let a = dimension - 1; a >= 0; a--) {
        const [[low], count] = [bounds[a], this.counts[a]];
        for (let i = 0; i < cells.length; i++)
          cells[i] = cells[i] * count + (((points[dimension * i + a] - low) / range) | 0);
      }
      return cells;
    };
    const tally = (cells: Int32Array): Float64Array => {
      const totals = new Float64Array(product(this.counts));
      for (let i = 0; i < cells.length; i++) totals[cells[i]]++;
      return totals;
    };
    this.cellOfSource = locate(positions);
    this.cellOfTarget = targets ? locate(targets) : this.cellOfSource.subarray(0, rows.length);
    this.sources = tally(this.cellOfSource);
    this.targets = tally(this.cellOfTarget);
    // About a third of the pairs between cells that share a face are in range.
    this.crowding = this.blur(this.sources, 0.33);
    this.weighClosePairs(closest);
  }

  /** Pairs too close for the kernels are dear, so a full cell that has many counts as more crowded. */
  private weighClosePairs(closest: number): void {
    const { dimension, positions } = this.group;
    const { costs } = this.scheme;
    for (let cell = 0; cell < this.sources.length; cell++) {
      const count = this.sources[cell];
      if (count < FULL_CELL || this.targets[cell] === 0) continue;
      const { starts, order } = this.byCell().sources;
      const pick = (share: number): number =>
        dimension * order[starts[cell] + Math.floor((share % 1) * count)];
      for (let m = 1; m <= SAMPLED_PAIRS; m++) {
        const [i, j] = [pick(0.618034 * m), pick(0.414214 * m)];
        let s = 0;
        for (let a = 0; a < dimension; a++) s += (positions[i + a] - positions[j + a]) ** 2;
        if (i !== j && s < closest * closest)
          this.crowding[cell] += (count / SAMPLED_PAIRS) * (costs.close / costs.neighbour);
      }
    }
  }

  private byCell(): NonNullable<Census['sorted']> {
    const size = this.sources.length;
    if (this.sorted) return this.sorted;
    const { targets, rows, charges } = this.group;
    const sources = groupBy(this.cellOfSource, size);
    const same = !targets && rows.length === charges.length;
    return (this.sorted = { sources, targets: same ? sources : groupBy(this.cellOfTarget, size) });
  }

  /** The crowded tiles, each made when it is asked for, and then the targets that are left. */
  *divide(): Generator<{ group: Group; crowded: boolean }> {
    const { costs, neighbours } = this.scheme;
    const worthwhile = 2 * neighbours + (costs.spread + costs.interpolate) / costs.neighbour;
    const crowded = (cell: number): boolean => this.targets[cell] > 0 && this.crowding[cell] > worthwhile;
    const { tiles } = this.plan({ low: [0, 0, 0], high: this.counts.map((count) => count - 1) }, crowded);
    if (tiles.length === 0) return yield { group: this.group, crowded: false };

    const left = this.targets.slice();
    for (const tile of tiles) {
      const own = this.cellsOf(tile);
      for (const cell of own) left[cell] = 0;
      yield { group: this.extract(own, this.cellsOf(this.widen(tile))), crowded: true };
    }
    const filled = (totals: Float64Array): number[] => [...totals.keys()].filter((cell) => totals[cell] > 0);
    if (left.some((count) => count > 0))
      yield { group: this.extract(filled(left), filled(this.blur(left, 1))), crowded: false };
  }

  /** The tiles in a block that save the most over plain pairs: none, all its crowded cells, or those of its halves. */
  private plan(within: Block, crowded: (cell: number) => boolean): { tiles: Block[]; saving: number } {
    const block = this.shrink(within, crowded);
    if (!block) return { tiles: [], saving: 0 };
    const saving = this.saving(block);
    let best = saving > 0 ? { tiles: [block], saving } : { tiles: [], saving: 0 };

    const widths = block.high.map((high, a) => high - block.low[a]);
    const axis = widths.indexOf(Math.max(...widths));
    if (widths[axis] === 0) return best;
    const middle = block.low[axis] + (widths[axis] >> 1);
    const first = this.plan({ ...block, high: block.high.with(axis, middle) }, crowded);
    const second = this.plan({ ...block, low: block.low.with(axis, middle + 1) }, crowded);
    if (first.saving + second.saving > best.saving)
      best = { tiles: [...first.tiles, ...second.tiles], saving: first.saving + second.saving };
    return best;
  }

  private saving(block: Block): number {
    const { costs, neighbours, cellsPerRange, dimension } = this.scheme;
    const cells = this.cellsOf(block).filter((cell) => this.targets[cell] > 0);
    const overTargets = (f: (crowding: number) => number): number =>
      cells.reduce((sum, cell) => sum + this.targets[cell] * f(this.crowding[cell]), 0);
    const [targets, pairs] = [overTargets(() => 1), overTargets((crowding) => crowding)];
    const sources = this.cellsOf(this.widen(block)).reduce((sum, cell) => sum + this.sources[cell], 0);
    const periods = this.spans.map((span, a) => {
      const [low, high] = [block.low[a], Math.min(block.high[a] + 1, span)];
      return high - low + Math.min(1, Math.max(low, span - high)) + 1;
    });
    const coarse = product(periods) * cellsPerRange ** dimension;
    const finest = ((0.9 * this.mostNodes) / coarse) ** (1 / dimension);
    if (finest < 2) return -Infinity;
    // The points are taken to lie between a surface and a volume. Further levels bound what is left.
    const ample = 5 * neighbours;
    const further = (rest: number): number =>
      rest < ample ? rest : ample * (1 + Math.log2(rest / ample) / 2);
    const refinements = [2, 2.8, 4, 5.6, 8].map((wanted) => {
      const ratio = Math.min(wanted, finest);
      const thinning = ratio ** (dimension - 0.5);
      return (
        coarse * ratio ** dimension * costs.node +
        overTargets((crowding) => further(crowding / thinning)) * costs.neighbour
      );
    });
    const transfers = sources * (costs.spread + 2 * costs.copy) + targets * costs.interpolate;
    return pairs * costs.neighbour - (costs.grid + transfers + Math.min(...refinements));
  }

  /** The least block that holds the block's crowded cells. */
  private shrink(block: Block, crowded: (cell: number) => boolean): Block | undefined {
    const [nx, ny] = this.counts;
    const [low, high] = [
      [Infinity, Infinity, Infinity],
      [-1, -1, -1],
    ];
    for (const cell of this.cellsOf(block)) {
      if (!crowded(cell)) continue;
      [cell % nx, Math.floor(cell / nx) % ny, Math.floor(cell / (nx * ny))].forEach((index, a) => {
        low[a] = Math.min(low[a], index);
        high[a] = Math.max(high[a], index);
      });
    }
    return high[0] < 0 ? undefined : { low, high };
  }

  private widen({ low, high }: Block): Block {
    return {
      low: low.map((i) => Math.max(0, i - 1)),
      high: high.map((i, a) => Math.min(this.counts[a] - 1, i + 1)),
    };
  }

  private cellsOf({ low, high }: Block): number[] {
    const [nx, ny] = this.counts;
    const cells: number[] = [];
    for (let k = low[2]; k <= high[2]; k++)
      for (let j = low[1]; j <= high[1]; j++)
        for (let i = low[0]; i <= high[0]; i++) cells.push(i + nx * (j + ny * k));
    return cells;
  }

  /** Adds a share of each cell's neighbours to it, along one axis after another. */
  private blur(totals: Float64Array, share: number): Float64Array {
    let stride = 1;
    for (const count of this.counts) {
      const from = totals;
      totals = from.slice();
      for (let first = 0; first < from.length; first += stride * count)
        for (let cell = first; cell < first + stride * (count - 1); cell++) {
          totals[cell] += share * from[cell + stride];
          totals[cell + stride] += share * from[cell];
        }
      stride *= count;
    }
    return totals;
  }

  /** The targets in some cells, with the sources in others that include them. */
  private extract(targetCells: readonly number[], sourceCells: readonly number[]): Group {
    const { group } = this;
    const sorted = this.byCell();
    const sources = new Int32Array(sourceCells.reduce((count, cell) => count + this.sources[cell], 0));
    const targets = new Int32Array(targetCells.reduce((count, cell) => count + this.targets[cell], 0));
    let next = 0;
    const append = (
      out: Int32Array,
      { starts, order }: typeof sorted.sources,
      cell: number,
      skip: number,
    ): void => {
      out.set(order.subarray(starts[cell] + skip, starts[cell + 1]), next);
      next += starts[cell + 1] - starts[cell] - skip;
    };
    for (const cell of targetCells) append(targets, sorted.targets, cell, 0);

    // Targets that are sources go first. The sort is stable, so they lead each cell's sources too.
    const leading = new Set(group.targets ? [] : targetCells);
    if (group.targets) next = 0;
    else sources.set(targets);
    for (const cell of sourceCells)
      append(sources, sorted.sources, cell, leading.has(cell) ? this.targets[cell] : 0);
    return select(group, sources, targets);
  }
}

/** Samples of each kind in the estimate of how the neighbours thin out. */
const SAMPLED_TARGETS = 24;
const SAMPLED_SOURCES = 2048;
const RUNGS = 32;

/**
 * The range that a tile's grid should leave, for its periods; or undefined if plain pairs are cheaper
 * after all. Pairs below the table's `binades` are dear. `coincide` hears of sampled sources that lie on a target.
 */
export function innerRange(
  group: Group,
  scheme: Scheme,
  mostNodes: number,
  outer: number,
  periods: readonly number[],
  binades: number,
  coincide: (target: number, source: number) => void,
): number | undefined {
  const { costs, neighbours } = scheme;
  const [sources, targets] = [group.charges.length, group.rows.length];
  const within = sampleNeighbours(group, outer, coincide);
  // Further levels cost about this much for each halving of the range, until few neighbours are left.
  const roomy = within.findIndex((count) => count < 4 * neighbours);
  const spreading = (costs.spread + 2 * costs.copy) * Math.max(1, sources / targets);
  const level = (spreading + costs.interpolate + costs.copy) / costs.neighbour + neighbours;
  /** What plain pairs cost a target, in neighbours, from a rung or from between two. */
  const pairs = (rung: number): number => {
    const [above, part] = [Math.floor(rung), rung % 1];
    const close = within[Math.min(above + binades, RUNGS - 1)];
    return within[above] ** (1 - part) * within[above + 1] ** part + (close * costs.close) / costs.neighbour;
  };
  const rest = (rung: number): number => {
    const rungs = (roomy < 0 ? RUNGS : roomy) - rung;
    const left = pairs(rung);
    return (
      targets *
      costs.neighbour *
      (rungs > 0 ? Math.min(left, 2 * neighbours + level * (1 + rungs / 3)) : left)
    );
  };
  const ranges = ladder(outer, TILE_STEPS, 8 * TILE_STEPS);
  const cost = (step: number): number => {
    const rung = (2 * step) / TILE_STEPS;
    if (rung === 0) return targets * pairs(0) * costs.neighbour;
    const nodes = product(periods.map((period) => scheme.cellsFor(period, ranges[step]) + 1));
    const transfers = sources * costs.spread + targets * costs.interpolate;
    return rung < 1 || (nodes > mostNodes && rung > 1)
      ? Infinity
      : costs.grid + nodes * costs.node + transfers + rest(rung);
  };
  const step = cheapest([...ranges.keys()], cost);
  return step > 0 ? ranges[step] : undefined;
}

/** Entry j is about how many sources a target has within range / 2^(j / 2), where those on it count only for separate targets. */
function sampleNeighbours(
  group: Group,
  range: number,
  coincide: (target: number, source: number) => void,
): Float64Array {
  const { dimension, positions } = group;
  const places = targetsOf(group);
  const [sources, targets] = [group.charges.length, group.rows.length];
  const [rows, columns] = [Math.min(targets, SAMPLED_TARGETS), Math.min(sources, SAMPLED_SOURCES)];
  const within = new Float64Array(RUNGS);
  for (let row = 0; row < rows; row++) {
    const i = Math.floor(((row + 0.5) * targets) / rows);
    // Each row starts elsewhere, so that a regular order of the points cannot fool the sample.
    const offset = (row * 0.618034) % 1;
    for (let column = 0; column < columns; column++) {
      const j = Math.floor(((column + offset) * sources) / columns);
      let s = 0;
      for (let a = 0; a < dimension; a++)
        s += ((places[dimension * i + a] - positions[dimension * j + a]) / range) ** 2;
      if (s === 0) coincide(i, j);
      if (s < 1 && (s > 0 || group.targets))
        within[Math.min(RUNGS - 1, Math.clz32(s * 2 ** 32))] += sources / (rows * columns);
    }
  }
  for (let rung = RUNGS - 2; rung >= 0; rung--) within[rung] += within[rung + 1];
  return within;
}

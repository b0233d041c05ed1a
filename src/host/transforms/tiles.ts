// Covers the targets of a short-ranged sum with tiles, each summed in the way that costs it least.
// Tiles are halved until the work is a constant for each point, so empty space costs nothing.

/** Interleaved coordinates. Where the targets are the sources, the two are the same array. */
export interface Cloud {
  readonly dimension: number;
  readonly sources: Float64Array;
  readonly targets: Float64Array;
  /** Points that are farther apart than this do not interact. */
  readonly cutoff: number;
}

/** Some points by index, and their bounding box. */
export interface Group {
  readonly indices: Int32Array;
  readonly low: readonly number[];
  readonly high: readonly number[];
}

/** Some targets, and all the sources within their reach. */
export interface Tile {
  readonly targets: Group;
  readonly sources: Group;
}

/** A way to sum tiles. */
export interface Way {
  readonly name: string;
  /** In nanoseconds; infinite if it cannot. It may stop counting at `bound`. */
  cost(tile: Tile, bound: number): number;
  /** Sets the values at the tiles' targets. */
  sum(tiles: readonly Tile[], values: Float64Array): Promise<void>;
}

export interface Cover {
  readonly cost: number;
  readonly tiles: readonly (readonly [Way, Tile])[];
}

/** In cutoffs. Halving a smaller tile would leave each half most of the sources. */
const LEAST_SIDE = 2;

export function pointCount({ targets, sources }: Tile): number {
  return targets.indices.length + sources.indices.length;
}

export function groupOf(positions: Float64Array, dimension: number, indices: Int32Array): Group {
  const low: number[] = [];
  const high: number[] = [];
  for (let a = 0; a < dimension; a++) {
    let least = Infinity;
    let most = -Infinity;
    for (let i = 0; i < indices.length; i++) {
      const x = positions[dimension * indices[i] + a];
      if (x < least) least = x;
      if (x > most) most = x;
    }
    low.push(least);
    high.push(most);
  }
  return { indices, low, high };
}

/** The lower corner of the box around all of a tile's points, and its sides in cutoffs. */
export function boundsOf({ targets, sources }: Tile, cutoff: number): { origin: number[]; sides: number[] } {
  const origin = targets.low.map((low, a) => Math.min(low, sources.low[a]));
  return {
    origin,
    sides: origin.map((low, a) => (Math.max(targets.high[a], sources.high[a]) - low) / cutoff),
  };
}

/** The coordinates of some points, from `origin` and in units of `unit`. */
export function gather(
  positions: Float64Array,
  indices: Int32Array,
  origin: readonly number[],
  unit: number,
): Float64Array {
  const dimension = origin.length;
  const out = new Float64Array(dimension * indices.length);
  origin.forEach((low, a) => {
    for (let i = 0; i < indices.length; i++)
      out[dimension * i + a] = (positions[dimension * indices[i] + a] - low) / unit;
  });
  return out;
}

export function pick(values: Float64Array, indices: Int32Array): Float64Array {
  const out = new Float64Array(indices.length);
  for (let i = 0; i < indices.length; i++) out[i] = values[indices[i]];
  return out;
}

/** The cheapest cover that halving finds. A tile that costs at most `budget` a point is not halved. */
export function coverWithTiles(cloud: Cloud, root: Tile, ways: readonly Way[], budget: number): Cover {
  const { dimension, cutoff } = cloud;

  /** The part of a group that lies in a box, widened by `margin`. */
  const within = (positions: Float64Array, group: Group, { low, high }: Group, margin: number): Group => {
    let { indices } = group;
    for (let a = 0; a < dimension; a++) {
      const [from, to] = [low[a] - margin, high[a] + margin];
      if (group.low[a] >= from && group.high[a] <= to) continue;
      const kept = new Int32Array(indices.length);
      let count = 0;
      for (let i = 0; i < indices.length; i++) {
        const x = positions[dimension * indices[i] + a];
        if (x >= from && x <= to) kept[count++] = indices[i];
      }
      indices = kept.slice(0, count);
    }
    return indices === group.indices ? group : groupOf(positions, dimension, indices);
  };

  const halves = (group: Group, a: number): Group[] => {
    const { indices, low, high } = group;
    const middle = low[a] / 2 + high[a] / 2;
    // Between neighbouring floats, the middle may round up.
    const cut = middle < high[a] ? middle : low[a];
    const sorted = new Int32Array(indices.length);
    let [front, back] = [0, indices.length];
    for (let i = 0; i < indices.length; i++)
      sorted[cloud.targets[dimension * indices[i] + a] <= cut ? front++ : --back] = indices[i];
    return [sorted.slice(0, front), sorted.slice(front)].map((half) =>
      groupOf(cloud.targets, dimension, half),
    );
  };

  const cover = (outer: Tile): Cover => {
    const sources = within(cloud.sources, outer.sources, outer.targets, cutoff);
    const targets = within(cloud.targets, outer.targets, sources, cutoff);
    if (sources.indices.length === 0 || targets.indices.length === 0) return { cost: 0, tiles: [] };
    const tile = { targets, sources };
    let whole: Cover = { cost: Infinity, tiles: [] };
    for (const way of ways) {
      const cost = way.cost(tile, whole.cost);
      if (cost < whole.cost) whole = { cost, tiles: [[way, tile]] };
    }

    const sides = targets.low.map((low, a) => targets.high[a] - low);
    const longest = Math.max(...sides);
    if (whole.cost <= budget * pointCount(tile) || longest <= LEAST_SIDE * cutoff) return whole;
    const [first, second] = halves(targets, sides.indexOf(longest)).map((half) =>
      cover({ targets: half, sources }),
    );
    const cost = first.cost + second.cost;
    return cost < whole.cost ? { cost, tiles: first.tiles.concat(second.tiles) } : whole;
  };

  return cover(root);
}

export async function sumTiles(tiles: Cover['tiles'], values: Float64Array): Promise<void> {
  for (const way of new Set(tiles.map(([chosen]) => chosen))) {
    const own = tiles.filter(([chosen]) => chosen === way).map(([, tile]) => tile);
    await way.sum(own, values);
  }
}

// A sparse inverse of the boundary system, from a model of the box's Green function. Each cluster of
// rows takes its part of the inverse on a wider patch (restricted additive Schwarz).
import { invert } from '../../kernels/dense.js';
import type { SparseData } from '../../kernels/products.js';
import { Neighbours } from '../geometry/neighbours.js';
import { indexAlong, type Grid } from '../grid.js';
import { RowBuilder } from '../linear/sparse.js';

/** Roughly, entry `to` of the box solve of a unit at entry `from`. Entry c grid.size + i is field c at node i. */
export type Green = (to: number, from: number) => number;

/** By dimension: the rows in a cluster and in a patch. */
const SIZES: Record<number, [cluster: number, patch: number]> = { 2: [32, 96], 3: [20, 80] };

/**
 * `rows` are on the entries of all fields, and their targets are the entries that take a charge. Each set
 * of `members` also has `weight` times a mean of the solution, which is taken here as that on the members.
 * A patch that surrounds a small insulated part is nearly singular without it.
 */
export function approximateInverse(
  grid: Grid,
  rows: Required<SparseData>,
  { members, weight }: { readonly members: readonly (readonly number[])[]; readonly weight: number },
  green: Green,
): SparseData {
  const { starts, columns, values, targets } = rows;
  const count = targets.length;
  const places = new Float64Array(3 * count);
  targets.forEach((entry, row) =>
    grid.cells.forEach((_, a) => (places[3 * row + a] = indexAlong(grid, entry % grid.size, a))),
  );
  const search = new Neighbours(places, 8);
  const [clusterSize, patchSize] = SIZES[grid.dimension].map((size) => Math.min(count, size));

  const nearest = (row: number): number[] => {
    let found = 0;
    for (let radius = 4; found < patchSize; radius *= 1.5) found = search.around(places, row, radius);
    const order = Array.from({ length: found }, (_, m) => m).sort(
      (p, q) => search.squares[p] - search.squares[q],
    );
    return order.slice(0, patchSize).map((m) => search.found[m]);
  };

  const setOf = setsOf(count, members);
  const inverseRows: { patch: number[]; weights: Float64Array }[] = new Array(count);
  const block = new Float64Array(patchSize ** 2);
  for (let seed = 0; seed < count; seed++) {
    if (inverseRows[seed]) continue;
    const patch = nearest(seed);
    // Rows share most of their columns, so the model is read once for each.
    const responses = new Map<number, Float64Array>();
    const responseAt = (entry: number): Float64Array => {
      let response = responses.get(entry);
      if (response) return response;
      responses.set(entry, (response = new Float64Array(patchSize)));
      for (let j = 0; j < patchSize; j++) response[j] = green(entry, targets[patch[j]]);
      return response;
    };
    const means = new Map(patch.map((row) => [setOf[row], new Float64Array(patchSize)]));
    for (const row of patch)
      if (setOf[row] >= 0)
        addTo(
          means.get(setOf[row]) as Float64Array,
          weight / members[setOf[row]].length,
          responseAt(targets[row]),
        );
    patch.forEach((row, i) => {
      const line = block.subarray(i * patchSize, (i + 1) * patchSize);
      line.set(means.get(setOf[row]) as Float64Array);
      for (let m = starts[row]; m < starts[row + 1]; m++) addTo(line, values[m], responseAt(columns[m]));
    });
    const inverse = invert(block, patchSize);
    if (!inverse) throw new RangeError('A patch of the boundary system is singular.');
    for (let i = 0; i < (patchSize === count ? count : clusterSize); i++)
      inverseRows[patch[i]] ??= { patch, weights: inverse.slice(i * patchSize, (i + 1) * patchSize) };
  }

  const builder = new RowBuilder(count * patchSize);
  for (const { patch, weights } of inverseRows) {
    patch.forEach((column, j) => builder.add(column, weights[j]));
    builder.endRow();
  }
  return builder.finish();
}

/** For each of `count` rows, the set that it is a member of, or -1. */
export function setsOf(count: number, members: readonly (readonly number[])[]): Int32Array {
  const sets = new Int32Array(count).fill(-1);
  members.forEach((rows, set) => rows.forEach((row) => (sets[row] = set)));
  return sets;
}

function addTo(y: Float64Array, scale: number, x: Float64Array): void {
  for (let j = 0; j < y.length; j++) y[j] += scale * x[j];
}

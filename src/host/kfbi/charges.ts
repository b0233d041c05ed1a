// What the gauges of one side read: from a correction, and from the source on the grid.
import type { BoxOperator } from '../../kernels/box.js';
import type { SparseData } from '../../kernels/products.js';
import { trapezoidMean } from '../box/sums.js';
import { groupBy } from '../geometry/neighbours.js';
import { forEachRow, type Grid } from '../grid.js';
import type { RowBuilder } from '../linear/sparse.js';
import { profile, WHOLE, type Gauge } from './floating.js';
import type { Patches } from './patches.js';
import type { Regions } from './regions.js';

/** For each region, its own gauge, if it has one. */
function byRegion(gauges: readonly Gauge[]): (Gauge | undefined)[] {
  const table: (Gauge | undefined)[] = [];
  for (const gauge of gauges) if (gauge.region !== WHOLE) table[gauge.region] = gauge;
  return table;
}

/** Adds one row for each gauge: the charge that the commutator makes of a local vector. */
export function addChargeRows(
  rows: RowBuilder,
  { band, cloud, entries, places }: Patches,
  { starts, columns, values, targets }: SparseData & { targets: Int32Array },
  gauges: readonly Gauge[],
  regions: Regions | undefined,
): RowBuilder {
  if (gauges.length === 0) return rows;
  const own = byRegion(gauges);
  const regionOf = Int32Array.from(band.feet, (foot) => regions?.ofPoint[foot] ?? 0);
  const plain = new Float64Array(regionOf.length);
  const weighted = new Float64Array(regionOf.length);
  targets.forEach((node, row) => {
    const [x] = cloud.locate(node);
    for (let m = starts[row]; m < starts[row + 1]; m++) {
      const slot = entries[columns[m]];
      const gauge = own[regionOf[slot]];
      plain[slot] += values[m];
      if (gauge) weighted[slot] += values[m] * profile(gauge, x);
    }
  });

  const slots = groupBy(regionOf, regions?.count ?? 1);
  for (const { region } of gauges) {
    if (region === WHOLE) plain.forEach((charge, slot) => rows.add(places[slot], charge));
    else
      for (const slot of slots.order.subarray(slots.starts[region], slots.starts[region + 1]))
        rows.add(places[slot], weighted[slot]);
    rows.endRow();
  }
  return rows;
}

/** By gauge: the charge of a source, and the sum of its terms' sizes. */
export interface Charges {
  readonly net: Float64Array;
  readonly gross: Float64Array;
}

/** `load` is M F with the wall terms, for a source F that vanishes on the other side. */
export function sourceCharges(
  grid: Grid,
  { axes, weights, shift, mass }: BoxOperator,
  gauges: readonly Gauge[],
  regions: Regions | undefined,
  F: Float64Array,
  load: Float64Array,
): Charges {
  const net = new Float64Array(gauges.length);
  const gross = new Float64Array(gauges.length);
  const own = byRegion(gauges);
  const [nx] = grid.cells;
  if (regions && own.length > 0) {
    // psi is an eigenvector of M, so the sum of psi M F needs F on the region alone.
    const eigenvalue = 1 / (1 - (mass * shift) / weights[0]);
    const step = 1 / Math.sqrt(weights[0]);
    forEachRow(grid, (first) => {
      for (let i = 0; i <= nx; i++) {
        const gauge = F[first + i] === 0 ? undefined : own[regions.ofNode[first + i]];
        if (!gauge) continue;
        net[gauge.index] += eigenvalue * F[first + i] * (gauge.rate ? profile(gauge, i * step) : 1);
        gross[gauge.index] += Math.abs(F[first + i]);
      }
    });
  }

  for (const { region, index } of gauges) {
    if (region !== WHOLE) continue;
    const periodic = axes.map(({ lower }) => lower === 'periodic');
    net[index] = grid.cells.reduce((sum, cells) => sum * cells, trapezoidMean(grid, periodic, load));
    for (let node = 0; node < load.length; node++) gross[index] += Math.abs(load[node]);
  }
  return { net, gross };
}

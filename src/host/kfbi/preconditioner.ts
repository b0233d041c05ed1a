// The equations are the identity but for their smooth modes, which the shape decides: each lobe, neck
// and neighbour would cost a few iterations. Those modes are solved directly, on clusters of points.
import { sequence, type Step, type Vector, type Workspace } from '../../kernels/backend.js';
import { invert } from '../../kernels/dense.js';
import { blocks, sparse, type SparseData } from '../../kernels/products.js';
import { groupBy } from '../geometry/neighbours.js';
import { maxNorm } from '../linear/norms.js';
import { addProduct, RowBuilder } from '../linear/sparse.js';
import type { Cloud } from './cloud.js';
import { clusterRadius, findClusters, modelTraces, type Clusters } from './clusters.js';
import type { Material } from './conditions.js';
import type { Equations } from './equations.js';
import { profile, profileSlope, WHOLE, type Floating } from './floating.js';

/** The equations are scaled to about 1, so an entry this large in the inverse is the model's own fault. */
const SINGULAR = 1e5;

/** How the entries of a vector merge: those of the points by cluster, kind by kind, and the rest not at all. */
interface Merge {
  readonly count: number;
  readonly groups: Int32Array;
  readonly shares: Float64Array;
}

/** Gives, for a set of equations, the step that applies their approximate inverse to `vector` in place. */
export function planPreconditioner(
  device: Workspace,
  cloud: Cloud,
  sides: readonly Material[],
  floating: Floating,
  vector: Vector,
): (equations: Equations) => Step {
  const { dimension } = cloud.grid;
  // The inverse should cost less than the iterations that it saves.
  const wanted = Math.max(2 * sides.length * Math.cbrt(cloud.grid.size), 12 * cloud.pieceCount);
  const clusters = findClusters(cloud, Math.floor(Math.min(wanted, 240, cloud.count / 2)));
  const radius = clusterRadius(Math.max(...clusters.areas), dimension);
  // Bodies of a few clusters are not modelled, and with strong screening there are no such modes.
  if (clusters.count < 4 * cloud.pieceCount || sides.every(({ k }) => k * radius ** 2 > 1))
    return () => sequence();

  const traces = sides.map(({ sign, k }) => modelTraces(cloud, clusters, sign, k));
  const charges = sides.map(({ sign }, side) => modelCharges(cloud, clusters, sign, floating, side));
  return (equations) => {
    const unknowns = merge(clusters, sides.length, equations.size);
    const n = unknowns.count;
    const inverse = invert(coarseMatrix(clusters, equations, unknowns, traces, charges), n);
    if (!inverse || !(maxNorm(inverse) < SINGULAR)) return sequence();
    for (let i = 0; i < n; i++) inverse[i * n + i] -= 1;

    const [means, corrections, values] = [n, n, n * n].map((length) => device.vector(length));
    device.write(values, inverse);
    const { starts, order } = groupBy(unknowns.groups, n);
    const restrict = { starts, columns: order, values: Float64Array.from(order, (i) => unknowns.shares[i]) };
    const rows = new Int32Array(equations.size + 1).map((_, row) => row);
    const spread = {
      starts: rows,
      columns: unknowns.groups,
      values: new Float64Array(equations.size).fill(1),
    };
    const dense = { width: n, starts: Int32Array.of(0, n), columns: rows.slice(0, n), values };
    return sequence(
      sparse(device, restrict).product(vector, 0, means),
      blocks(device, dense).product(means, 0, corrections),
      sparse(device, spread).product(corrections, 1, vector),
    );
  };
}

function merge({ count, owners, shares }: Clusters, kinds: number, length: number): Merge {
  const saved = kinds * (owners.length - count);
  const merged = {
    count: length - saved,
    groups: new Int32Array(length),
    shares: new Float64Array(length).fill(1),
  };
  const size = owners.length;
  for (let kind = 0; kind < kinds; kind++) {
    for (let p = 0; p < size; p++) merged.groups[kind * size + p] = kind * count + owners[p];
    merged.shares.set(shares, kind * size);
  }
  for (let i = kinds * size; i < length; i++) merged.groups[i] = i - saved;
  return merged;
}

/** The means of a matrix's rows, for vectors that are constant on each group of columns. */
function coarsen({ starts, columns, values }: SparseData, rows: Merge, across: Merge): SparseData {
  const builder = new RowBuilder();
  const members = groupBy(rows.groups, rows.count);
  const sums = new Float64Array(across.count);
  const used: number[] = [];
  for (let group = 0; group < rows.count; group++) {
    for (let member = members.starts[group]; member < members.starts[group + 1]; member++) {
      const row = members.order[member];
      for (let m = starts[row]; m < starts[row + 1]; m++) {
        const column = across.groups[columns[m]];
        if (sums[column] === 0) used.push(column);
        sums[column] += rows.shares[row] * values[m];
      }
    }
    for (const column of used.splice(0)) {
      builder.add(column, sums[column]);
      sums[column] = 0;
    }
    builder.endRow();
  }
  return builder.finish();
}

/** The gauges' readings from the clusters' Cauchy data: the integral of psi du/dn - u dpsi/dn. */
function modelCharges(
  cloud: Cloud,
  { count, centres, areas }: Clusters,
  sign: number,
  floating: Floating,
  side: number,
): SparseData {
  const rows = new RowBuilder();
  const perArea = sign / cloud.cellVolume;
  for (const gauge of floating.gauges[side]) {
    centres.forEach((p, i) => {
      if (gauge.region !== WHOLE && gauge.region !== floating.regions[side]?.ofPoint[p]) return;
      rows.add(i, -perArea * areas[i] * profileSlope(gauge, cloud.points[3 * p]) * cloud.normals[3 * p]);
      rows.add(count + i, perArea * areas[i] * profile(gauge, cloud.points[3 * p]));
    });
    rows.endRow();
  }
  return rows.finish();
}

/** The equations on the clusters, with the model in place of the box solves. */
function coarseMatrix(
  clusters: Clusters,
  equations: Equations,
  unknowns: Merge,
  traces: readonly Float64Array[],
  charges: readonly SparseData[],
): Float64Array {
  const n = unknowns.count;
  const data = merge(clusters, 2, 2 * clusters.owners.length);
  const extended = merge(clusters, traces.length, equations.extend.starts.length - 1);
  const extend = coarsen(equations.extend, extended, unknowns);
  const direct = coarsen(equations.direct, unknowns, extended);
  const sides = traces.map((_, side) => {
    const readings = merge(clusters, 2, data.groups.length + charges[side].starts.length - 1);
    return {
      toCauchy: coarsen(equations.cauchy[side], data, extended),
      weigh: coarsen(equations.weigh[side], unknowns, readings),
      readings: new Float64Array(readings.count),
    };
  });

  const matrix = new Float64Array(n * n);
  const [z, x, cauchy, image] = [n, extended.count, data.count, n].map((length) => new Float64Array(length));
  for (let column = 0; column < n; column++) {
    z.fill(0)[column] = 1;
    addProduct(extend, z, x.fill(0));
    addProduct(direct, x, image.fill(0));
    sides.forEach(({ toCauchy, weigh, readings }, side) => {
      addProduct(toCauchy, x, cauchy.fill(0));
      readings.fill(0);
      const model = traces[side];
      for (let j = 0, size = data.count; j < size; j++) {
        const datum = cauchy[j];
        if (datum !== 0) for (let i = 0; i < size; i++) readings[i] += model[j * size + i] * datum;
      }
      addProduct(charges[side], cauchy, readings.subarray(data.count));
      addProduct(weigh, readings, image);
    });
    for (let row = 0; row < n; row++) matrix[row * n + column] = image[row];
  }
  return matrix;
}

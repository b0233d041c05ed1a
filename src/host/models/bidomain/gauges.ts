// What is read back from each step. Each reader begins all its reads in the tick of its call.
import type { Step, Vector, Workspace } from '../../../kernels/backend.js';
import { largest } from '../../../kernels/pointwise.js';
import { sparse } from '../../../kernels/products.js';
import type { Interpolant } from '../../cut/interpolate.js';
import { RowBuilder } from '../../linear/sparse.js';
import type { Layout } from './layout.js';

export type Gauge = () => Promise<Float64Array>;

/** The largest magnitude in each run of nodes; infinite if one is not finite. */
export function planSizes(device: Workspace, { grid }: Layout, vector: Vector): Gauge {
  const sizes = device.vector(vector.length / grid.size);
  return gauge(device, largest(device, { vector }, grid.size, sizes), sizes);
}

/** Each run of nodes at each probe. If `isCentred`, the mean of the probe's part is taken away. */
export function planProbes(
  device: Workspace,
  { grid, parts, volumes }: Layout,
  probes: readonly Interpolant[],
  vector: Vector,
  isCentred = false,
): Gauge {
  const rows = new RowBuilder();
  for (let offset = 0; offset < vector.length; offset += grid.size)
    for (const { points, value } of probes) {
      for (let j = 0; j < points.length; j++) rows.add(offset + points[j], value[j]);
      rows.endRow();
    }
  for (const part of isCentred ? parts : []) {
    const volume = part.reduce((sum, node) => sum + volumes[node], 0);
    for (const node of part) rows.add(node, volumes[node] / volume);
    rows.endRow();
  }
  const matrix = rows.finish();
  const sums = device.vector(matrix.starts.length - 1);
  const read = gauge(device, sparse(device, matrix).product(vector, 0, sums), sums);
  if (!isCentred) return read;

  const homes = probes.map(({ points, value }) => {
    const nearest = points[Array.from(value).indexOf(Math.max(...value))];
    return probes.length + parts.findIndex((part) => part.includes(nearest));
  });
  return async () => {
    const values = await read();
    return Float64Array.from(homes, (home, p) => values[p] - values[home]);
  };
}

function gauge(device: Workspace, measure: Step, result: Vector): Gauge {
  return async () => {
    const values = new Float64Array(result.length);
    measure();
    await device.read(result, values);
    return values;
  };
}

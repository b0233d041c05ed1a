// The null field w = v - chi C, read at the surface. It vanishes at the solution, so a quadratic
// B-spline on 3^d nodes reads it without loss of order. Rows hold the values, then d/dn.
import type { SparseData } from '../../kernels/products.js';
import { RowBuilder } from '../linear/sparse.js';
import { digit, type Band } from './band.js';
import type { Patches } from './patches.js';

/** The spline of a grid field, and its normal derivative, at the points. */
export function splineMatrix(band: Band): SparseData {
  const { cloud, offsets } = band;
  const { count, points, normals, steps } = cloud;
  const size = offsets.length;
  const columns = new Int32Array(2 * count * size);
  const values = new Float64Array(2 * count * size);
  const spline = new Float64Array(9);
  const slope = new Float64Array(9);
  const digits = Int32Array.from(
    { length: 3 * size },
    (_, m) => 3 * (m % 3) + digit(Math.floor(m / 3), m % 3),
  );
  for (let p = 0; p < count; p++) {
    const centre = band.centreNear(p);
    const place = cloud.locate(centre);
    for (let a = 0; a < steps.length; a++) {
      const t = (points[3 * p + a] - place[a]) / steps[a];
      const rate = normals[3 * p + a] / steps[a];
      spline.set([(0.5 - t) ** 2 / 2, 0.75 - t * t, (0.5 + t) ** 2 / 2], 3 * a);
      slope.set([rate * (t - 0.5), rate * -2 * t, rate * (t + 0.5)], 3 * a);
    }
    for (let m = 0; m < size; m++) {
      let value = 1;
      let derivative = 0;
      for (let a = 0; a < steps.length; a++) {
        const j = digits[3 * m + a];
        derivative = derivative * spline[j] + value * slope[j];
        value *= spline[j];
      }
      columns[p * size + m] = columns[(count + p) * size + m] = centre + offsets[m];
      values[p * size + m] = value;
      values[(count + p) * size + m] = derivative;
    }
  }
  return { starts: Int32Array.from({ length: 2 * count + 1 }, (_, row) => row * size), columns, values };
}

/**
 * Minus half of the Cauchy data. With the half of C below, it adds the misfit to the traces; without
 * that, data too rough for the patches would go unseen, and the iteration would crawl.
 */
export function misfitMatrix(count: number): SparseData {
  const starts = new Int32Array(2 * count + 1).map((_, row) => row);
  return { starts, columns: starts.subarray(0, -1), values: new Float64Array(2 * count).fill(-0.5) };
}

/** From the local vector: minus the spline of chi C, plus half of C at the point. */
export function traceCorrection(patches: Patches, spline: SparseData, sign: number): RowBuilder {
  const { band, cloud, places } = patches;
  const rows = new RowBuilder(Math.ceil(0.6 * spline.values.length) + 2 * cloud.count);
  let m = 0;
  const emit = (slot: number, step: number): void => rows.add(places[slot], -sign * step * spline.values[m]);
  for (let row = 0; row < 2 * cloud.count; row++) {
    for (; m < spline.starts[row + 1]; m++)
      band.crossings(row % cloud.count, sign > 0 ? 0 : 1, spline.columns[m], emit);
    rows.add(places[band.nodes.length + row], 0.5);
    rows.endRow();
  }
  return rows;
}

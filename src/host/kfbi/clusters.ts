// The surface in a few hundred clusters, and a rough model of the traces on them by the free-space
// Green function. Only the preconditioner uses it, so its errors cost iterations and never accuracy.
import { dot3, squareDistance } from '../geometry/shape.js';
import type { Cloud } from './cloud.js';

/** A radian of turning counts like this share of a piece's radius. */
const TURNING = 0.3;

export interface Clusters {
  readonly count: number;
  /** The cluster of each point, and the point's share in its area. */
  readonly owners: Int32Array;
  readonly shares: Float64Array;
  /** The point that stands for each cluster, and the cluster's area. */
  readonly centres: Int32Array;
  readonly areas: Float64Array;
}

export function findClusters(cloud: Cloud, count: number): Clusters {
  const { points, normals, radii, shape, grid } = cloud;
  const metric = (p: number, q: number): number =>
    squareDistance(points, p, q) + 2 * (TURNING * radii[p]) ** 2 * (1 - dot3(normals, p, normals, q));

  // Each new seed is the point farthest from the earlier ones.
  const owners = new Int32Array(cloud.count);
  const distances = new Float64Array(cloud.count).fill(Infinity);
  for (let cluster = 0, seed = 0; cluster < count; cluster++) {
    let farthest = 0;
    for (let p = 0; p < cloud.count; p++) {
      const distance = metric(p, seed);
      if (distance < distances[p]) {
        distances[p] = distance;
        owners[p] = cluster;
      }
      if (distances[p] > distances[farthest]) farthest = p;
    }
    seed = farthest;
  }

  const areas = new Float64Array(count);
  const shares = shape.areas.map((area) => area / cloud.unit ** (grid.dimension - 1));
  owners.forEach((cluster, p) => (areas[cluster] += shares[p]));
  const middles = new Float64Array(3 * count);
  owners.forEach((cluster, p) => {
    shares[p] /= areas[cluster];
    for (let a = 0; a < 3; a++) middles[3 * cluster + a] += shares[p] * points[3 * p + a];
  });
  const centres = new Int32Array(count);
  distances.fill(Infinity);
  owners.forEach((cluster, p) => {
    const distance = dot3(points, p, points, p) - 2 * dot3(points, p, middles, cluster);
    if (distance >= distances[cluster]) return;
    distances[cluster] = distance;
    centres[cluster] = p;
  });
  return { count, owners, shares, centres, areas };
}

/** Half a cluster's width. */
export function clusterRadius(area: number, dimension: number): number {
  return dimension === 2 ? area / 2 : Math.sqrt(area / Math.PI);
}

/**
 * The 2 count x 2 count matrix from Cauchy data to null-field traces, by columns:
 * w = -a / 2 + sign (S b - D a) and w_n = -b / 2 + sign (D' b - H a), with n to the outside.
 */
export function modelTraces(
  cloud: Cloud,
  { count, centres, areas }: Clusters,
  sign: number,
  k: number,
): Float64Array {
  const { points, normals, grid } = cloud;
  const { dimension } = grid;
  const size = 2 * count;
  const matrix = new Float64Array(size * size);
  const add = (row: number, column: number, value: number): void =>
    void (matrix[column * size + row] += value);
  // Walls screen the single layer much as kappa does.
  const screening = Math.max(
    Math.sqrt(k),
    1 / Math.max(...grid.cells.map((cells, a) => cells * cloud.steps[a])),
  );
  const radii = areas.map((area) => clusterRadius(area, dimension));

  for (let i = 0; i < count; i++) {
    const p = centres[i];
    // Gauss's law gives the diagonal of D, and so of D'. Maue's identity gives that of H.
    let double = cloud.inside[0] ? 0.5 : -0.5;
    let hyper = 0;
    for (let j = 0; j < count; j++) {
      if (j === i) continue;
      const q = centres[j];
      const alongP = dot3(normals, p, points, p) - dot3(normals, p, points, q);
      const alongQ = dot3(normals, q, points, p) - dot3(normals, q, points, q);
      const cosine = dot3(normals, p, normals, q);
      // No nearer than this can one point stand for a cluster.
      const square = Math.max(squareDistance(points, p, q), 0.5 * radii[j] ** 2);
      const r = Math.sqrt(square);
      const G = areas[j] * green(dimension, screening, r);
      const laplace = areas[j] / (dimension === 2 ? 2 * Math.PI * square : 4 * Math.PI * square * r);
      const slope = k > 0 ? laplace * damping(dimension, Math.sqrt(k) * r) : laplace;
      const H = slope * cosine - ((dimension * slope + k * G) * alongP * alongQ) / square;
      add(i, j, -sign * slope * alongQ);
      add(i, count + j, sign * G);
      add(count + i, j, -sign * H);
      add(count + i, count + j, -sign * slope * alongP);
      double -= laplace * alongQ;
      hyper -= H + k * cosine * G;
    }
    const self = areas[i] * green(dimension, screening, radii[i] / (dimension === 2 ? Math.E : 2));
    add(i, i, -0.5 - sign * double);
    add(i, count + i, sign * self);
    add(count + i, i, -sign * (hyper - k * self));
    add(count + i, count + i, -0.5 + sign * double);
  }
  return matrix;
}

/** The Green function of mu^2 - Lap. In 2D, a fit to K0 that is good to a tenth. */
function green(dimension: number, mu: number, r: number): number {
  const x = mu * r;
  if (dimension === 3) return Math.exp(-x) / (4 * Math.PI * r);
  return (Math.exp(-x) * Math.log1p(1.123 / x) * Math.sqrt(1 + x)) / (2 * Math.PI);
}

/** Its slope over that for mu = 0, at x = mu r. In 2D, a fit to x K1(x). */
function damping(dimension: number, x: number): number {
  return Math.exp(-x) * (dimension === 3 ? 1 + x : Math.sqrt(1 + (x * (2 + (Math.PI / 2) * x)) / (1 + x)));
}

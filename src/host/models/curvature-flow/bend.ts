// The normal and curvature where no patch fits: at corners, necks and specks of a cell or two.
//
// A neighbour at offset d lies at a height of about g.d - |d|^2 (H + A cos 2a + B sin 2a) / 2 over the
// tangent plane, a being its bearing. Unlike a paraboloid, this stays true all the way round a sphere.
import type { Net } from './net.js';

/** Neighbours are this near, in cells, and are reached along the surface. */
const RADIUS = 1.9;
/** Keeps the weights of close neighbours finite, and so an explicit step stable. */
const SOFTENING = 0.15;
/** Draws g, A and B to zero where the neighbours do not fix them. */
const RIDGE = 0.02;
/** The unknowns: g, A, B and H, in that order. */
const TERMS = 5;

const [near, offsets]: number[][] = [[], []];
const terms = new Float64Array(TERMS + 1);
const gram = new Float64Array(TERMS * (TERMS + 1));

/** Returns H, and sets the point's normal. */
export function fitBend(net: Net, p: number, normals: Float64Array): number {
  gather(net, p);
  // Edges along an axis are crossed at a rate of |n| along it, so their signs add up to the normal.
  let normal = [0, 0, 0];
  normal[net.axis(p)] = 0.5 * net.signs[p];
  near.forEach((q, k) => (normal[net.axis(q)] += net.signs[q] * (1 - squareOffset(k) / RADIUS ** 2)));
  normal = unit(normal);

  let curvature = 0;
  for (let round = 0; round < 2; round++) {
    const [x, y, z] = normal;
    const u = unit(Math.abs(z) < 0.7 ? [-y, x, 0] : [0, -z, y]);
    const v = [y * u[2] - z * u[1], z * u[0] - x * u[2], x * u[1] - y * u[0]];
    const [gu, gv, , , mean] = fit(u, v, normal, net.lattice.dimension);
    const damping = 1 / Math.max(1, 2 * Math.hypot(gu, gv));
    normal = unit(normal.map((n, a) => n - damping * (gu * u[a] + gv * v[a])));
    curvature = mean;
  }
  normals.set(normal, 3 * p);
  return curvature;
}

/** Lists p's neighbours and their offsets. */
function gather(net: Net, p: number): void {
  near.length = offsets.length = 0;
  near.push(p);
  offsets.push(0, 0, 0);
  for (let k = 0; k < near.length; k++)
    for (let way = 0; way < 2 * net.lattice.dimension - 2; way++) {
      const q = net.link(near[k], net.across(near[k], way >> 1), way & 1 ? 1 : -1);
      if (near.includes(q)) continue;
      for (let a = 0; a < 3; a++) offsets.push(net.coordinate(q, a) - net.coordinate(p, a));
      if (squareOffset(near.length) < RADIUS ** 2) near.push(q);
      else offsets.length -= 3;
    }
}

/** Weighted least squares, by the normal equations. */
function fit(u: number[], v: number[], normal: number[], dimension: number): Float64Array {
  const stride = TERMS + 1;
  gram.fill(0);
  for (let k = 1; k < near.length; k++) {
    const [s, t, square] = [along(u, k), along(v, k), squareOffset(k)];
    const bearing = (dimension - 2) / (s * s + t * t + 1e-12);
    terms[0] = s;
    terms[1] = t;
    terms[2] = square * bearing * ((s * s - t * t) / 2);
    terms[3] = square * bearing * s * t;
    terms[4] = -square / 2;
    terms[5] = along(normal, k);
    const weight = (1 - square / RADIUS ** 2) / (square + SOFTENING) ** 2;
    for (let i = 0; i < TERMS; i++)
      for (let j = i; j <= TERMS; j++) gram[stride * i + j] += weight * terms[i] * terms[j];
  }
  const size = gram[stride * 4 + 4];
  for (let i = 0; i < TERMS; i++) gram[stride * i + i] += (i < 4 ? RIDGE * size : 0) + 1e-12;
  for (let i = 0; i < TERMS; i++)
    for (let below = i + 1; below < TERMS; below++) {
      const factor = gram[stride * i + below] / gram[stride * i + i];
      for (let j = below; j <= TERMS; j++) gram[stride * below + j] -= factor * gram[stride * i + j];
    }
  for (let i = TERMS - 1; i >= 0; i--) {
    terms[i] = gram[stride * i + TERMS];
    for (let j = i + 1; j < TERMS; j++) terms[i] -= gram[stride * i + j] * terms[j];
    terms[i] /= gram[stride * i + i];
  }
  return terms;
}

function along(direction: number[], k: number): number {
  return (
    direction[0] * offsets[3 * k] + direction[1] * offsets[3 * k + 1] + direction[2] * offsets[3 * k + 2]
  );
}

function squareOffset(k: number): number {
  return offsets[3 * k] ** 2 + offsets[3 * k + 1] ** 2 + offsets[3 * k + 2] ** 2;
}

function unit([x, y, z]: number[]): number[] {
  const length = Math.sqrt(x * x + y * y + z * z);
  return length > 0 ? [x / length, y / length, z / length] : [1, 0, 0];
}

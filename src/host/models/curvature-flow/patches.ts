// The overlapping patches of a net: which points have a stencil of heights, and which family leads where.
import { fitBend } from './bend.js';
import type { Net } from './net.js';

/** A point has a whole stencil, and the new surface is drawn through it. */
export const LEADER = 0;
/** It has a whole stencil, but another family sees the surface better. It keeps the rim at a distance. */
export const OVERLAP = 1;
/** It has no stencil, and moves with the leaders of another family. */
export const RIM = 2;
/** It has neither a stencil nor leaders, and takes explicit steps of its own. */
export const STRAY = 3;

/** Slopes up to which a point leads in any case, and up to which it is in a patch (about 63 degrees). */
const [GENTLE, STEEP] = [1.2137, 1.9319];
/** The largest second difference in a patch, and the most cells between the heights of neighbours. */
const [SHARP, CLIMB] = [1.9173, 4];
/** The least component of a normal that a motion is divided by. */
const GRAZING = 0.2;

/** In a substep a leader moves at most this far, in cells, and about this share of its radius of curvature. */
const [STRIDE, TURN] = [0.4, 0.03];
/** In h^2: a substep that suits any curvature which a net can hold, and that is stable for strays. */
export const SHORTEST = 0.1;

/** The places in a stencil, after the point itself: u-, u+, v-, v+, and the corners with u fastest. */
export const [WEST, EAST, SOUTH, NORTH, CORNERS] = [1, 2, 3, 4, 5];

export class Patches {
  /** The points in a stencil: 3 or 9. */
  readonly width: number;
  readonly stencils: Int32Array;
  readonly roles: Uint8Array;
  /** For each point of a patch: w_u, w_v, w_uu, w_uv and w_vv. */
  readonly derivatives: Float64Array;
  /** The rate at which a height changes, except on rims. */
  readonly rates: Float64Array;
  /** Three components, to the outside. */
  readonly normals: Float64Array;
  /** The two leaders that a rim point lies between. */
  readonly donors: Int32Array;
  /** The longest substep that is accurate. */
  longest = 0;
  /** Of a leader, its steepest slope; of a rim point, that of its donors. */
  readonly slopes: Float64Array;

  constructor(dimension: number, capacity: number) {
    this.width = 3 ** (dimension - 1);
    this.stencils = new Int32Array(this.width * capacity);
    this.roles = new Uint8Array(capacity);
    this.derivatives = new Float64Array(5 * capacity);
    this.rates = new Float64Array(capacity);
    this.normals = new Float64Array(3 * capacity);
    this.donors = new Int32Array(2 * capacity);
    this.slopes = new Float64Array(capacity);
  }

  survey(net: Net): void {
    const { roles, normals, rates } = this;
    this.connect(net);
    for (let p = 0; p < net.count; p++) {
      this.slopes[p] = Infinity;
      roles[p] = this.differentiate(net, p) ? LEADER : STRAY;
    }
    // Steep points yield to gentle ones. Those that find none still lead, and may have rims of their own.
    this.recruit(net, -1, GENTLE);
    this.recruit(net, GENTLE, Infinity);

    this.longest = Infinity;
    for (let p = 0; p < net.count; p++)
      if (roles[p] === RIM) this.interpolateNormal(net, p);
      else if (roles[p] === LEADER) this.longest = Math.min(this.longest, this.substepAt(net, p));
      else if (roles[p] === STRAY) {
        rates[p] = -fitBend(net, p, normals) / this.facing(net, p);
        this.longest = 0;
      }
    this.longest = Math.max(this.longest, SHORTEST);
  }

  /** The motion along the normal for a unit of height. */
  facing(net: Net, p: number): number {
    return net.signs[p] * Math.max(GRAZING, net.signs[p] * this.normals[3 * p + net.axis(p)]);
  }

  /** That of a rim point halfway through a substep: its line is steep, so it slides far round the bend. */
  facingMidway(net: Net, p: number, dt: number): number {
    const { normals, donors, rates } = this;
    const axis = net.axis(p);
    const first = donors[2 * p];
    const second = donors[2 * p + 1];
    const turning = normals[3 * second + axis] - normals[3 * first + axis];
    const speeds = rates[first] * this.facing(net, first) + rates[second] * this.facing(net, second);
    const before = net.signs[p] * normals[3 * p + axis];
    const after = Math.sqrt(Math.max(0, before * before + dt * speeds * turning));
    return net.signs[p] * Math.max(GRAZING, (before + after) / 2);
  }

  /** Joins each point to those of its own sheet on the next lines. */
  private connect(net: Net): void {
    const { stencils, width } = this;
    const { inside, lattice } = net;
    stencils.fill(-1, 0, width * net.count);
    for (let p = 0; p < net.count; p++) {
      stencils[width * p] = p;
      const axis = net.axis(p);
      const up = lattice.strides[axis];
      const below = inside[net.node(p)];
      for (let k = 0; k < lattice.dimension - 1; k++) {
        const over = lattice.strides[net.across(p, k)];
        // The sheet runs between the two lines for as long as they are on different sides.
        let node = net.node(p) + over;
        const rises = inside[node] === below;
        for (let climbed = 0; climbed <= CLIMB; climbed++, node += rises ? up : -up) {
          if (inside[node] === below && inside[node + up] !== below) {
            const q = net.find(node, axis);
            stencils[width * p + EAST + 2 * k] = q;
            stencils[width * q + WEST + 2 * k] = p;
            break;
          }
          const passed = rises ? node + up : node;
          if (inside[passed] === inside[passed - over] || inside[node] !== inside[node + up]) break;
        }
      }
    }
  }

  /**
   * Says whether the point is in a patch. If so, it sets the normal, and the rate
   * w_t = ((1 + w_v^2) w_uu - 2 w_u w_v w_uv + (1 + w_u^2) w_vv) / ((d - 1) (1 + w_u^2 + w_v^2)).
   */
  private differentiate(net: Net, p: number): boolean {
    const { stencils, width, derivatives, normals } = this;
    const { heights } = net;
    const { dimension } = net.lattice;
    const at = width * p;
    for (let k = WEST; k < 2 * dimension - 1; k++) if (stencils[at + k] < 0) return false;
    const east = heights[stencils[at + EAST]] - heights[p];
    const west = heights[stencils[at + WEST]] - heights[p];
    let north = 0;
    let south = 0;
    let uv = 0;
    if (dimension === 3) {
      north = heights[stencils[at + NORTH]] - heights[p];
      south = heights[stencils[at + SOUTH]] - heights[p];
      for (let corner = 0; corner < 4; corner++) {
        const alongU = WEST + (corner & 1);
        const alongV = SOUTH + (corner >> 1);
        const q = stencils[width * stencils[at + alongU] + alongV];
        if (q < 0 || q !== stencils[width * stencils[at + alongV] + alongU]) return false;
        stencils[at + CORNERS + corner] = q;
        uv += (corner % 3 ? -0.25 : 0.25) * heights[q];
      }
    }
    const u = (east - west) / 2;
    const v = (north - south) / 2;
    const uu = east + west;
    const vv = north + south;
    if (u * u + v * v > STEEP ** 2 || Math.max(Math.abs(uu), Math.abs(vv)) > SHARP) return false;

    const metric = 1 + u * u + v * v;
    this.rates[p] = ((1 + v * v) * uu - 2 * u * v * uv + (1 + u * u) * vv) / ((dimension - 1) * metric);
    this.slopes[p] = Math.max(Math.abs(u), Math.abs(v));
    derivatives[5 * p] = u;
    derivatives[5 * p + 1] = v;
    derivatives[5 * p + 2] = uu;
    derivatives[5 * p + 3] = uv;
    derivatives[5 * p + 4] = vv;
    const facing = net.signs[p] / Math.sqrt(metric);
    normals[3 * p + net.axis(p)] = facing;
    normals[3 * p + net.across(p, 0)] = -facing * u;
    if (dimension === 3) normals[3 * p + net.across(p, 1)] = -facing * v;
    return true;
  }

  /** Each pair of neighbouring leaders with a slope in the range takes on the points that lie between them. */
  private recruit(net: Net, least: number, most: number): void {
    const { stencils, width, roles, slopes, donors } = this;
    const { dimension, strides } = net.lattice;
    for (let p = 0; p < net.count; p++) {
      if (roles[p] !== LEADER || slopes[p] > most) continue;
      for (let k = 0; k < dimension - 1; k++) {
        const q = stencils[width * p + EAST + 2 * k];
        const slope = Math.max(slopes[p], slopes[q]);
        if (roles[q] !== LEADER || slope <= least || slope > most) continue;
        const rise = net.floor(q) - net.floor(p);
        for (let level = Math.min(0, rise) + 1; level <= Math.max(0, rise); level++) {
          const between = net.find(net.node(p) + level * strides[net.axis(p)], net.across(p, k));
          if (roles[between] === LEADER) {
            if (slope <= GENTLE && slopes[between] > GENTLE) roles[between] = OVERLAP;
          } else if (roles[between] !== OVERLAP && slope < slopes[between]) {
            roles[between] = RIM;
            slopes[between] = slope;
            donors[2 * between] = p;
            donors[2 * between + 1] = q;
          }
        }
      }
    }
  }

  private interpolateNormal(net: Net, p: number): void {
    const { normals, donors } = this;
    const share = net.heights[p] - net.floor(p);
    let square = 0;
    for (let a = 0; a < 3; a++) {
      const n = (1 - share) * normals[3 * donors[2 * p] + a] + share * normals[3 * donors[2 * p + 1] + a];
      normals[3 * p + a] = n;
      square += n * n;
    }
    for (let a = 0; a < 3; a++) normals[3 * p + a] /= Math.sqrt(square);
  }

  private substepAt(net: Net, p: number): number {
    const { derivatives } = this;
    const facing = Math.abs(this.normals[3 * p + net.axis(p)]);
    const mean = Math.abs(this.rates[p]) * facing;
    const gauss =
      (derivatives[5 * p + 2] * derivatives[5 * p + 4] - derivatives[5 * p + 3] ** 2) *
      (facing * facing) ** 2;
    // The mean of the squares of the principal curvatures.
    const square = (net.lattice.dimension - 1) * mean * mean - gauss;
    return Math.min(STRIDE / mean, TURN / Math.abs(square));
  }
}

// From the moved heights to the next net. Leaders carry nodes across the surface and keep their own
// heights, so interpolation errors do not add up; all other points are drawn afresh through the leaders.
import { signChange } from '../../geometry/roots.js';
import { edgeOf, type Net } from './net.js';
import { EAST, LEADER, STRAY, WEST, type Patches } from './patches.js';
import { changeAt, type Change } from './topology.js';

/** In cells: the most that a height changes, and how far it must pass a node for that to count. */
const [LEAP, HAIR] = [0.95, 1e-9];
/** A part that strays have squeezed to this thickness is gone. Fits would only halve it, again and again. */
const THINNEST = 0.3;
/** A mean curvature, per cell, that is well below that of a neck about to break. */
const CALM = 0.2;
/** How good a new height is; lower is better. A cubic through leaders ranks by its slope, after `OWN`. */
const [OWN, KEPT, GUESSED, UNSET] = [-1, 100, 101, 102];

export interface Event {
  readonly change: Change;
  readonly node: number;
}

export class Rebuilder {
  private readonly moved: Float64Array;
  private readonly ranks: Float64Array;
  private readonly candidates: Int32Array;
  /** The nodes that have changed side, and the points that carried them over. */
  private readonly flipped: number[] = [];
  private readonly carriers: number[] = [];
  /** The cubic in hand, less the level sought, by ascending powers. */
  private readonly cubic = new Float64Array(4);

  constructor(private readonly patches: Patches) {
    const capacity = patches.roles.length;
    this.moved = new Float64Array(capacity);
    this.ranks = new Float64Array(capacity);
    this.candidates = new Int32Array(7 * capacity);
  }

  /** Lays `next`, and returns what vanished. After any other event, it returns that alone and changes nothing. */
  rebuild(net: Net, changes: Float64Array, next: Net): Event[] {
    const { moved, flipped, candidates } = this;
    for (let p = 0; p < net.count; p++)
      moved[p] = net.heights[p] + Math.max(-LEAP, Math.min(LEAP, changes[p]));
    const events = this.flipNodes(net);
    if (events.some(({ change }) => change !== 'vanishing')) return events;

    let count = net.count;
    candidates.set(net.edges.subarray(0, count));
    for (const node of flipped)
      net.lattice.strides.forEach((stride, axis) => {
        candidates[count++] = edgeOf(node, axis);
        candidates[count++] = edgeOf(node - stride, axis);
      });
    next.lay(candidates.subarray(0, count).sort());

    this.ranks.fill(UNSET, 0, next.count);
    this.keepHeights(net, next);
    this.drawBetweenLeaders(net, next);
    this.guessTheRest(net, next);
    return events;
  }

  private flipNodes(net: Net): Event[] {
    const { moved, flipped, carriers } = this;
    const { roles } = this.patches;
    const { inside, lattice } = net;
    const events: Event[] = [];
    flipped.length = carriers.length = 0;
    for (let p = 0; p < net.count; p++) {
      if (roles[p] !== LEADER && roles[p] !== STRAY) continue;
      const way = moved[p] > net.heights[p] ? 1 : -1;
      const step = way * lattice.strides[net.axis(p)];
      const node = net.node(p) + Math.max(0, step);
      const side = way === net.signs[p] ? 1 : 0;
      if (inside[node] === side) continue;
      const gap = way * (net.floor(p) + Math.max(0, way) - moved[p]);
      if (gap > -HAIR && !(roles[p] === STRAY && this.isSqueezed(net, p, step))) continue;

      const change = changeAt(lattice, inside, node);
      if (change === 'vanishing') events.push({ change, node });
      else if (change === 'contact' || (change === 'cut' && !this.isCalm(net, p))) {
        for (const earlier of flipped) inside[earlier] ^= 1;
        return [{ change, node }];
      }
      inside[node] = side;
      flipped.push(node);
      carriers.push(p);
    }
    return events;
  }

  /** Such a point is on no neck: the nodes that part there were neighbours only across a gap. */
  private isCalm(net: Net, p: number): boolean {
    const { patches } = this;
    return patches.roles[p] === LEADER && Math.abs(patches.rates[p] * patches.facing(net, p)) < CALM;
  }

  private isSqueezed(net: Net, p: number, step: number): boolean {
    const facing = net.find(net.node(p) + step, net.axis(p));
    return facing >= 0 && Math.sign(step) * (this.moved[facing] - this.moved[p]) < THINNEST;
  }

  private keepHeights(net: Net, next: Net): void {
    const { moved } = this;
    const { roles } = this.patches;
    for (let p = 0; p < net.count; p++) {
      const axis = net.axis(p);
      const shift = Math.floor(moved[p]) - net.floor(p);
      let q = next.find(net.node(p) + shift * net.lattice.strides[axis], axis);
      const isOnEdge = q >= 0 && next.signs[q] === net.signs[p];
      if (!isOnEdge) q = next.find(net.node(p), axis);
      if (q < 0 || next.signs[q] !== net.signs[p]) continue;
      this.offer(next, q, moved[p], isOnEdge && (roles[p] === LEADER || roles[p] === STRAY) ? OWN : KEPT);
    }
  }

  /** Four heights in a row lie in a plane of the grid, so their cubic meets the lines of another family. */
  private drawBetweenLeaders(net: Net, next: Net): void {
    const { moved, cubic, ranks } = this;
    const { roles, stencils, width, slopes } = this.patches;
    const { dimension, strides } = net.lattice;
    for (let p = 0; p < net.count; p++) {
      if (roles[p] !== LEADER) continue;
      for (let k = 0; k < dimension - 1; k++) {
        const q = stencils[width * p + EAST + 2 * k];
        if (roles[q] !== LEADER) continue;
        const rank = Math.max(slopes[p], slopes[q]);
        const across = net.across(p, k);
        const top = Math.max(moved[p], moved[q]);
        for (let level = Math.ceil(Math.min(moved[p], moved[q])); level <= top; level++) {
          const between = next.find(net.node(p) + (level - net.floor(p)) * strides[net.axis(p)], across);
          if (between < 0 || ranks[between] <= rank) continue;
          const rise = moved[q] - moved[p];
          const before = moved[stencils[width * p + WEST + 2 * k]] - moved[p] + rise;
          const after = moved[stencils[width * q + EAST + 2 * k]] - moved[q] - rise;
          cubic[0] = moved[p] - level;
          cubic[1] = rise - before / 3 - after / 6;
          cubic[2] = before / 2;
          cubic[3] = (after - before) / 6;
          const end = moved[q] - level;
          const root = cubic[0] * end < 0 ? signChange(this.cubicAt, 0, 1, cubic[0], end) : end ? 0 : 1;
          this.offer(next, between, next.floor(between) + root, rank);
        }
      }
    }
  }

  private readonly cubicAt = (t: number): number => {
    const { cubic } = this;
    return cubic[0] + t * (cubic[1] + t * (cubic[2] + t * cubic[3]));
  };

  /** A new edge that no leaders span is cut by the tangent plane of the point that made it. */
  private guessTheRest(net: Net, next: Net): void {
    const { patches, moved, carriers } = this;
    const { dimension, strides } = net.lattice;
    this.flipped.forEach((node, k) => {
      const p = carriers[k];
      const level = net.floor(p) + (node === net.node(p) ? 0 : 1);
      const depth = Math.abs((moved[p] - level) * patches.facing(net, p));
      for (let axis = 0; axis < dimension; axis++)
        for (let end = 0; end < 2; end++) {
          const q = next.find(node - end * strides[axis], axis);
          if (q < 0) continue;
          const distance = Math.min(0.9, depth / (Math.abs(patches.normals[3 * p + axis]) + HAIR));
          this.offer(next, q, next.floor(q) + (end ? 1 - distance : distance), GUESSED);
        }
    });
  }

  private offer(next: Net, p: number, height: number, rank: number): void {
    if (rank >= this.ranks[p]) return;
    this.ranks[p] = rank;
    next.heights[p] = Math.max(next.floor(p), Math.min(next.floor(p) + 1, height));
  }
}

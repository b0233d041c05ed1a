// Where the entries of a vector lie, in cells, and which unknowns are near one another.
import type { GridSystem } from './system.js';

/** How far from an entry's node its neighbours are sought. */
const REACH = 4;

export class Places {
  /** Three coordinates for each entry. */
  private readonly coordinates: Float32Array;
  /** By axis; 0 if it does not wrap. */
  private readonly periods: Int32Array;
  private readonly cells: Int32Array;
  private readonly strides: Int32Array;
  /** Steps to other nodes, three numbers each, the shortest first. */
  private readonly steps: Int32Array;
  /** The unknowns at or nearest to a node, as linked lists that end in -1. */
  private readonly heads: Int32Array;
  private readonly links: Int32Array;
  private readonly distances: number[] = [];

  constructor({ grid, periodic, size, places }: GridSystem, unknown: Uint8Array) {
    const cells = (this.cells = Int32Array.from([0, 1, 2], (axis) => grid.cells[axis] ?? 0));
    this.strides = Int32Array.from([0, 1, 2], (axis) => grid.strides[axis] ?? 0);
    this.periods = cells.map((count, axis) => (periodic[axis] ? count : 0));
    const coordinates = (this.coordinates = new Float32Array(3 * size));
    for (let z = 0, at = 0; z <= cells[2]; z++)
      for (let y = 0; y <= cells[1]; y++)
        for (let x = 0; x <= cells[0]; x++) {
          coordinates[at++] = x;
          coordinates[at++] = y;
          coordinates[at++] = z;
        }
    coordinates.set(places.subarray(0, 3 * (size - grid.size)), 3 * grid.size);

    // On a short periodic axis, no two steps may reach the same node.
    const [xs, ys, zs] = [0, 1, 2].map((axis) => {
      const count = Math.min(2 * REACH + 1, this.periods[axis] || 2 * cells[axis] + 1);
      return Array.from({ length: count }, (_, k) => k - (count >> 1));
    });
    const steps = zs.flatMap((z) => ys.flatMap((y) => xs.map((x) => [x, y, z])));
    this.steps = Int32Array.from(steps.sort((a, b) => Math.hypot(...a) - Math.hypot(...b)).flat());

    this.heads = new Int32Array(grid.size).fill(-1);
    this.links = new Int32Array(size);
    for (let i = 0; i < size; i++) {
      if (!unknown[i]) continue;
      const node = i < grid.size ? i : this.nodeAt(this.home(i, 0), this.home(i, 1), this.home(i, 2));
      this.links[i] = this.heads[node];
      this.heads[node] = i;
    }
  }

  squareDistance(i: number, j: number): number {
    const { coordinates, periods } = this;
    let sum = 0;
    for (let axis = 0; axis < 3; axis++) {
      let gap = Math.abs(coordinates[3 * i + axis] - coordinates[3 * j + axis]);
      if (periods[axis] > 0 && 2 * gap > periods[axis]) gap -= periods[axis];
      sum += gap * gap;
    }
    return sum;
  }

  /** Fills `found` with unknown i and those nearest to it, in order. Returns how many there are. */
  nearest(i: number, found: Int32Array): number {
    const { steps, heads, links, distances } = this;
    const x = this.home(i, 0);
    const y = this.home(i, 1);
    const z = this.home(i, 2);
    found[0] = i;
    distances[0] = -1;
    let count = 1;
    // Entries lie up to half a cell from their nodes, so more are looked at than are wanted.
    for (let s = 0, seen = 0; s < steps.length && seen < 2 * found.length; s += 3) {
      const node = this.nodeAt(x + steps[s], y + steps[s + 1], z + steps[s + 2]);
      for (let j = node < 0 ? -1 : heads[node]; j >= 0; j = links[j], seen++) {
        const distance = this.squareDistance(i, j);
        if (j === i || (count === found.length && distance >= distances[count - 1])) continue;
        let at = count < found.length ? count++ : count - 1;
        for (; distances[at - 1] > distance; at--) {
          distances[at] = distances[at - 1];
          found[at] = found[at - 1];
        }
        distances[at] = distance;
        found[at] = j;
      }
    }
    return count;
  }

  /** The index of the nearest node along an axis. */
  private home(i: number, axis: number): number {
    return Math.max(0, Math.min(this.cells[axis], Math.round(this.coordinates[3 * i + axis])));
  }

  /** -1 outside the box. */
  private nodeAt(x: number, y: number, z: number): number {
    const { cells, periods, strides } = this;
    if (periods[0]) x = (x + periods[0]) % periods[0];
    if (periods[1]) y = (y + periods[1]) % periods[1];
    if (periods[2]) z = (z + periods[2]) % periods[2];
    if (x < 0 || y < 0 || z < 0 || x > cells[0] || y > cells[1] || z > cells[2]) return -1;
    return x + y * strides[1] + z * strides[2];
  }
}

// Where the entries of a vector lie, in cells.
import type { GridSystem } from './system.js';

export class Places {
  /** At a node, how many halvings of the grid it survives. */
  readonly ranks: Uint8Array;
  /** Three for each entry. */
  private readonly coordinates: Float32Array;
  /** By axis; infinite if it does not wrap. */
  private readonly periods: Float64Array;

  constructor({ grid, periodic, size, places }: GridSystem) {
    const [nx, ny, nz = 0] = grid.cells;
    this.periods = Float64Array.from([nx, ny, nz], (cells, axis) => (periodic[axis] ? cells : Infinity));
    const coordinates = (this.coordinates = new Float32Array(3 * size));
    const ranks = (this.ranks = new Uint8Array(size));
    for (let z = 0, at = 0; z <= nz; z++)
      for (let y = 0; y <= ny; y++)
        for (let x = 0; x <= nx; x++) {
          const bits = x | y | z | (1 << 30);
          ranks[at / 3] = 31 - Math.clz32(bits & -bits);
          coordinates[at++] = x;
          coordinates[at++] = y;
          coordinates[at++] = z;
        }
    coordinates.set(places.subarray(0, 3 * (size - grid.size)), 3 * grid.size);
  }

  squareDistance(i: number, j: number): number {
    const { coordinates, periods } = this;
    let sum = 0;
    for (let axis = 0; axis < 3; axis++) {
      let gap = Math.abs(coordinates[3 * i + axis] - coordinates[3 * j + axis]);
      if (2 * gap > periods[axis]) gap -= periods[axis];
      sum += gap * gap;
    }
    return sum;
  }
}

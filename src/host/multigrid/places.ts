// Where the entries of a vector lie, in cells.
import type { Arena, Held, List } from '../../kernels/arena.js';
import type { GridSystem } from './system.js';

export interface Places extends Held {
  /** At a node, how many halvings of the grid it survives. They outlast the rest. */
  readonly ranks: List<Uint8Array>;
}

export function placesOf(arena: Arena, { grid, periodic, size, places }: GridSystem): Places {
  const [nx, ny, nz = 0] = grid.cells;
  const lists = { coordinates: arena.list(Float32Array, 3 * size), periods: arena.list(Float32Array, 3) };
  const ranks = arena.list(Uint8Array, size);
  const [coordinates, halvings] = [lists.coordinates.view(), ranks.view()];
  for (let z = 0, node = 0; z <= nz; z++)
    for (let y = 0; y <= ny; y++)
      for (let x = 0; x <= nx; x++, node++) {
        const bits = x | y | z | (1 << 29);
        halvings[node] = 31 - Math.clz32(bits & -bits);
        coordinates[3 * node] = x;
        coordinates[3 * node + 1] = y;
        coordinates[3 * node + 2] = z;
      }
  coordinates.set(places.subarray(0, 3 * (size - grid.size)), 3 * grid.size);
  lists.periods.view().set([nx, ny, nz].map((cells, axis) => (periodic[axis] ? cells : Infinity)));
  return { ...arena.record('Places', lists), parts: Object.values(lists), ranks };
}

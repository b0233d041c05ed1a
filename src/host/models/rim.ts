// The rim of a domain: the nodes outside it that carry a value, since their cells reach in. Users see
// only the nodes inside, so what they give is continued to the rim.
import type { Domain } from '../embedded/domain.js';
import { formatPoint, indexAlong, nodePosition } from '../grid.js';
import { refuse } from '../problem/check.js';

/** The values of a field as users see them: NaN outside. Changes them in place. */
export function hideOutside({ inside }: Domain, values: Float64Array): Float64Array {
  for (let node = 0; node < values.length; node++) if (!inside[node]) values[node] = NaN;
  return values;
}

export class Rim {
  /** Periodic images included. */
  readonly nodes: number[] = [];
  /** The steps to the nodes round a node, shortest first. */
  private readonly directions: number[][];

  constructor(private readonly domain: Domain) {
    const { active, inside, grid } = domain;
    for (let node = 0; node < grid.size; node++) if (active[node] && !inside[node]) this.nodes.push(node);
    this.directions = grid.cells
      .reduce((list: number[][]) => list.flatMap((steps) => [-1, 0, 1].map((s) => [...steps, s])), [[]])
      .sort((a, b) => Math.hypot(...a) - Math.hypot(...b))
      .slice(1);
  }

  /**
   * A state from the values that a user gives for the nodes inside: continued to the rim, and zero past it.
   * Where they are those of the state `before`, so is the rim.
   */
  extend(given: Float64Array, path: string, before?: Float64Array): Float64Array {
    const { inside, grid } = this.domain;
    const values = given.map((value, node) => (inside[node] ? value : 0));
    const bad = values.findIndex((value) => !Number.isFinite(value));
    if (bad >= 0)
      refuse(path, `is ${values[bad]} at ${formatPoint(nodePosition(grid, bad))}; it must be finite`);
    for (const node of this.nodes) {
      const rays = this.rays(node);
      values[node] =
        before && rays.flat().every((source) => values[source] === before[source])
          ? before[node]
          : rays.reduce((sum, ray) => sum + extrapolate(ray.map((source) => values[source])), 0) /
            rays.length;
    }
    return values;
  }

  /** The inside node that is nearest to a node of the rim. */
  nearest(node: number): number {
    const { inside, grid } = this.domain;
    for (const direction of this.directions) {
      const [first] = this.ray(node, direction);
      if (first !== undefined) return first;
    }
    // The node is on a part that is thinner than a cell.
    let [best, least] = [-1, Infinity];
    for (let other = inside.indexOf(1); other >= 0; other = inside.indexOf(1, other + 1)) {
      let square = 0;
      for (let a = 0; a < grid.dimension; a++)
        square += (indexAlong(grid, other, a) - indexAlong(grid, node, a)) ** 2;
      if (square < least) [best, least] = [other, square];
    }
    return best;
  }

  /** Of the runs of inside nodes that start next to a node, the fullest, and of those the straightest. */
  private rays(node: number): number[][] {
    let [best, length]: [number[][], number] = [[], 0];
    for (const direction of this.directions) {
      if (best[0]?.length === 3 && Math.hypot(...direction) > length) break;
      const ray = this.ray(node, direction);
      if (ray.length > (best[0]?.length ?? 0)) [best, length] = [[], Math.hypot(...direction)];
      if (Math.hypot(...direction) === length && ray.length >= (best[0]?.length ?? 1)) best.push(ray);
    }
    return best.length > 0 ? best : [[this.nearest(node)]];
  }

  /** Up to three nodes. */
  private ray(node: number, direction: readonly number[]): number[] {
    const { domain } = this;
    const ray: number[] = [];
    while (ray.length < 3) {
      for (let axis = 0; axis < direction.length && node >= 0; axis++)
        if (direction[axis]) node = domain.neighbour(node, axis, Number(direction[axis] > 0));
      if (!domain.inside[node]) break;
      ray.push(node);
    }
    return ray;
  }
}

/** One step back from the first value, with the lesser of two slopes: second order, and flat at a jump. */
function extrapolate([first, second, third]: readonly number[]): number {
  const [near, far] = [first - second, second - third];
  return near * far > 0 ? first + (Math.abs(near) < Math.abs(far) ? near : far) : first;
}

// The rim of a domain: the nodes outside it that carry a value, since their cells reach in. Users see
// only the nodes inside, so what they give is continued to the rim.
import type { Domain } from '../embedded/domain.js';
import { formatPoint, indexAlong, nodePosition } from '../grid.js';
import { refuse } from '../problem/check.js';
import type { Term } from '../problem/value.js';

/** Halvings of a segment, after which a change that remains is a jump. */
const HALVINGS = 10;

/** Whether much of the change in a value, from one point to another at t = 0, comes at one place. */
export function jumpsBetween(term: Term, from: readonly number[], to: readonly number[]): boolean {
  if (term.nodal) return false;
  const f = (share: number): number => {
    const [x, y, z] = from.map((start, a) => start + share * (to[a] - start));
    return term.at(x, y, z, 0, 0, 0, 0);
  };
  let [a, b, fa, fb] = [0, 1, f(0), f(1)];
  let most = Math.max(Math.abs(fb - fa), 1e-9 * Math.abs(fa));
  for (let k = 0; k < HALVINGS; k++) {
    const middle = (a + b) / 2;
    const value = f(middle);
    if (Math.abs(value - fa) > Math.abs(fb - value)) [b, fb] = [middle, value];
    else [a, fa] = [middle, value];
    most = Math.max(most, Math.abs(fb - fa));
    if (!(Math.abs(fb - fa) > most / 3)) return false;
  }
  return true;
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
    if (given.length !== grid.size)
      refuse(path, `expected one value per node, ${grid.size}, not ${given.length}`);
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

  /** The nearest of the inside nodes round a node of the rim. A part thinner than a cell may have none. */
  beside(node: number): number | undefined {
    for (const direction of this.directions) {
      const [first] = this.ray(node, direction);
      if (first !== undefined) return first;
    }
    return undefined;
  }

  /** The inside node that is nearest to a node of the rim. With none beside it, the whole grid is searched. */
  nearest(node: number): number {
    const beside = this.beside(node);
    if (beside !== undefined) return beside;
    const { inside, grid } = this.domain;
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

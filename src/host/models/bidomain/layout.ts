// The tissue on its grid: its finite volumes, and the values that fields in space give them.
import type { Axis } from '../../../kernels/box.js';
import { notFinite } from '../../box/data.js';
import { Balances, type Balance } from '../../embedded/balance.js';
import { boxAxes } from '../../embedded/diffusion.js';
import { Domain } from '../../embedded/domain.js';
import { formatPoint, forEachRow, nodePosition, position3, type Grid } from '../../grid.js';
import { refuse } from '../../problem/check.js';
import type { Term } from '../../problem/value.js';
import type { Setup } from '../model.js';
import type { Reader } from '../read.js';
import { jumpsBetween, Rim } from '../rim.js';

/** By dimension: the points along each axis of a cell that the edge of a region crosses. */
const SAMPLES: Record<number, number> = { 2: 8, 3: 4 };

export class Layout {
  readonly grid: Grid;
  readonly domain: Domain;
  readonly rim: Rim;
  readonly axes: readonly Axis[];
  /** The rows of -Lap that are not the box's. */
  readonly irregular: readonly (readonly [node: number, row: Balance])[];
  readonly volumes: Float64Array;
  /** The nodes of each connected part, the largest first. */
  readonly parts: readonly (readonly number[])[];

  constructor({ grid, geometry }: Setup, read: Reader) {
    const walls = read.walls(undefined, 'walls', 'neumann');
    const domain = (this.domain = new Domain((this.grid = grid), geometry, walls));
    const { rows } = new Balances(domain, 1, read.condition({ neumann: 0 }, 'surface'), walls);
    this.rim = new Rim(domain);
    this.axes = boxAxes(domain, walls);
    this.irregular = [...rows].filter(([, row]) => !row.isRegular);
    this.volumes = domain.volumes();
    this.parts = domain.parts().sort((a, b) => b.length - a.length);
  }

  /** Zero at the nodes that are not active, and where `wanted` is zero. */
  sample(term: Term, wanted: ArrayLike<number> = this.domain.active): Float64Array {
    const { grid, rim } = this;
    if (term.nodal) return rim.extend(term.nodal, term.path);
    const values = new Float64Array(grid.size);
    forEachRow(grid, (first, y, z) => {
      for (let i = 0, node = first; i <= grid.cells[0]; i++, node++) {
        if (!wanted[node]) continue;
        values[node] = term.at(grid.origin[0] + i * grid.spacing[0], y, z, 0, 0, 0, 0);
        if (Number.isFinite(values[node])) continue;
        // Data need not be finite past the surface.
        const source = this.domain.inside[node] ? node : rim.nearest(node);
        values[node] = valueAt(term, position3(grid, source));
        if (!Number.isFinite(values[node])) throw notFinite(term, values[node], nodePosition(grid, source));
      }
    });
    return values;
  }

  /** As `sample`, but a value that jumps on the way out to the rim is taken from inside. */
  sampleState(term: Term): Float64Array {
    const { grid, rim } = this;
    const values = this.sample(term);
    for (const node of rim.nodes) {
      const inner = rim.beside(node) ?? node;
      if (jumpsBetween(term, position3(grid, inner), position3(grid, node))) values[node] = values[inner];
    }
    return values;
  }

  /** 1 at the nodes of a region. */
  mask(region: Term): Float64Array {
    const { inside } = this.domain;
    const mask = this.sample(region);
    const bad = mask.findIndex((value, node) => inside[node] === 1 && value !== 0 && value !== 1);
    if (bad >= 0) {
      const place = formatPoint(nodePosition(this.grid, bad));
      refuse(region.path, `is ${mask[bad]} at ${place}; it must be 1 or 0, as a comparison like "x < 0" is`);
    }
    if (!mask.some((value, node) => value === 1 && inside[node] === 1))
      refuse(region.path, 'holds no node of the tissue; move it, or use more cells');
    return mask;
  }

  /** The share of each cell that is in a region. A mask would make its total current of first order. */
  shares(region: Term): Float64Array {
    const { grid, domain } = this;
    const mask = this.mask(region);
    if (region.nodal) return mask;
    const count = SAMPLES[grid.dimension];
    const edge = new Set<number>();
    for (let node = 0; node < grid.size; node++)
      for (let axis = 0; domain.active[node] && axis < grid.dimension; axis++) {
        const next = node + grid.strides[axis];
        if (domain.active[next] && mask[next] !== mask[node]) edge.add(node).add(next);
      }
    for (const node of edge) {
      const centre = position3(grid, node);
      let [within, all] = [0, 0];
      for (let k = 0; k < count ** grid.dimension; k++) {
        const offset = (a: number): number => ((Math.floor(k / count ** a) % count) + 0.5) / count - 0.5;
        const point = centre.map((x, a) => x + offset(a) * (grid.spacing[a] ?? 0));
        if (!this.holds(node, point)) continue;
        all++;
        if (valueAt(region, point) === 1) within++;
      }
      if (all > 0) mask[node] = within / all;
    }
    return mask;
  }

  mean(values: Float64Array, part: readonly number[]): number {
    let [sum, volume] = [0, 0];
    for (const node of part) {
      sum += this.volumes[node] * values[node];
      volume += this.volumes[node];
    }
    return sum / volume;
  }

  /** Takes each part's mean from its values, and returns the means. */
  centre(values: Float64Array): number[] {
    return this.parts.map((part) => {
      const mean = this.mean(values, part);
      for (const node of part) values[node] -= mean;
      return mean;
    });
  }

  /** Whether a point of a node's cell is in the tissue. */
  private holds(node: number, point: readonly number[]): boolean {
    const { origin, spacing, cells } = this.grid;
    const { cut, cutCells } = this.domain;
    if (cells.some((n, a) => point[a] < origin[a] || point[a] > origin[a] + n * spacing[a])) return false;
    return !cutCells.has(node) || cut.regionAt(point[0], point[1], point[2]) === 1;
  }
}

function valueAt(term: Term, [x, y, z]: readonly number[]): number {
  return term.at(x, y, z, 0, 0, 0, 0);
}

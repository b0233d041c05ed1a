// The nodes whose stencils cross the surface. The box field is u on its own side and 0 on the other,
// so with chi the side's indicator and C a smooth extension of u, its equation gains the commutator
// (A chi - chi A) C. That needs C at the band's nodes only.
import type { BoxOperator } from '../../kernels/box.js';
import type { SparseData } from '../../kernels/products.js';
import { tooCoarse } from '../geometry/shape.js';
import { indexAlong, nodePosition } from '../grid.js';
import type { Cloud } from './cloud.js';

type Scheme = Omit<BoxOperator, 'axes'>;

/** Every band node is within this distance of a surface point, bar those at sharp tips. */
const REACH = 3;

/**
 * A slot is a node as seen from one sheet of the surface: a place where C is evaluated. Each band
 * node has one, and a second where two sheets pass close by.
 */
export class Band {
  readonly nodes: number[] = [];
  /** For each slot, the nearest point of its sheet. */
  readonly feet: number[] = [];
  /** The slots below this are the nodes' first ones. */
  readonly size: number;
  /** The 3^d stencil, as steps in the node number; entry m has the base-3 digits of m, less 1. */
  readonly offsets: readonly number[];
  /** Only for planning: the first slot of a node, plus 1. */
  private slots: Int32Array;
  private readonly seconds: number[] = [];
  /** The commutator's pattern for the inside. An entry's code is its sign times (stencil entry + 1). */
  private readonly links: Omit<SparseData, 'values'> & { targets: Int32Array; codes: Int8Array };

  constructor(readonly cloud: Cloud) {
    const { grid, shape } = cloud;
    const spread = (steps: number[]): number[] =>
      grid.strides.reduce(
        (sums, stride) => steps.flatMap((step) => sums.map((sum) => sum + step * stride)),
        [0],
      );
    this.offsets = spread([-1, 0, 1]);
    this.slots = new Int32Array(grid.size);

    const add = (node: number): void => void (this.slots[node] ||= this.nodes.push(node));
    const corners = spread([0, 1]);
    for (const cell of shape.cutCells) for (const corner of corners) add(cell + corner);
    const irregular = Int32Array.from(this.nodes).sort();
    for (let p = 0; p < cloud.count; p++) {
      const centre = this.centreNear(p);
      for (const offset of this.offsets) add(centre + offset);
    }
    this.size = this.nodes.length;
    this.findFeet();
    this.links = this.link(irregular);
  }

  /** The node nearest to point p that is off the walls. */
  centreNear(p: number): number {
    const { grid, points, steps } = this.cloud;
    let node = 0;
    for (let a = 0; a < grid.dimension; a++)
      node +=
        grid.strides[a] * Math.max(1, Math.min(grid.cells[a] - 1, Math.round(points[3 * p + a] / steps[a])));
    return node;
  }

  /** A node's first slot, or -1 off the band. */
  slotOf(node: number): number {
    return this.slots[node] - 1;
  }

  /** Frees the table behind `slotOf` and `crossings`, which is as large as the grid. */
  endPlanning(): void {
    this.slots = new Int32Array(0);
  }

  /**
   * Walks from an observer beside point p, on the side `inside`, to a node. For each sheet passed,
   * emits the node's slot on that sheet, with 1 for a step inwards and -1 for a step outwards.
   */
  crossings(p: number, inside: number, node: number, emit: (slot: number, step: number) => void): void {
    const { cloud, feet } = this;
    const slot = this.slotOf(node);
    if (slot < 0) return;
    if (this.seconds[slot] >= 0 && cloud.opposite(p, feet[slot])) {
      const between = cloud.between(p, feet[slot]);
      if (between !== inside) emit(this.seconds[slot], between - inside);
      inside = between;
    }
    if (cloud.inside[node] !== inside) emit(slot, cloud.inside[node] - inside);
  }

  /** sign (A chi - chi A) for the inside's chi: from the slots, stored at `places`, to the grid. */
  commutator(operator: Scheme, sign: number, places?: Int32Array): SparseData & { targets: Int32Array } {
    const { starts, columns, codes, targets } = this.links;
    const weights = stencilWeights(operator);
    const values = new Float64Array(codes.length);
    const kept = new Int32Array(codes.length);
    const ends = new Int32Array(starts.length);
    let count = 0;
    for (let row = 0; row < targets.length; ends[++row] = count)
      for (let m = starts[row]; m < starts[row + 1]; m++) {
        const weight = weights[Math.abs(codes[m]) - 1];
        if (weight === 0) continue;
        kept[count] = places ? places[columns[m]] : columns[m];
        values[count++] = sign * Math.sign(codes[m]) * weight;
      }
    return { starts: ends, columns: kept.subarray(0, count), values: values.subarray(0, count), targets };
  }

  private findFeet(): void {
    const { cloud, nodes, feet } = this;
    const farFeet: number[] = [];
    for (let slot = 0; slot < this.size; slot++) {
      const node = nodes[slot];
      let [near, far] = cloud.feet(cloud.locate(node), cloud.inside[node], REACH);
      if (near < 0) [near, far] = cloud.feet(cloud.locate(node), cloud.inside[node], 2 * REACH);
      if (near < 0)
        throw tooCoarse(cloud.grid, nodePosition(cloud.grid, node), 'the surface is too fine to follow');
      feet.push(near);
      this.seconds.push(far < 0 ? -1 : nodes.push(node) - 1);
      if (far >= 0) farFeet.push(far);
    }
    for (const far of farFeet) feet.push(far);
  }

  private link(rows: Int32Array): Band['links'] {
    const { grid, inside } = this.cloud;
    const starts = new Int32Array(rows.length + 1);
    const columns: number[] = [];
    const codes: number[] = [];
    let entry = 0;
    const emit = (slot: number, step: number): void => {
      columns.push(slot);
      codes.push(step * (entry + 1));
    };
    rows.forEach((node, row) => {
      const foot = this.feet[this.slotOf(node)];
      // Past a wall there is no surface to cross: bit m of `beyond` marks such a stencil entry.
      let beyond = 0;
      for (let a = 0; a < grid.dimension; a++) {
        const index = indexAlong(grid, node, a);
        if (index % grid.cells[a] === 0)
          for (let m = 0; m < this.offsets.length; m++) if (digit(m, a) === (index ? 2 : 0)) beyond |= 1 << m;
      }
      for (entry = 0; entry < this.offsets.length; entry++)
        if (!(beyond & (1 << entry))) this.crossings(foot, inside[node], node + this.offsets[entry], emit);
      starts[row + 1] = columns.length;
    });
    return { starts, columns: Int32Array.from(columns), codes: Int8Array.from(codes), targets: rows };
  }
}

/** The place, 0 to 2, of stencil entry m along an axis. */
export function digit(m: number, axis: number): number {
  return Math.floor(m / (axis === 0 ? 1 : axis === 1 ? 3 : 9)) % 3;
}

/** The operator's 3^d weights away from the walls. */
function stencilWeights({ weights, shift, mass }: Scheme): number[] {
  const K = [-1, 2, -1];
  const M = [mass, 1 - 2 * mass, mass];
  const term = (m: number, axis: number): number =>
    weights.reduce((product, _, a) => product * (a === axis ? K : M)[digit(m, a)], 1);
  return Array.from({ length: 3 ** weights.length }, (_, m) =>
    weights.reduce((sum, weight, axis) => sum + weight * term(m, axis), shift * term(m, -1)),
  );
}

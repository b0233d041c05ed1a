// The kernels and grids of one plan on its backend. They are kept from sum to sum, so that a warm sum
// plans nothing.
import { sequence, type Backend, type Step, type Vector, type Workspace } from '../../kernels/backend.js';
import { meshTransfer, multiplyEven, type MeshTransfer } from '../../kernels/mesh.js';
import { frequency } from '../../kernels/modes.js';
import { pairSum, type PairSum, type RadialTable } from '../../kernels/pairs.js';
import { transform } from '../../kernels/transform.js';
import { product } from '../counts.js';
import { boundsOf, rescale, targetsOf, type Group } from './group.js';
import { MOST_NODES, mostTileNodes, type Lattice } from './lattices.js';
import type { Scheme } from './scheme.js';

/** Results for a group's targets: `width` numbers each, of which the first are scaled by `units`. */
export interface Batch {
  readonly sums: Float64Array;
  readonly width: number;
  readonly units: readonly number[];
}

/** Targets whose results may be on their way when more are asked for. */
export const IN_FLIGHT = 2e5;

export class Machine {
  private readonly workspace: Workspace;
  private readonly transfer: MeshTransfer;
  private readonly pairs: PairSum;
  private readonly grids = new Map<string, { field: Vector; convolve: Step }>();
  /** The grids take turns in these, which are in order of length. */
  private readonly fields: Vector[] = [];
  private factors = 0;
  private readonly scratch: Float64Array[];
  /** The batches that are on their way, one after another. The room past them holds the next one's positions first. */
  private readonly results: Float64Array;

  constructor(
    private readonly backend: Backend,
    readonly scheme: Scheme,
    readonly capacity: number,
  ) {
    const { dimension, window } = scheme;
    this.workspace = backend.workspace();
    try {
      this.transfer = meshTransfer(this.workspace, dimension, window, capacity);
      this.pairs = pairSum(this.workspace, dimension, capacity);
    } catch (error) {
      this.dispose();
      throw error;
    }
    this.scratch = [0, 1].map(() => new Float64Array(dimension * capacity));
    this.results = new Float64Array((dimension + 2) * (capacity + IN_FLIGHT));
  }

  /** Whether its grids take so much room that a new machine should start afresh. */
  get full(): boolean {
    return this.factors > 2 * MOST_NODES;
  }

  /** The lattice's part of the kernel, summed over a group. The results of `waiting` targets are still in use. */
  async far(lattice: Lattice, group: Group, waiting: number): Promise<Batch> {
    const { transfer, scratch } = this;
    const { axes, origin, steps, range } = lattice;
    const spacing = steps.map((step) => step * range);
    // Across an axis too short for any wave in the band, the field is constant, and a slope is only noise.
    const slopeUnits = axes.map((axis, a) =>
      frequency(axis, 1) < this.scheme.split.c * steps[a] ? spacing[a] : Infinity,
    );
    const { dimension, positions, charges, dipoles, rows } = group;
    const { field, convolve } = this.gridOf(lattice);
    const room = this.results.subarray((dimension + 2) * waiting);
    const place = (points: Float64Array): void => {
      const inCells = rescale(points, origin, spacing, room);
      // Round-off must not push a point off a grounded box.
      for (let m = 0; axes[0].lower === 'dirichlet' && m < inCells.length; m++)
        inCells[m] = Math.min(inCells[m], axes[m % dimension].cells);
      transfer.place(axes, inCells);
    };
    place(positions);
    transfer.spread(
      charges,
      dipoles &&
        rescale(
          dipoles,
          origin.map(() => 0),
          slopeUnits,
          scratch[0],
        ),
      field,
    );
    convolve();
    if (group.targets || rows.length < charges.length) place(targetsOf(group));
    const sums = room.subarray(0, (dimension + 1) * rows.length);
    await transfer.interpolate(field, sums);
    const unit = spacing[0] ** (2 - dimension);
    return { sums, width: dimension + 1, units: [unit, ...slopeUnits.map((h) => unit / h)] };
  }

  /** A table's kernel, stretched to a range, summed over a group. The last of each row counts close sources. */
  async near(table: RadialTable, range: number, group: Group, waiting: number): Promise<Batch> {
    const { scratch } = this;
    const { dimension, charges, dipoles, targets, rows } = group;
    const origin = boundsOf(dimension, group.positions).map(([low, high]) => (low + high) / 2);
    const units = origin.map(() => range);
    const room = this.results.subarray((dimension + 2) * waiting);
    const sources = {
      positions: rescale(group.positions, origin, units, room),
      charges,
      dipoles:
        dipoles &&
        rescale(
          dipoles,
          origin.map(() => 0),
          units,
          scratch[0],
        ),
    };
    const sums = room.subarray(0, (dimension + 2) * rows.length);
    await this.pairs.sum(
      table,
      sources,
      targets ? rescale(targets, origin, units, scratch[1]) : rows.length,
      sums,
    );
    const unit = range ** (2 - dimension);
    return { sums, width: dimension + 2, units: [unit, ...units.map(() => unit / range)] };
  }

  dispose(): void {
    this.workspace.dispose();
  }

  private gridOf(lattice: Lattice): { field: Vector; convolve: Step } {
    const { workspace } = this;
    const counts = lattice.axes.map(({ cells }) => cells + 1);
    const key = `${lattice.key} ${counts.join()}`;
    const known = this.grids.get(key);
    if (known) return known;

    const { kept, values } = this.factorsOf(lattice);
    const [field, factors] = [this.fieldFor(product(counts)), workspace.vector(values.length)];
    workspace.write(factors, values);
    const lines = lattice.axes.map((axis, a) => ({
      axis,
      inner: product(counts.slice(0, a)),
      outer: product(counts.slice(a + 1)),
    }));
    const convolve = sequence(
      ...lines.map((along) => transform(workspace, along, 'forward', field)),
      multiplyEven(workspace, lattice.axes, kept, factors, field),
      ...lines.map((along) => transform(workspace, along, 'inverse', field)),
    );
    this.factors += factors.length;
    this.grids.set(key, { field, convolve });
    return { field, convolve };
  }

  private fieldFor(nodes: number): Vector {
    const { fields } = this;
    const known = fields.find(({ length }) => length >= nodes);
    if (known) return known;
    // Rounded up, so that there are few.
    const ample = Math.min(2 ** Math.ceil(Math.log2(nodes)), mostTileNodes(this.capacity, this.backend));
    fields.push(this.workspace.vector(Math.max(nodes, ample)));
    return fields.at(-1)!;
  }

  /** The symbol over the window's transform, which is applied once in spreading and once in interpolation. */
  private factorsOf({ axes, steps, symbol }: Lattice): { kept: number[]; values: Float64Array } {
    const { window, split, dimension } = this.scheme;
    const band = split.c ** 2;
    const [x, y, z = { squares: [0], gains: [1] }] = axes.map((axis, a) => {
      // A periodic axis's upper modes are its lower ones, run backwards.
      const length = (axis.lower === 'periodic' ? axis.cells >> 1 : axis.cells) + 1;
      const phases = Array.from({ length }, (_, k) => frequency(axis, k)).filter(
        (phase) => phase < split.c * steps[a],
      );
      const squares = phases.map((phase) => (phase / steps[a]) ** 2);
      return {
        squares,
        gains: phases.map((phase) => window.transform(phase) ** -2),
      };
    });
    const scale = steps[0] ** (dimension - 2) / product(steps);
    const [nx, ny, nz] = [x, y, z].map(({ gains }) => gains.length);
    const factors = new Float64Array(nx * ny * nz);
    for (let k = 0, m = 0; k < nz; k++)
      for (let j = 0; j < ny; j++)
        for (let i = 0; i < nx; i++, m++) {
          const square = x.squares[i] + y.squares[j] + z.squares[k];
          if (square < band)
            factors[m] = scale * x.gains[i] * y.gains[j] * z.gains[k] * symbol(Math.sqrt(square));
        }
    return { kept: [nx, ny, nz].slice(0, dimension), values: factors };
  }
}

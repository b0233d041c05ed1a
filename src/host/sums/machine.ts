// The kernels and grids of one plan on its backend. They are kept from sum to sum, so that a warm sum
// plans nothing.
import { sequence, type Backend, type Step, type Vector, type Workspace } from '../../kernels/backend.js';
import { meshTransfer, multiply, type MeshTransfer } from '../../kernels/mesh.js';
import { frequency } from '../../kernels/modes.js';
import { pairSum, type PairSum, type RadialTable } from '../../kernels/pairs.js';
import { transform } from '../../kernels/transform.js';
import { product } from '../counts.js';
import { boundsOf, rescale, targetsOf, type Group } from './group.js';
import { MOST_NODES, type Lattice } from './lattices.js';
import type { Scheme } from './scheme.js';

/** Results for a group's targets: `width` numbers each, of which the first are scaled by `units`. */
export interface Batch {
  readonly sums: Float64Array;
  readonly width: number;
  readonly units: readonly number[];
}

export class Machine {
  private readonly workspace: Workspace;
  private readonly transfer: MeshTransfer;
  private readonly pairs: PairSum;
  private readonly grids = new Map<string, { field: Vector; convolve: Step }>();
  private nodes = 0;
  private readonly scratch: Float64Array[];

  constructor(
    backend: Backend,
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
    this.scratch = [0, 1, 2].map(() => new Float64Array(dimension * capacity));
  }

  /** Whether its grids take so much room that a new machine should start afresh. */
  get full(): boolean {
    return this.nodes > 2 * MOST_NODES;
  }

  /** The lattice's part of the kernel, summed over a group. */
  async far(lattice: Lattice, group: Group): Promise<Batch> {
    const { transfer, scratch } = this;
    const { axes, origin, steps, range } = lattice;
    const spacing = steps.map((step) => step * range);
    // Across an axis too short for any wave in the band, the field is constant, and a slope is only noise.
    const slopeUnits = axes.map((axis, a) =>
      frequency(axis, 1) < this.scheme.split.c * steps[a] ? spacing[a] : Infinity,
    );
    const { dimension, positions, charges, dipoles, rows } = group;
    const { field, convolve } = this.gridOf(lattice);
    const place = (points: Float64Array): void => {
      const inCells = rescale(points, origin, spacing, scratch[0]);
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
          scratch[1],
        ),
      field,
    );
    convolve();
    if (group.targets || rows.length < charges.length) place(targetsOf(group));
    const sums = new Float64Array((dimension + 1) * rows.length);
    await transfer.interpolate(field, sums);
    const unit = spacing[0] ** (2 - dimension);
    return { sums, width: dimension + 1, units: [unit, ...slopeUnits.map((h) => unit / h)] };
  }

  /** A table's kernel, stretched to a range, summed over a group. The last of each row counts close sources. */
  async near(table: RadialTable, range: number, group: Group): Promise<Batch> {
    const { scratch } = this;
    const { dimension, charges, dipoles, targets, rows } = group;
    const origin = boundsOf(dimension, group.positions).map(([low, high]) => (low + high) / 2);
    const units = origin.map(() => range);
    const sources = {
      positions: rescale(group.positions, origin, units, scratch[0]),
      charges,
      dipoles:
        dipoles &&
        rescale(
          dipoles,
          origin.map(() => 0),
          units,
          scratch[1],
        ),
    };
    const sums = new Float64Array((dimension + 2) * rows.length);
    await this.pairs.sum(
      table,
      sources,
      targets ? rescale(targets, origin, units, scratch[2]) : rows.length,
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

    const [field, factors] = [workspace.vector(product(counts)), workspace.vector(product(counts))];
    workspace.write(factors, this.factorsOf(lattice));
    const lines = lattice.axes.map((axis, a) => ({
      axis,
      inner: product(counts.slice(0, a)),
      outer: product(counts.slice(a + 1)),
    }));
    const convolve = sequence(
      ...lines.map((along) => transform(workspace, along, 'forward', field)),
      multiply(workspace, factors, field),
      ...lines.map((along) => transform(workspace, along, 'inverse', field)),
    );
    this.nodes += field.length;
    this.grids.set(key, { field, convolve });
    return { field, convolve };
  }

  /** The symbol over the window's transform, which is applied once in spreading and once in interpolation. */
  private factorsOf({ axes, steps, symbol }: Lattice): Float64Array {
    const { window, split, dimension } = this.scheme;
    const band = split.c ** 2;
    const [x, y, z = { squares: [0], gains: [1], twin: [0] }] = axes.map((axis, a) => {
      // A periodic axis's upper modes are its lower ones, run backwards.
      const twin = Array.from({ length: axis.cells + 1 }, (_, k) =>
        axis.lower === 'periodic' ? Math.min(k, axis.cells - k) : k,
      );
      const phases = twin.map((k) => frequency(axis, k));
      const squares = phases.map((phase) => (phase / steps[a]) ** 2);
      return {
        twin,
        squares,
        gains: phases.map((phase, k) => (squares[k] < band ? window.transform(phase) ** -2 : 0)),
      };
    });
    const scale = steps[0] ** (dimension - 2) / product(steps);
    const [nx, ny] = [x.twin.length, y.twin.length];
    const factors = new Float64Array(nx * ny * z.twin.length);
    for (let k = 0, row = 0; k < z.twin.length; k++)
      for (let j = 0; j < ny; j++, row += nx) {
        const model = nx * (y.twin[j] + ny * z.twin[k]);
        if (model < row) factors.copyWithin(row, model, model + nx);
        for (let i = 0; model === row && i < nx; i++) {
          const square = x.squares[i] + y.squares[j] + z.squares[k];
          if (x.twin[i] < i) factors[row + i] = factors[row + x.twin[i]];
          else if (square < band)
            factors[row + i] = scale * x.gains[i] * y.gains[j] * z.gains[k] * symbol(Math.sqrt(square));
        }
      }
    return factors;
  }
}

// The values of all species on the device, and the symbols that expressions use for what is there.
import type { Step, Vector, Workspace } from '../../../kernels/backend.js';
import type { Slot } from '../../../kernels/pointwise.js';
import { update } from '../../../kernels/vectors.js';
import type { Domain } from '../../embedded/domain.js';
import { Assignments } from '../../expression/assign.js';
import { add, apply, number, ZERO, type Expression } from '../../expression/tree.js';
import { position3 } from '../../grid.js';
import type { StandIns } from './initial.js';
import type { Register } from './schemes.js';

/** The end of the step, and the time of each pass. */
const TIMES = 4;

/** A routine binds few vectors, so each of these holds a run of nodes for each register and species. */
export class Store {
  readonly on: Assignments;
  /** u, and then the memory of a two-step scheme. */
  readonly state: Vector;
  /** The same after the step under way; between steps, a copy. */
  readonly next: Vector;
  readonly commit: Step;
  readonly revert: Step;
  private readonly work: Vector;
  /** What never changes: the kind of each node, and then how far its stand-in is along each axis. */
  private readonly chart: Vector;
  /** The times, and then the parameters. */
  private readonly scalars: Vector;
  private readonly names: readonly string[];
  private readonly coordinates: [string, Expression][];

  constructor(
    private readonly device: Workspace,
    private readonly domain: Domain,
    private readonly count: number,
    hasMemory: boolean,
    standIns: StandIns,
    public parameters: ReadonlyMap<string, number>,
  ) {
    const { grid, active, inside } = domain;
    const { size } = grid;
    const on = (this.on = new Assignments(
      device,
      grid.cells.map((cells) => cells + 1),
    ));
    [this.state, this.next] = [0, 1].map(() => device.vector((hasMemory ? 3 : 1) * count * size));
    this.commit = update(device, 1, this.next, 0, this.state);
    this.revert = update(device, 1, this.state, 0, this.next);
    this.work = device.vector(3 * count * size);
    this.names = [...parameters.keys()];
    this.scalars = device.vector(TIMES + parameters.size);

    const chart = new Float64Array(size * (standIns.size > 0 ? 1 + grid.dimension : 1));
    for (let node = 0; node < size; node++) chart[node] = active[node] + inside[node];
    for (const [node, point] of standIns)
      for (let a = 0; a < grid.dimension; a++)
        chart[(1 + a) * size + node] = point[a] - position3(grid, node)[a];
    device.write((this.chart = device.vector(chart.length)), chart);
    this.coordinates = on
      .coordinates(grid)
      .map(([name, value], a) => [
        name,
        standIns.size > 0 ? add(value, on.entry({ vector: this.chart, offset: (1 + a) * size })) : value,
      ]);
  }

  slot(register: Register, species: number): Slot {
    const { state, next, work } = this;
    const places: Record<Register, [Vector, number]> = {
      u: [state, 0],
      past: [state, 1],
      slope: [state, 2],
      nextU: [next, 0],
      nextPast: [next, 1],
      nextSlope: [next, 2],
      carry: [work, 0],
      spare: [work, 1],
      field: [work, 2],
    };
    const [vector, run] = places[register];
    return { vector, offset: (run * this.count + species) * this.domain.grid.size };
  }

  /** The value at those nodes, and zero at the others, even where it is NaN. */
  within(nodes: 'active' | 'inside', value: Expression): Expression {
    if (!this.domain.inside.includes(0)) return value;
    const isWithin = apply('>', this.on.entry({ vector: this.chart }), number(nodes === 'active' ? 0 : 1));
    return apply('if', isWithin, value, ZERO);
  }

  /** Space, the parameters, and t as the k-th of the times. */
  symbols(k: number): Map<string, Expression> {
    const scalar = (offset: number): Expression => this.on.scalar({ vector: this.scalars, offset });
    const parameters = this.names.map((name, p) => [name, scalar(TIMES + p)] as const);
    return new Map([...this.coordinates, ['t', scalar(k)], ...parameters]);
  }

  /** Sends the times, and the parameters as they now are. */
  setTimes(end: number, passes: readonly number[] = []): void {
    const values = new Float64Array(this.scalars.length);
    values.set([end, ...passes]);
    values.set(
      this.names.map((name) => this.parameters.get(name) as number),
      TIMES,
    );
    this.device.write(this.scalars, values);
  }
}

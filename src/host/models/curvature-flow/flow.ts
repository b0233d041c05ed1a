// A surface under way: substeps, and the events that end them.
import { GreenfieldError } from '../../../kernels/errors.js';
import { tooCoarse } from '../../geometry/shape.js';
import { formatPoint, nodePosition } from '../../grid.js';
import type { Context } from '../../method.js';
import { refuse } from '../../problem/check.js';
import { blowUp } from '../blow-up.js';
import type { Run, Saved, Snapshot, StepReport } from '../model.js';
import { ImplicitStep } from './implicit.js';
import { measure } from './measure.js';
import { Net } from './net.js';
import { Patches, SHORTEST } from './patches.js';
import { Rebuilder } from './rebuild.js';
import type { Seed } from './seed.js';

type Ending = StepReport['ended'];

export class Flow implements Run {
  readonly names = ['points', 'normals'];
  readonly traces: readonly string[];
  readonly order = 2;
  readonly warnings: string[];
  private net: Net;
  private spare: Net;
  private readonly patches: Patches;
  private readonly implicit: ImplicitStep;
  private readonly rebuilder: Rebuilder;
  /** The net at the start of a step, to go back to. */
  private readonly kept: Pick<Net, 'edges' | 'heights'>;
  private readonly visited: Uint8Array;
  /** The side of a cell. */
  private readonly h: number;

  constructor(
    private readonly seed: Seed,
    private readonly step: number,
    context: Context,
  ) {
    const { lattice } = seed;
    // Area only falls, and a unit of it holds between 1 and sqrt 3 points.
    const capacity = 2 * seed.edges.length + 256;
    const inside = new Uint8Array(lattice.size);
    [this.net, this.spare] = [0, 1].map(() => new Net(lattice, inside, capacity));
    this.patches = new Patches(lattice.dimension, capacity);
    this.implicit = new ImplicitStep(context, lattice.dimension, this.patches);
    this.rebuilder = new Rebuilder(this.patches);
    this.kept = { edges: new Int32Array(capacity), heights: new Float64Array(capacity) };
    this.visited = new Uint8Array(capacity);
    this.h = lattice.spacing[0];
    this.traces = lattice.dimension === 2 ? ['length', 'area'] : ['area', 'volume'];
    this.warnings = [...seed.warnings];
  }

  async start(): Promise<void> {
    this.assign(this.seed.edges, this.seed.heights);
  }

  async advance(time: number): Promise<StepReport> {
    const { kept, implicit, warnings } = this;
    const { count, edges, heights } = this.net;
    const warned = warnings.length;
    kept.edges.set(edges.subarray(0, count));
    kept.heights.set(heights.subarray(0, count));
    implicit.sweeps = 0;
    try {
      const ended = await this.takeSubsteps(time);
      return { iterations: implicit.sweeps, traces: await this.measure(), ended };
    } catch (error) {
      this.assign(kept.edges.subarray(0, count), kept.heights.subarray(0, count));
      warnings.length = warned;
      throw error;
    }
  }

  async measure(): Promise<Float64Array> {
    const { dimension } = this.net.lattice;
    return Float64Array.from(
      measure(this.net, this.visited),
      (size, k) => size * this.h ** (dimension - 1 + k),
    );
  }

  async read(name: string): Promise<Snapshot> {
    const { net, patches, h } = this;
    const { dimension, origin } = net.lattice;
    const values = new Float64Array(dimension * net.count);
    for (let p = 0; p < net.count; p++)
      for (let a = 0; a < dimension; a++)
        values[dimension * p + a] =
          name === 'points' ? origin[a] + h * net.coordinate(p, a) : patches.normals[3 * p + a];
    return { values, shape: [net.count, dimension] };
  }

  async write(name: string): Promise<void> {
    refuse(name, 'cannot be set, since points are tied to the grid lines; start from a new geometry');
  }

  /** Only the first shape depends on parameters. */
  retune(): boolean {
    return true;
  }

  async save(): Promise<Saved> {
    const { edges, heights, count } = this.net;
    return {
      state: { edges: Float64Array.from(edges.subarray(0, count)), heights: heights.slice(0, count) },
    };
  }

  async restore({ state }: Saved): Promise<void> {
    this.assign(Int32Array.from(state.edges), state.heights);
  }

  private assign(edges: Int32Array, heights: Float64Array): void {
    this.net.assign(edges, heights);
    this.patches.survey(this.net);
  }

  /** Times within it are in h^2. */
  private async takeSubsteps(start: number): Promise<Ending> {
    const { patches, implicit, h } = this;
    const { lattice } = this.net;
    const span = this.step / h ** 2;
    // The sphere around the lattice vanishes in a quarter of this time, and so must all that it holds.
    const lifetime = lattice.cells.reduce((sum, count) => sum + count ** 2, 0) / 2;
    for (let done = 0, isLast = false; !isLast;) {
      if (done > lifetime) throw blowUp('points', start + done * h ** 2, 'the surface has stopped shrinking');
      let parts = Math.max(1, Math.ceil(Math.min(span - done, lifetime) / patches.longest));
      let dt = Math.min(span - done, lifetime) / parts;
      for (; !(await implicit.solve(this.net, dt)); dt /= 2, parts *= 2)
        if (dt < SHORTEST / 1000)
          throw new GreenfieldError('convergence', "was not reached in the patches' solve", 'tolerance');
      done += dt;
      isLast = parts === 1;

      const now = start + done * h ** 2;
      const time = `t = ${Number(now.toPrecision(5))}`;
      const events = this.rebuilder.rebuild(this.net, implicit.changes, this.spare);
      const notes = events.map(({ change, node }) => {
        const place = nodePosition(lattice, node).map((x) => (Math.abs(x) < 1e-6 * h ? 0 : x));
        // A curve never pinches off (Grayson), and a neck that breaks at once may have been a gap.
        if (change === 'contact' || (change === 'cut' && (lattice.dimension === 2 || now < h ** 2 / 2)))
          throw tooCoarse(lattice, place, `at ${time}, two sheets are within a cell. Use more cells`);
        return `at ${time}, near ${formatPoint(place)}`;
      });
      if (events[0]?.change === 'cut')
        return { status: 'pinch-off', message: `the surface pinched off ${notes[0]}` };

      [this.net, this.spare] = [this.spare, this.net];
      patches.survey(this.net);
      const last = this.net.count === 0 ? notes.pop() : undefined;
      this.warnings.push(...notes.map((note) => `a component vanished ${note}`));
      if (last) return { status: 'vanished', message: `the surface vanished ${last}` };
    }
    return undefined;
  }
}

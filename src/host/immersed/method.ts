// Any scheme as a method: cut the grid, assemble, solve by multigrid, and read the result.
import { GreenfieldError } from '../../kernels/errors.js';
import { CutGrid } from '../cut/cut-grid.js';
import type { Assembled, Context, Method, MethodPlan, Outcome, Progress } from '../method.js';
import { planSystem } from '../multigrid/solver.js';
import type { SystemSolver } from '../multigrid/system.js';
import type { Spec } from '../problem/spec.js';
import { squareSystem } from './assemble.js';
import { hasEdges } from './edges.js';
import { centre, describeImbalance } from './free.js';
import { Mismatch } from './open/mismatch.js';
import { OpenSolver } from './open/solver.js';
import { closed, crowdingWarnings, findSpace } from './open/space.js';
import { readings } from './outcome.js';
import type { Discretisation, Scheme } from './scheme.js';
import {
  jumpWarnings,
  junctionWarnings,
  pinchWarnings,
  roughnessWarnings,
  thinPartWarnings,
} from './warnings.js';

export function schemeMethod(scheme: Scheme): Method {
  return (spec, context) => new SchemePlan(scheme, spec, context);
}

class SchemePlan implements MethodPlan {
  private readonly cut: CutGrid;
  private readonly discretisation: Discretisation;
  private readonly warnings: string[];
  /** By body, from 0. */
  private readonly edged: boolean[];
  /** A plan that only assembles has neither. */
  private readonly solver?: SystemSolver;
  private readonly open?: OpenSolver;
  /** The solution for a unit source in the free sets. */
  private response?: Float64Array;

  constructor(
    scheme: Scheme,
    spec: Spec,
    private readonly context: Context,
  ) {
    const cut = (this.cut = new CutGrid(spec, scheme.seesThinParts));
    const absent = checkRegions(cut, spec);
    const space = findSpace(cut, spec);
    if (space && context.assemblesOnly)
      throw new GreenfieldError('unsupported', 'open walls have no sparse matrix; use solve', 'walls');
    this.discretisation = scheme.discretise(cut, closed(spec), context.order);
    this.edged = cut.outlines.map((_, b) => hasEdges(cut, spec, b + 1));
    this.warnings = [
      ...cut.warnings,
      ...absent,
      ...thinPartWarnings(cut, closed(spec)),
      ...pinchWarnings(cut, closed(spec)),
      ...junctionWarnings(cut, closed(spec)),
      ...jumpWarnings(cut, spec, this.discretisation.system.beta),
      ...(space && this.edged.includes(true) ? crowdingWarnings(cut, space) : []),
      ...(this.discretisation.warnings ?? []),
    ];
    if (context.assemblesOnly) return;

    const { system } = this.discretisation;
    this.solver = planSystem(context, system);
    if (!space) return;
    const mismatch = new Mismatch(context.host, cut, spec, space, system.stencil, context.order);
    this.open = new OpenSolver(context, this.solver, mismatch);
  }

  async solve(spec: Spec, values: Float64Array, report: (progress: Progress) => void): Promise<Outcome> {
    const { system, free } = this.discretisation;
    const { b, x } = this.load(spec);
    const solver = this.solver as SystemSolver;
    const progress = (iterations: number, error: number): void =>
      report({ stage: 'solve', iterations, error });
    const { iterations, warnings } = this.open
      ? await this.open.solve(spec, b, x, progress)
      : { iterations: await solver.solve(b, x, progress), warnings: [] };
    const finish = (densities: number[]): Outcome => {
      const outcome = this.finish(spec, b, x, densities, values);
      return { ...outcome, iterations, warnings: [...outcome.warnings, ...warnings] };
    };
    if (!free) return finish([]);

    // A pin takes up the net source of its set. The source that relieves it of that is spread evenly.
    if (!this.response) {
      const response = new Float64Array(system.size);
      await solver.solve(free.source, response, progress);
      this.response = response;
    }
    const { response } = this;
    const densities = free.pins.map((pin) => (response[pin] === 0 ? 0 : x[pin] / response[pin]));
    free.sets.forEach((set, point) => set >= 0 && (x[point] -= densities[set] * response[point]));
    return finish(densities);
  }

  assemble(spec: Spec): Assembled {
    const { b, x } = this.load(spec);
    const { matrix, rightSide, unpack } = squareSystem(this.discretisation, b, x);
    return {
      matrix,
      rightSide,
      finish: (solution, values) => {
        const { entries, densities } = unpack(solution);
        return this.finish(spec, b, entries, densities, values);
      },
    };
  }

  private load(spec: Spec): Record<'b' | 'x', Float64Array> {
    const { size } = this.discretisation.system;
    const [b, x] = [new Float64Array(size), new Float64Array(size)];
    this.discretisation.load(closed(spec), b, x);
    return { b, x };
  }

  private finish(
    spec: Spec,
    b: Float64Array,
    x: Float64Array,
    densities: number[],
    values: Float64Array,
  ): Outcome {
    const { cut, discretisation } = this;
    const { order } = this.context;
    const { size } = cut.grid;
    const limits = discretisation.limits?.(spec, x);
    const points = new Float64Array(limits ? cut.size : size);
    points.set(x.subarray(0, size));
    if (limits) points.set(limits.values, size);
    const solved = new Uint8Array(256);
    for (const { region } of spec.sides) solved[region] = 1;
    for (let point = 0; point < points.length; point++)
      if (!solved[cut.regions[point]]) points[point] = NaN;
      else if (point < size && !cut.isPlain(point)) points[point] = points[cut.original(point)];

    const { free } = discretisation;
    const normalise = free && centring(cut, free.sets, free.pins);
    normalise?.(points);
    values.set(points.subarray(0, size));
    const balance = free ? describeImbalance(cut, free, densities, b, order) : { imbalance: 0, warnings: [] };
    // Data that do not balance may leave nothing but round-off.
    const rough = balance.warnings.length > 0 ? [] : roughnessWarnings(cut, points);
    const solution = {
      values: points,
      gradients: limits?.gradients,
      removed: free && bySet(free.sets, densities),
    };
    return {
      iterations: 0,
      imbalance: balance.imbalance,
      warnings: [...this.warnings, ...balance.warnings, ...rough],
      inside: cut.regions.subarray(0, size),
      normalise,
      ...readings(cut, closed(spec), order, solution, this.edged),
    };
  }
}

/** A function of its own, so that the closure keeps no plan alive. */
function centring(cut: CutGrid, sets: Int32Array, pins: readonly number[]): (field: Float64Array) => void {
  return (field) => centre(cut, { sets, pins }, field);
}

function bySet(sets: Int32Array, values: readonly number[]): (point: number) => number {
  return (point) => (sets[point] >= 0 ? values[sets[point]] : 0);
}

/** Refuses a problem with nothing to solve, and warns of a body that the grid does not meet. */
function checkRegions({ regions, outlines, crossings }: CutGrid, spec: Spec): string[] {
  const isMet = new Uint8Array(256);
  for (let point = 0; point < regions.length; point++) isMet[regions[point]] = 1;
  const filling = `no surface was found: the whole box is ${regions[0] ? 'inside' : 'outside'}`;
  if (!spec.sides.some(({ region }) => isMet[region]))
    throw new GreenfieldError(
      'input',
      `${filling}, so there is nothing to solve. The shape misses the box, or is too small for the grid`,
      spec.bodies ? 'bodies' : 'geometry',
    );
  if (!spec.bodies) return outlines.length > 0 && crossings.length === 0 ? [`geometry: ${filling}`] : [];
  return outlines.flatMap((_, b) =>
    isMet[b + 1]
      ? []
      : [
          `bodies[${b}] was not found: it misses the box, lies under later bodies, or is too small for the grid`,
        ],
  );
}

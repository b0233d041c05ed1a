// The kernel-free boundary integral method, in its direct form, for a shape that is clear of the walls.
import { unbalancedWarning } from '../box/balance.js';
import { describeBox } from '../box/box.js';
import { constantOf } from '../box/data.js';
import { Krylov } from '../linear/krylov.js';
import { maxNorm } from '../linear/norms.js';
import { mirror } from '../linear/refine.js';
import type { Context, MethodPlan, Outcome, Progress } from '../method.js';
import type { Spec } from '../problem/spec.js';
import { freeSetOf, netSource, volumeOf } from './balance.js';
import { Band } from './band.js';
import { Basis, STIFF } from './basis.js';
import type { Cloud } from './cloud.js';
import { formulate, surfaceData, type Formulation, type Material } from './conditions.js';
import { assemble, fluxPerLevel } from './equations.js';
import { findFloating, type Floating } from './floating.js';
import { fluxError, type FluxError } from './flux-error.js';
import { Iteration, type State } from './iteration.js';
import { finish } from './outcome.js';
import { Patches } from './patches.js';
import { planExtension, storeSparse, type Extension } from './potential.js';
import { planPreconditioner } from './preconditioner.js';
import { lazyWeights } from './quadrature.js';
import { Side, type Shared } from './side.js';
import { misfitMatrix, splineMatrix } from './traces.js';
import { resolutionWarnings } from './warnings.js';

/**
 * The least and the most degree of a patch. The order needs no more than its own, but then the fit's
 * error is the larger by far, and erratic. Boundary layers are safer with low degrees.
 */
function degrees({ grid, count }: Cloud, order: number, media: readonly Material[]): [number, number] {
  // At degree 5 each point takes 5 kB for each value of k; a large surface makes do with less.
  const crowded = count * new Set(media.map(({ k }) => k)).size > 1.2e5;
  if (order === 2) return [3, crowded ? 3 : 4];
  if (crowded || media.some(({ k }) => k > 1)) return [4, 4];
  return [4, grid.dimension === 2 ? 6 : 5];
}

export class BoundaryIntegralSolver implements MethodPlan {
  private readonly patches: Patches;
  private readonly sides: Side[];
  private readonly formulation: Formulation;
  private readonly floating: Floating;
  private readonly krylov: Krylov;
  private readonly iterations: Iteration[];
  private readonly weights: () => Float64Array;

  constructor(
    spec: Required<Spec>,
    private readonly cloud: Cloud,
    private readonly context: Context,
  ) {
    const { grid, unit } = cloud;
    const { host, device, order } = context;
    const media = spec.sides.map(({ name, walls, ...medium }) => {
      const [beta, kappa] = [constantOf(medium.beta), constantOf(medium.kappa)];
      const k = (kappa / beta) * unit ** 2;
      const ownsWalls = cloud.inside[0] === Number(name === 'inside');
      const grounded = { kind: 'dirichlet', g: medium.f } as const;
      const ends = ownsWalls ? walls : walls.map(() => [grounded, grounded] as const);
      // Past STIFF the compact scheme oscillates, and the plain one errs by h^4 anyway.
      const box = describeBox(grid, ends, beta, kappa, k > STIFF ? 2 : order);
      return { sign: name === 'inside' ? 1 : -1, beta, k, ownsWalls, box };
    });

    const band = new Band(cloud);
    const patches = (this.patches = new Patches(band, ...degrees(cloud, order, media)));
    const formulations = formulate(spec, cloud, media);
    this.formulation = formulations[0];
    const floating = (this.floating = findFloating(band, media, this.formulation));

    const splineData = splineMatrix(band);
    const shared: Shared = {
      context,
      patches,
      field: mirror(context, host.vector(grid.size)),
      splineData,
      spline: storeSparse(context, splineData),
      misfit: storeSparse(context, misfitMatrix(cloud.count)),
    };
    const extensions = new Map<number, Extension>();
    this.sides = media.map((medium, s) => {
      const extension = extensions.get(medium.k) ?? planExtension(context, new Basis(patches, medium.k));
      extensions.set(medium.k, extension);
      return new Side(shared, {
        ...medium,
        extension,
        gauges: floating.gauges[s],
        regions: floating.regions[s],
      });
    });
    band.endPlanning();

    const systems = formulations.map((formulation) => assemble(cloud, media, formulation, floating));
    this.krylov = new Krylov(device, systems[0].size);
    const precondition = planPreconditioner(device, cloud, media, floating, this.krylov.space.direction);
    this.iterations = systems.map(
      (system) =>
        new Iteration(context, this.sides, system, floating.levels, this.krylov, precondition(system)),
    );
    this.weights = lazyWeights(patches, order);
  }

  async solve(spec: Spec, values: Float64Array, report: (progress: Progress) => void): Promise<Outcome> {
    const { cloud, sides, floating, krylov } = this;
    krylov.iterations = 0;
    const state: State = {
      values,
      levels: new Float64Array(floating.levels.length),
      size: 0,
      report: (error) => report({ stage: 'solve', iterations: krylov.iterations, error }),
    };
    const [direct, polish] = this.iterations;
    const warnings = [...cloud.shape.warnings, ...this.load(spec as Required<Spec>, state)];
    krylov.forget();
    await direct.run(state);

    let fluxErrors = this.fluxErrors();
    const sources = floating.free.map((parts) => netSource(cloud, sides, parts, fluxErrors, this.context));
    let leastRange = 0;
    if (sources.some(({ balanced }) => !balanced)) {
      leastRange = state.size;
      const densities = sources.map(({ net, balanced }, set) => {
        if (balanced) return 0;
        const density = net / volumeOf(cloud, sides, floating.free[set], this.weights());
        warnings.push(unbalancedWarning(cloud.position(floating.free[set][0].points[0]), net, density));
        return density;
      });
      const setOf = freeSetOf(floating.free);
      this.load(spec as Required<Spec>, state, (side, region) => densities[setOf(side, region)] ?? 0);
      await direct.run(state);
      fluxErrors = this.fluxErrors();
    }
    const doubts = floating.levels.map((level) => ({
      point: level.points[0],
      error: fluxErrors[level.gauge.side](level.points) / fluxPerLevel(cloud, this.formulation, level),
    }));
    warnings.push(...resolutionWarnings(this.patches, sides, state, doubts, leastRange));

    if (polish) {
      krylov.forget();
      await polish.run(state);
    }
    return {
      ...finish(this.patches, sides, floating, state, this.weights, polish !== undefined),
      iterations: krylov.iterations,
      imbalance: sources.reduce((sum, { net }) => sum + net, 0),
      warnings,
    };
  }

  /** By side. Only floating regions need them. */
  private fluxErrors(): FluxError[] {
    const { patches, sides, context } = this;
    return sides.map((side) =>
      side.plan.gauges.length > 0 ? fluxError(patches, side, context.order) : () => 0,
    );
  }

  /** Resets the state to the data, with all unknowns zero. Returns warnings. */
  private load(
    spec: Required<Spec>,
    state: State,
    relief?: (side: number, region: number) => number,
  ): string[] {
    const { cloud, sides, formulation } = this;
    const { count } = cloud;
    const data = surfaceData(spec, cloud, sides[0].plan.sign);
    const known = sides.map(() => new Float64Array(2 * count));
    for (let p = 0; p < count; p++) {
      const cauchy = formulation.cauchy(p, [0, 0], [data[0][p], data[1]?.[p] ?? 0]);
      for (let s = 0; s < sides.length; s++) {
        known[s][p] = cauchy[2 * s];
        known[s][count + p] = sides[s].plan.sign * cauchy[2 * s + 1];
      }
    }

    state.values.fill(0);
    state.levels.fill(0);
    state.size = Math.max(...known.map((cauchy) => maxNorm(cauchy.subarray(0, count))));
    return sides.flatMap((side, s) => {
      const lift = side.load(spec.sides[s], known[s], relief && ((region) => relief(s, region)));
      lift.nodes.forEach((node, m) => (state.values[node] = lift.values[m]));
      state.size = Math.max(state.size, maxNorm(lift.values));
      return lift.warnings;
    });
  }
}

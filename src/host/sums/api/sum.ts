// Plan a sum once, and evaluate it for many sets of charges.
import { ENGINE_OPTIONS } from '../../engine.js';
import { checkOptions } from '../../options.js';
import { readTolerance } from '../../problem/settings.js';
import { Tenancy, withEngine } from '../../tenancy.js';
import type { SumInput, SumOutcome } from '../spec.js';
import { readSumData } from './data.js';
import { readSumMethod } from './methods.js';
import { parseSum, type ParsedSum } from './problem.js';
import type { Sum, SumData, SumMethodName, SumOptions, SumProblem, SumResult } from './types.js';

const OPTIONS = ['engine', ...ENGINE_OPTIONS, 'tolerance', 'method', 'degree', 'elements'];
const DEFAULT_TOLERANCE = { cpu: 1e-6, gpu: 1e-5 };

interface Placement {
  readonly backend: 'gpu' | 'cpu';
  readonly tolerance: number;
  evaluate(input: SumInput): Promise<SumOutcome>;
  dispose(): void;
}

/** Compensated: the terms of an energy may be many, and cancel. */
function dot(a: Float64Array, b: Float64Array): number {
  let [sum, lost] = [0, 0];
  for (let i = 0; i < a.length; i++) {
    const term = a[i] * b[i] - lost;
    const next = sum + term;
    lost = next - sum - term;
    sum = next;
  }
  return sum;
}

function energyOf({ charges, dipoles }: SumInput, { potential, gradient }: SumOutcome): number {
  return (dot(charges, potential) + (dipoles ? dot(dipoles, gradient) : 0)) / 2;
}

/** The outcome where there is nowhere to evaluate, or nothing to make a field. */
function trivialOutcome({ dimension, dirichlet }: ParsedSum, input: SumInput): SumOutcome | undefined {
  const { length } = input.targets ?? input.positions;
  if (length > 0 && (input.charges.length > 0 || dirichlet)) return undefined;
  return {
    potential: new Float64Array(length / dimension),
    gradient: new Float64Array(length),
    parameters: { split: 'none', width: 0, cutoff: 0, grid: [], levels: 0, grids: 0 },
  };
}

class PlannedSum implements Sum {
  constructor(
    private readonly problem: ParsedSum,
    private readonly method: SumMethodName,
    private readonly tenancy: Tenancy<Placement>,
  ) {}

  evaluate(data: SumData & { readonly targets?: undefined }): Promise<SumResult<number>>;
  evaluate(data: SumData): Promise<SumResult>;
  async evaluate(data: SumData): Promise<SumResult> {
    const input = readSumData(data, this.problem);
    return this.tenancy.inTurn(() => this.run(input));
  }

  dispose(): void {
    this.tenancy.dispose();
  }

  private async run(input: SumInput): Promise<SumResult> {
    const { problem, method, tenancy } = this;
    const started = performance.now();
    const outcome = trivialOutcome(problem, input) ?? (await tenancy.attempt((plan) => plan.evaluate(input)));
    tenancy.checkAlive();
    const { backend, tolerance } = tenancy.placement;
    return {
      ...outcome,
      energy: input.targets ? undefined : energyOf(input, outcome),
      tolerance,
      backend,
      method,
      seconds: (performance.now() - started) / 1000,
      warnings: [...tenancy.warnings, ...(outcome.warnings ?? [])],
    };
  }
}

/** Plans sums of the Green function of kappa - Lap over charges and dipoles, in O(N log N). */
export async function planSum(problem: SumProblem, options: SumOptions = {}): Promise<Sum> {
  checkOptions(options, OPTIONS);
  const parsed = parseSum(problem);
  const method = readSumMethod(options, parsed);
  const asked = options.tolerance === undefined ? undefined : readTolerance(options.tolerance);
  return withEngine(options, (engine, owned) => {
    const tenancy = new Tenancy<Placement>('sum', engine, owned, (gpu) => {
      const device = gpu ?? engine.cpu;
      const tolerance = asked ?? DEFAULT_TOLERANCE[device.kind];
      const plan = method.plan({ ...parsed, tolerance }, device, engine.cpu);
      return {
        backend: device.kind,
        tolerance,
        evaluate: (input) => plan.evaluate(input),
        dispose: () => plan.dispose(),
      };
    });
    return new PlannedSum(parsed, method.name, tenancy);
  });
}

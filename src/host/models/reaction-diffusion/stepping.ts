// One formula of a scheme, planned on the device: its passes, and each species' solves between them.
import { sequence, type Step } from '../../../kernels/backend.js';
import type { Slot } from '../../../kernels/pointwise.js';
import { planDiffusion, type DiffusionStage } from '../../embedded/diffusion.js';
import type { Domain } from '../../embedded/domain.js';
import { substitute } from '../../expression/assign.js';
import { multiply, number, sum, ZERO, type Expression } from '../../expression/tree.js';
import type { Context } from '../../method.js';
import type { Formula, Mix, Pass, Register } from './schemes.js';
import type { Species } from './species.js';
import type { Store } from './store.js';

/** A routine has room for the solvers' own fields of this many species. The rest are copied in and out. */
const IN_PLACE = 3;

export interface Solve {
  readonly species: number;
  readonly stage: DiffusionStage;
}

export interface Stepping {
  /** In space. */
  readonly order: number;
  readonly warnings: readonly string[];
  readonly solves: readonly Solve[];
  /** Fills the store's `next`. `sizes` has about the size of each species. */
  attempt(time: number, sizes: ArrayLike<number>): Promise<void>;
  /** Gives the nodes that have Dirichlet data those values, in the state. */
  impose(time: number): void;
}

export function planStepping(
  context: Context,
  domain: Domain,
  species: readonly Species[],
  store: Store,
  { tau, passes }: Formula,
  step: number,
): Stepping {
  const { on } = store;
  const copy = (from: Slot, to: Slot): Step => on.plan([to, on.entry(from)]);
  const diffusing = species
    .flatMap(({ diffusion, surface, walls }, s) =>
      diffusion > 0
        ? { s, plan: planDiffusion(context, domain, { diffusion, tau: tau * step, surface, walls }) }
        : [],
    )
    .map(({ s, plan }, k) => {
      const own = { vector: plan.field };
      if (k < IN_PLACE) return { s, plan, field: own, copies: [] };
      const field = store.slot('field', s);
      return { s, plan, field, copies: [copy(field, own), copy(own, field)] };
    });
  const slot = (register: Register, s: number): Slot =>
    (register === 'field' && diffusing.find((entry) => entry.s === s)?.field) || store.slot(register, s);

  const planPass = ({ rate, set }: Pass, k: number): Step => {
    const leaves = new Map<string, Expression>();
    const leaf = (register: Register, s: number): Expression => {
      const key = `${register} ${s}`;
      if (!leaves.has(key)) leaves.set(key, on.entry(slot(register, s)));
      return leaves.get(key) as Expression;
    };
    const mixed = (mix: Mix, s: number, change = ZERO): Expression =>
      sum(
        Object.entries(mix).map(([name, weight]) =>
          name === 'rate'
            ? multiply(number(weight * step), change)
            : multiply(number(weight), leaf(name as Register, s)),
        ),
      );
    const symbols = store.symbols(1 + k);
    if (rate) species.forEach(({ name }, s) => symbols.set(name, mixed(rate[0], s)));
    return on.plan(
      ...species.flatMap(({ reaction, surface, diffusion }, s) => {
        const change = rate && substitute(reaction, symbols);
        // Past a Dirichlet surface the solve gives the values, whatever the right side.
        const live = diffusion > 0 && surface?.kind === 'dirichlet' ? 'inside' : 'active';
        return (Object.entries(set) as [Register, Mix][]).map(
          ([name, mix]) =>
            [slot(name, s), store.within(name === 'nextU' ? 'active' : live, mixed(mix, s, change))] as const,
        );
      }),
    );
  };

  const planned = passes.map((pass, k) => ({
    mix: planPass(pass, k),
    at: pass.solve ?? 0,
    solves: (pass.solve === undefined ? [] : diffusing).map(({ s, plan, copies }) => ({
      species: s,
      stage: plan.stage(),
      copies,
    })),
  }));
  const imposing = diffusing.map(({ s, plan }) => {
    const [own, u] = [{ vector: plan.field }, store.slot('u', s)];
    const [take, give] = [copy(u, own), copy(own, u)];
    return (time: number) => sequence(take, () => plan.impose(time), give)();
  });

  return {
    order: Math.min(context.order, ...diffusing.map(({ plan }) => plan.order)),
    warnings: diffusing.flatMap(({ plan }) => plan.warnings),
    solves: planned.flatMap(({ solves }) => solves),
    async attempt(time, sizes) {
      store.setTimes(
        time + step,
        passes.map(({ rate }) => time + step * (rate?.[1] ?? 0)),
      );
      for (const { mix, at, solves } of planned) {
        mix();
        for (const { species: s, stage, copies } of solves) {
          copies[0]?.();
          await stage.solve(time + at * step, sizes[s]);
          copies[1]?.();
        }
      }
    },
    impose: (time) => imposing.forEach((impose) => impose(time)),
  };
}

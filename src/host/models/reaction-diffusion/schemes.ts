// Time schemes for u_t = D Lap u + R. Each is a few solves of v - tau D Lap v = b, all with one tau, and
// between them passes that mix what is known at each node.
import { expected, isObject, readChoice, readObject, refuse } from '../../problem/check.js';

/**
 * What a species has at a node. `u` is the state. `field` is b before a solve, and v after it. `past` and
 * `slope` are the memory of a two-step scheme. Those three last from step to step, and are set as `next...`.
 */
export type Register =
  'u' | 'past' | 'slope' | 'nextU' | 'nextPast' | 'nextSlope' | 'field' | 'carry' | 'spare';

/** A linear combination. `rate` is the step times the reaction. */
export type Mix = Partial<Record<Register | 'rate', number>>;

/** Times are in steps, from the start of the step. */
export interface Pass {
  /** The values of the species at which `rate` is taken, and the time. */
  readonly rate?: readonly [of: Mix, time: number];
  readonly set: Partial<Record<Register, Mix>>;
  /** The time of the boundary data in the solve that follows. The last pass has none. */
  readonly solve?: number;
}

export interface Formula {
  /** In steps. */
  readonly tau: number;
  readonly passes: readonly Pass[];
}

export interface Scheme extends Formula {
  /** Takes the first steps of a two-step scheme, and fills its memory. */
  readonly start?: Formula & { readonly steps: number };
  /** Whether a step leaves nodes with Dirichlet data as far from those data as it found them. */
  readonly reflects?: boolean;
  readonly warning?: string;
}

/**
 * The first stage's D Lap v is (v - b) / tau, so it enters the second as (1 - gamma) / gamma times v - b. That
 * ratio is rounded to f32, where the weights on a steady state would else miss 1, and mass would drift.
 */
const REUSE = Math.fround(1 + Math.SQRT2);
const GAMMA = 1 / (1 + REUSE);
const DELTA = 1 - 1 / (2 * GAMMA);

/**
 * Ascher, Ruuth and Spiteri, "Implicit-explicit Runge-Kutta methods for time-dependent partial differential
 * equations", the pair (2, 2, 2). It is L-stable, and its last solve is the new state.
 */
const ARS: Formula = {
  tau: GAMMA,
  passes: [
    {
      rate: [{ u: 1 }, 0],
      set: { field: { u: 1, rate: GAMMA }, carry: { u: 1 - REUSE, rate: DELTA - REUSE * GAMMA } },
      solve: GAMMA,
    },
    { rate: [{ field: 1 }, GAMMA], set: { field: { carry: 1, field: REUSE, rate: 1 - DELTA } }, solve: 1 },
    { set: { nextU: { field: 1 } } },
  ],
};

/** Chen and Xie, "A kernel-free boundary integral method for reaction-diffusion equations", (2.3) to (2.6). */
const SIRK: Scheme = {
  tau: 0.5,
  reflects: true,
  passes: [
    { rate: [{ u: 1 }, 0], set: { field: { u: 1, rate: 0.5 } }, solve: 0.5 },
    {
      rate: [{ field: 2, u: -1 }, 1],
      set: { field: { u: 1, rate: 0.5 }, carry: { field: 1, u: -1 } },
      solve: 0.5,
    },
    { set: { nextU: { carry: 1, field: 1 } } },
  ],
};

/**
 * Zeng and Xie, "A Cartesian grid-based kernel-free boundary integral method for Allen-Cahn equation", (2.9).
 * `slope` is the step times D Lap u, and `past` is all that the level before adds to b.
 */
function twoStep(given: number, beta: number): Scheme {
  // Rounded for the same reason as REUSE.
  const alpha = Math.round(given * 2 ** 23) / 2 ** 23;
  const remember = ({ tau, passes }: Formula): Formula => {
    const sets = passes.map(({ set }) => ({ ...set }));
    const [solved, last] = sets.slice(-2);
    sets[0].nextPast = { u: 1 + alpha, slope: beta, rate: alpha / 2 };
    solved.spare = solved.field;
    last.nextSlope = { field: 1 / tau, spare: -1 / tau };
    return { tau, passes: passes.map((pass, k) => ({ ...pass, set: sets[k] })) };
  };
  const field = { u: -alpha, past: 1, slope: 2 + 1.5 * alpha - 2 * beta, rate: 2 + alpha / 2 };
  const passes: Pass[] = [
    { rate: [{ u: 1 }, 0], set: { field }, solve: 1 },
    { set: { nextU: { field: 1 } } },
  ];
  return {
    ...remember({ tau: beta - alpha / 2, passes }),
    // The initial state has no slope, which `past` needs unless beta is 0.
    start: { ...remember(ARS), steps: beta === 0 ? 1 : 2 },
    warning:
      alpha === 0
        ? 'scheme: with alpha = 0, as in leapfrog, an oscillation from step to step grows where the reaction damps; it suits short runs only'
        : undefined,
  };
}

const NAMED = {
  ars: ARS,
  sirk: SIRK,
  leapfrog: twoStep(0, 1),
  cnab: twoStep(-1, 0),
  'modified-cnab': twoStep(-1, 1 / 16),
  sbdf2: twoStep(-4 / 3, 0),
} satisfies Record<string, Scheme>;

export type SchemeName = keyof typeof NAMED;

export function readScheme(value: unknown = 'ars'): Scheme {
  if (typeof value === 'string')
    return NAMED[readChoice(value, 'scheme', Object.keys(NAMED) as SchemeName[])];
  if (!isObject(value)) expected('scheme', 'a name, or {"alpha": a, "beta": b}', value);
  const fields = readObject(value, 'scheme', ['alpha', 'beta']);
  const [alpha, beta] = ['alpha', 'beta'].map((name) =>
    Number.isFinite(fields[name])
      ? (fields[name] as number)
      : expected(`scheme.${name}`, 'a finite number', fields[name]),
  );
  // The roots of the scheme for u' = z u must stay in the unit disc, from z = 0 to minus infinity.
  if (!(alpha > -2 && alpha <= 0))
    refuse('scheme.alpha', `the scheme is unstable unless -2 < alpha <= 0, and alpha is ${alpha}`);
  const least = (1 + alpha) / 2;
  // At alpha = 0 the least beta gives a double root.
  if (beta < least - Number.EPSILON || (alpha === 0 && beta === least))
    refuse(
      'scheme.beta',
      `the scheme is unstable for long steps unless beta is ${alpha === 0 ? 'over' : 'at least'} (1 + alpha) / 2 = ${least}`,
    );
  return twoStep(alpha, beta);
}

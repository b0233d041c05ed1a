// Taylor's formula on both sides of a patch, in terms of one side. A side's quadratic follows from its
// value u and flux q = beta du/dn along the surface, and from g = -div(beta grad u). The jumps then
// give the far side's u, q and g from the near side's.
import type { Jet, Patch, Vector } from './patch.js';

/** Where the terms of a form start: jets of the near u and q, g, jets of the jumps, and far f minus near f. */
export const TERM = { value: 0, flux: 6, source: 12, jump: 13, fluxJump: 19, sourceJump: 25, count: 26 };

/** A linear combination of the terms. */
export type Form = Float64Array;

/** One side's coefficients at the patch. */
export interface Coefficients {
  readonly beta: number;
  /** The gradient of log(beta) along the normal, s and t. */
  readonly drift: Vector;
  readonly kappa: number;
}

export class Expansion {
  /** `sides` are by region, and `near` is a region: 0 outside, and 1 inside. */
  constructor(
    readonly patch: Patch,
    private readonly sides: readonly Coefficients[],
    private readonly resistance: Jet,
    readonly near: number,
  ) {}

  /** The quadratic of a region, at coordinates of the patch. It is written to `form`, which must be zero. */
  at(region: number, place: Vector, form: Form = new Float64Array(TERM.count)): Form {
    const { sides, near } = this;
    taylor(this.patch.height, sides[region], place, form);
    if (region === near) return form;

    // far g = g + [f] + near kappa u - far kappa far u
    const source = (form[TERM.sourceJump] = form[TERM.source]);
    form[TERM.value] -= sides[region].kappa * source;
    // far q = q + sign fluxJump, and far u = u + sign (jump + resistance inside q)
    const sign = near === 1 ? 1 : -1;
    const drop = timesJet(form, this.resistance);
    for (let k = 0; k < 6; k++) {
      form[TERM.jump + k] = sign * form[TERM.value + k];
      form[TERM.fluxJump + k] = sign * form[TERM.flux + k] + (near === 1 ? 0 : drop[k]);
      form[TERM.flux + k] += sign * drop[k];
    }
    form[TERM.value] += sides[near].kappa * source;
    return form;
  }
}

/**
 * With the height h and N = q / beta, for tangents a and b: u_n = N, u_ab = (u)_ab - h_ab N,
 * u_na = (N)_a + h_ab (u)_b, and u_nn is what the equation leaves. Brackets differentiate along the surface.
 */
function taylor(
  [, , , hss, htt, hst]: Jet,
  { beta, drift }: Coefficients,
  [n, s, t]: Vector,
  form: Form,
): void {
  const [nn, ns, nt] = [(n * n) / 2, n * s, n * t];
  const [ss, tt, st] = [(s * s) / 2 - nn, (t * t) / 2 - nn, s * t];
  const slope = n - hss * ss - htt * tt - hst * st - drift[0] * nn - drift[1] * ns - drift[2] * nt;
  form[0] = 1;
  form[1] = s + hss * ns + hst * nt - drift[1] * nn;
  form[2] = t + hst * ns + htt * nt - drift[2] * nn;
  form[3] = ss;
  form[4] = tt;
  form[5] = st;
  form[TERM.flux] = slope / beta;
  form[TERM.flux + 1] = ns / beta;
  form[TERM.flux + 2] = nt / beta;
  form[TERM.source] = -nn / beta;
}

/** Leibniz's rule: from weights on the jet of r q, the weights on the jet of q. */
function timesJet(w: Form, r: Jet): number[] {
  return [
    r.reduce((sum, derivative, k) => sum + w[k] * derivative, 0),
    w[1] * r[0] + 2 * w[3] * r[1] + w[5] * r[2],
    w[2] * r[0] + 2 * w[4] * r[2] + w[5] * r[1],
    w[3] * r[0],
    w[4] * r[0],
    w[5] * r[0],
  ];
}

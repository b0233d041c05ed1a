// Each surface condition as a boundary integral equation of the second kind. At a point, a side has
// Cauchy data (a, b) = (u, du/dn) and null-field traces (w, w_n), with n out of that side. On a flat
// surface, at wave number m, w = -a / 2 + b / (2 m) and w_n = -m w.
import { GreenfieldError } from '../../kernels/errors.js';
import { notFinite } from '../box/data.js';
import type { Field, Spec } from '../problem/spec.js';
import { STIFF } from './basis.js';
import type { Cloud } from './cloud.js';

/** Both maps are linear, and list the sides in the order of the problem. */
export interface Formulation {
  /** Unknowns, and equations, at each point. All are scaled to the size of u. */
  readonly width: number;
  /** For each side, the unknown that is its value u, or -1. */
  readonly values: readonly number[];
  /** [a, b] of each side, from the unknowns and the condition's data. */
  cauchy(p: number, z: readonly number[], data: readonly number[]): number[];
  /** The equations, from [w, w_n] of each side and the unknowns. */
  equations(p: number, traces: readonly number[], z: readonly number[]): number[];
  /** About how much du/dn falls at p when all of the side's u rises by 1. */
  conductance(side: number, p: number): number;
}

export interface Material {
  /** 1 inside, -1 outside. */
  readonly sign: number;
  readonly beta: number;
  /** kappa / beta, in the cloud's units. */
  readonly k: number;
}

/** The null field obeys w_n = ROBIN w / radius. A pure Neumann condition would let it float in holes. */
const ROBIN = 1;
/** A change of formulation along the surface costs iterations, so one is kept this far past its range. */
const LEEWAY = 3;

/** One formulation, or for a Dirichlet-like condition a second one that polishes the first's result. */
export function formulate(
  { surface }: Required<Spec>,
  cloud: Cloud,
  sides: readonly Material[],
): Formulation[] {
  // The length over which the solution can change by its own size.
  const decay = Math.sqrt(Math.min(...sides.map(({ k }) => k)));
  const lengths = cloud.radii.map((radius) => Math.max(1, 1 / (1 / radius + decay)));
  const { beta, sign } = sides[0];

  if (surface.kind === 'interface') {
    const resistance = sampleOnSurface(cloud, surface.resistance, 1).map((r) => r / cloud.unit);
    if (resistance.some((r) => r < 0))
      throw new GreenfieldError('unsupported', 'must not be negative', surface.resistance.path);
    const gamma = resistance.map((r) => (1 / beta + 1 / sides[1].beta) / r);
    const loose = looseContact(sides, resistance, cloud.unit);
    return [suited(gamma, lengths, loose, transmission(sides, resistance, lengths, cloud))];
  }

  const gamma = new Float64Array(cloud.count).fill(surface.kind === 'dirichlet' ? Infinity : 0);
  if (surface.kind === 'robin')
    gamma.set(sampleOnSurface(cloud, surface.alpha, sign).map((a) => (a * cloud.unit) / beta));
  const perFlux = cloud.unit / beta;
  const direct = suited(gamma, lengths, unknownValue(gamma, perFlux), unknownFlux(gamma, perFlux, lengths));
  return gamma.every((value) => value >= 1) ? [direct, polish(gamma, lengths)] : [direct];
}

/** The data of the surface condition at each point, in the order that `cauchy` takes them. */
export function surfaceData({ surface }: Required<Spec>, cloud: Cloud, sign: number): Float64Array[] {
  if (surface.kind !== 'interface') return [sampleOnSurface(cloud, surface.g, sign)];
  return [sampleOnSurface(cloud, surface.jump, 1), sampleOnSurface(cloud, surface.fluxJump, 1)];
}

/**
 * For b + gamma a = g, the symbol is 1 + gamma / m with a unknown (soft), and 1 + m / gamma with b
 * unknown (stiff). Where gamma varies too much for either, each point takes its own.
 */
function suited(
  gamma: Float64Array,
  lengths: Float64Array,
  soft: Formulation,
  stiff: Formulation,
): Formulation {
  const stiffness = gamma.map((value, p) => (value * Math.sqrt(lengths[p])) / 2);
  if (stiffness.every((value) => value > 1)) return stiff;
  if (stiffness.every((value) => value < LEEWAY)) return soft;
  if (stiffness.every((value) => value > 1 / LEEWAY)) return stiff;
  const at = (p: number): Formulation => (stiffness[p] > LEEWAY ? stiff : soft);
  return {
    ...soft,
    cauchy: (p, z, data) => at(p).cauchy(p, z, data),
    equations: (p, traces, z) => at(p).equations(p, traces, z),
    conductance: (side, p) => at(p).conductance(side, p),
  };
}

/** Neumann and mild Robin conditions: w = 0. */
function unknownValue(gamma: Float64Array, perFlux: number): Formulation {
  return {
    width: 1,
    values: [0],
    cauchy: (p, [a], [g]) => [a, perFlux * g - gamma[p] * a],
    equations: (_, [w]) => [-2 * w],
    conductance: (_, p) => gamma[p],
  };
}

/** Dirichlet and stiff Robin conditions: the null field's Robin data vanish. */
function unknownFlux(gamma: Float64Array, perFlux: number, lengths: Float64Array): Formulation {
  return {
    width: 1,
    values: [-1],
    cauchy(p, [z], [g]) {
      const b = z / lengths[p];
      return [gamma[p] === Infinity ? g : (perFlux * g - b) / gamma[p], b];
    },
    equations: (p, [w, wn]) => [2 * (ROBIN * w - lengths[p] * wn)],
    conductance: (_, p) => 1 / lengths[p],
  };
}

/**
 * Local truncation errors leave some w, and the solved side's true trace is a + w. A combined layer
 * of density t makes that trace meet the condition, which keeps such errors local.
 */
function polish(gamma: Float64Array, lengths: Float64Array): Formulation {
  return {
    width: 1,
    values: [-1],
    cauchy: (p, [t]) => [t, (ROBIN * t) / lengths[p]],
    equations: (p, [w, wn], [t]) => [2 * (t + w + ((ROBIN * t) / lengths[p] + wn) / gamma[p])],
    conductance: (_, p) => 1 / lengths[p],
  };
}

/**
 * An interface. The unknowns are u on the side that conducts better and du/dn on the other, so that no
 * datum is multiplied by the contrast. The sums are those in which the terms in m and 1 / m cancel.
 * With kappa, a side's m is sqrt(m^2 + k); they then cancel best midway between shape and grid.
 */
function transmission(
  sides: readonly Material[],
  resistance: Float64Array,
  lengths: Float64Array,
  { radii, unit }: Cloud,
): Formulation {
  const [beta1, beta2] = sides.map(({ beta }) => beta);
  const decays = sides.map(({ k }) => Math.sqrt(Math.min(k, STIFF)));
  const midway = Math.sqrt(radii.length / radii.reduce((sum, radius) => sum + radius));
  const [m1, m2] = decays.map((decay) => Math.hypot(midway, decay));
  const share = (beta1 * m1) / (beta1 * m1 + beta2 * m2);
  const highInside = share > 0.5;
  const [betaHigh, betaLow] = highInside ? [beta1, beta2] : [beta2, beta1];
  const lead = highInside ? -share * m2 : (1 - share) * m1;
  // Unknowns and equations go by side, as those of a loose contact do.
  const bySide = (high: number, low: number): number[] => (highInside ? [high, low] : [low, high]);
  return {
    width: 2,
    values: highInside ? [0, -1] : [-1, 1],
    cauchy(p, unknowns, [jump, fluxJump]) {
      const [a, z] = bySide(unknowns[0], unknowns[1]);
      const low = z / lengths[p];
      const high = -(unit * fluxJump + betaLow * low) / betaHigh;
      const step = jump + resistance[p] * beta1 * (highInside ? high : low);
      return highInside ? [a, high, a + step, low] : [a - step, low, a, high];
    },
    equations: (p, [w1, wn1, w2, wn2]) =>
      bySide(
        -2 * (share * w1 + (1 - share) * w2),
        2 * lead * ((ROBIN * w1 - lengths[p] * wn1) / m1 - (ROBIN * w2 - lengths[p] * wn2) / m2),
      ),
    conductance: (side, p) => (side ? beta1 / beta2 : beta2 / beta1) * (1 / radii[p] + decays[1 - side]),
  };
}

/** An interface of high resistance: two Neumann problems, weakly coupled. */
function looseContact(
  [{ beta: beta1 }, { beta: beta2 }]: readonly Material[],
  resistance: Float64Array,
  unit: number,
): Formulation {
  return {
    width: 2,
    values: [0, 1],
    cauchy(p, [a1, a2], [jump, fluxJump]) {
      const flux = (a2 - a1 - jump) / resistance[p];
      return [a1, flux / beta1, a2, -(unit * fluxJump + flux) / beta2];
    },
    equations: (_, [w1, , w2]) => [-2 * w1, -2 * w2],
    conductance: (side, p) => 1 / (resistance[p] * (side ? beta2 : beta1)),
  };
}

/** A field at point p, where the normal is `sign` times the one to the outside. */
export function valueAt(cloud: Cloud, field: Field, p: number, sign: number): number {
  const { points: x, normals: n } = cloud.shape;
  const m = 3 * p;
  const value = field.at(x[m], x[m + 1], x[m + 2], sign * n[m], sign * n[m + 1], sign * n[m + 2]);
  if (Number.isFinite(value)) return value;
  throw notFinite(field, value, cloud.position(p));
}

function sampleOnSurface(cloud: Cloud, field: Field, sign: number): Float64Array {
  return new Float64Array(cloud.count).map((_, p) => valueAt(cloud, field, p, sign));
}

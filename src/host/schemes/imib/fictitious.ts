// The two fictitious values of a crossing. On its grid line each side is a parabola through two of its
// own nodes and a fictitious value at the first node across. With k the line's axis and l the other,
//
//   [u] = a,   [(beta n_k^2 + mu n_l^2) u_k + (beta - mu) n_k n_l u_l] = b n_k + mu a_t t_k,
//
// where the second is n_k times the jump of the flux plus mu t_k times that of the tangential slope.
// The paper has mu = 1, which ties it to the unit of beta. Here mu is the smaller beta of the two sides.
import type { CutGrid } from '../../cut/cut-grid.js';
import { extrapolated, nodalSlope, scaled, type Terms } from '../differences.js';
import { fitAround, type Fit } from './fit.js';

export interface Fictitious {
  /**
   * For the sides before and after the crossing. Past the nodes they have two columns, the crossing's
   * own points, which stand for the right sides of the two conditions, taken as after minus before.
   */
  readonly values: readonly Terms[];
  readonly mu: number;
  /** False if a side has too few nodes here for second order. */
  readonly sound: boolean;
}

/** `own F + rest`, where F is the side's fictitious value. */
interface Affine {
  readonly own: number;
  readonly rest: Terms;
}

/** One side of a crossing. Slopes are per cell, and that along the line is towards the other side. */
class Side {
  readonly value: Affine;
  readonly slope: Affine;
  private readonly near: number;
  private readonly far: number;
  private readonly axis: number;
  /** From the near node to the crossing. */
  private readonly t: number;
  private fit?: Fit;

  constructor(
    private readonly cut: CutGrid,
    point: number,
    private readonly end: number,
  ) {
    const { axis, fraction } = cut.crossingOf(point);
    const t = end ? 1 - fraction : fraction;
    const near = cut.arm(point, axis, end);
    const far = cut.arm(near, axis, end);
    [this.axis, this.t, this.near, this.far] = [axis, t, near, far];

    // The parabola is u + t (F - u) + t (t - 1) / 2 times a second difference, which a lone node borrows.
    const bend: Affine = cut.isNode(far)
      ? {
          own: 1,
          rest: [
            [near, -2],
            [far, 1],
          ],
        }
      : { own: 0, rest: this.fitted().bend(axis) };
    const parabola = (ofNear: number, ofOwn: number, ofBend: number): Affine => ({
      own: ofOwn + ofBend * bend.own,
      rest: [[near, ofNear], ...scaled(bend.rest, ofBend)],
    });
    this.value = parabola(1 - t, t, (t * (t - 1)) / 2);
    this.slope = parabola(-1, 1, t - 0.5);
  }

  get sound(): boolean {
    return this.fit?.sound ?? true;
  }

  /** The slope at the crossing along the other axis. */
  across(): Terms {
    const { cut, t } = this;
    const other = 1 - this.axis;
    const near = nodalSlope(cut, this.near, other);
    const far = cut.isNode(this.far) ? nodalSlope(cut, this.far, other) : undefined;
    return near && far ? extrapolated(near, far, t) : this.fitted().slope(other, this.end ? -t : t);
  }

  private fitted(): Fit {
    return (this.fit ??= fitAround(this.cut, this.near));
  }
}

/** `betas` are the limits from before and after the crossing. */
export function fictitiousValues(cut: CutGrid, crossing: number, betas: readonly number[]): Fictitious {
  const { size, spacing } = cut.grid;
  const { axis, normal } = cut.crossings[crossing];
  const point = size + 2 * crossing;
  const [h, nk, nl] = [spacing[axis], normal[axis], normal[1 - axis]];
  const mu = Math.min(...betas);
  const sides = [0, 1].map((end) => new Side(cut, point + end, end));

  // Each side's part of the second condition, times h, signed so that the two add up.
  const fluxes = sides.map((side, end): Affine => {
    const along = betas[end] * nk * nk + mu * nl * nl;
    const across = ((end ? -1 : 1) * (betas[end] - mu) * nk * nl * h) / spacing[1 - axis];
    const rest = [...scaled(side.slope.rest, along), ...(across === 0 ? [] : scaled(side.across(), across))];
    return { own: along * side.slope.own, rest };
  });

  // v0 F0 - v1 F1 + gap = 0 and g0 F0 + g1 F1 + excess = 0. No v or g is negative.
  const [v0, v1] = sides.map(({ value }) => value.own);
  const [g0, g1] = fluxes.map(({ own }) => own);
  const gap: Terms = [[point, 1], ...sides[0].value.rest, ...scaled(sides[1].value.rest, -1)];
  const excess: Terms = [[point + 1, h], ...fluxes[0].rest, ...fluxes[1].rest];
  const factor = -1 / (v0 * g1 + v1 * g0);
  return {
    values: [
      [...scaled(gap, factor * g1), ...scaled(excess, factor * v1)],
      [...scaled(gap, -factor * g0), ...scaled(excess, factor * v0)],
    ],
    mu,
    sound: sides.every(({ sound }) => sound),
  };
}

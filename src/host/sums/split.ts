// Ewald's split with a prolate function psi in place of the Gaussian (Jiang and Greengard). For the
// range R, and with w^2 = k^2 + mu^2, the symbol 1 / w^2 of K is
//
//   far = psi^(R w) / w^2,   which ends at R w = c,   plus   near = (1 - psi^(R w)) / w^2.
//
// The near part is a mix of wave propagators sin(w t) / w over times t < R, so it ends at r = R.
import type { RadialTable } from '../../kernels/pairs.js';
import { Chebyshev } from '../linear/chebyshev.js';
import { besselJ } from './bessel.js';
import { green } from './green.js';
import { Prolate } from './prolate.js';
import { radialTable, type Radial } from './tables.js';

/** The near kernel for the range 1. */
export interface NearKernel {
  readonly at: Radial;
  /** Its limit at r = 0, less K. */
  readonly regular: ReturnType<Radial>;
  table(binades: number): RadialTable;
}

export class Split {
  private readonly prolate: Prolate;
  private readonly deficit: Chebyshev;
  private readonly kernels = new Map<number, NearKernel>();

  constructor(
    private readonly dimension: number,
    readonly c: number,
    private readonly accuracy: number,
  ) {
    this.prolate = new Prolate(c);
    this.deficit = this.prolate.deficit();
  }

  /** The far part's share of the symbol. */
  farShare(range: number, w: number): number {
    return range * w < this.c ? this.prolate.transform(range * w) : 0;
  }

  nearSymbol(range: number, w: number): number {
    return range * w < this.c
      ? range * range * this.deficit.at(2 * ((range * w) / this.c) ** 2 - 1)
      : 1 / (w * w);
  }

  /** For mu times the range. */
  near(mu: number): NearKernel {
    const kernel = this.kernels.get(mu) ?? this.makeNear(mu);
    this.kernels.set(mu, kernel);
    return kernel;
  }

  private makeNear(mu: number): NearKernel {
    const whole = green(this.dimension, mu);
    const below = this.prolate.shape.integral();
    const rise = this.prolate.shape.derivative();
    const near = this.propagate(mu, (t) => 2 * below.at(-t));
    // The far part and its source are smooth in s = r^2, and screening past the band leaves neither.
    const fit = (f: (r: number) => number): Chebyshev =>
      Chebyshev.fit((y) => (mu < this.c ? f(Math.sqrt((y + 1) / 2)) : 0), Math.ceil(0.6 * this.c) + 12);
    const far = fit((r) => whole(r * r)[0] - near(r));
    const source = fit(this.propagate(mu, (t) => -2 * rise.at(t)));
    const farSlope = far.derivative();
    const at: Radial = (s) => {
      const [y, K] = [2 * s - 1, whole(s)];
      const [value, slope] = [K[0] - far.at(y), K[1] - 4 * farSlope.at(y)];
      // The equation gives the second derivative with less round-off than the series would.
      return [value, slope, (mu * mu * value + source.at(y) - this.dimension * slope) / s];
    };
    const tables: RadialTable[] = [];
    return {
      at,
      regular: [-far.at(-1), -4 * farSlope.at(-1), 0],
      table: (binades) => (tables[binades] ??= radialTable(at, binades, this.accuracy)),
    };
  }

  /** The integral over t of the propagator times a weight. For the near part, that is psi's mass beyond -t..t. */
  private propagate(mu: number, weight: (t: number) => number): (r: number) => number {
    const integrate = (f: (x: number) => number, length: number): number =>
      (Chebyshev.fit((x) => f((length * (x + 1)) / 2), 2 * Math.ceil(this.c) + 24)
        .integral()
        .at(1) *
        length) /
      2;
    if (this.dimension === 2)
      return (r) =>
        integrate((u) => weight(r * Math.cosh(u)) * Math.cos(mu * r * Math.sinh(u)), Math.acosh(1 / r)) /
        (2 * Math.PI);
    // In 3D it is a sharp front, and with screening a wake behind it.
    const wake = (r: number, lag: number): number => {
      const interval = Math.sqrt(lag * (lag + 2 * r));
      return (weight(r + lag) * mu * besselJ(1, mu * interval)) / interval;
    };
    return (r) => (weight(r) / r - (mu > 0 ? integrate((lag) => wake(r, lag), 1 - r) : 0)) / (4 * Math.PI);
  }
}

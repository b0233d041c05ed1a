// The Green function G of kappa - Lap, and its split in heat time, for the reference sums:
// G = integral over t > 0 of (4 pi t)^(-d/2) exp(-kappa t - r^2 / 4t).

/** Sets `out` to F, F'/r and (F'/r)'/r at the squared distance s. */
export type Radial = (s: number, out: Float64Array) => void;

const EULER = 0.5772156649015329;
/** exp(-DECAY) is below round-off. */
export const DECAY = 38;

/** The exponential integral E_p(z), for p = 1/2 or 1: a series, or a continued fraction. */
function expint(p: number, z: number) {
  if (z < 1) {
    let sum = p === 1 ? -EULER - Math.log(z) : Math.sqrt(Math.PI / z) - 2;
    for (let n = 1, term = -z; n < 20; term *= -z / ++n) sum -= term / (n + 1 - p);
    return sum;
  }
  let tail = 0;
  for (let n = Math.ceil(5 + Math.max(0, 42 - z) ** 2 / (16 * z)); n > 0; n--)
    tail = (n * (n - 1 + p)) / (z + p + 2 * n - tail);
  return Math.exp(-z) / (z + p - tail);
}

/** K_0(x) and K_1(x), by the trapezoid rule on the integral of exp(-x cosh u) cosh(n u). */
function besselK(x: number) {
  const h = 0.22 / Math.sqrt(1 + x / 8);
  let [k0, k1] = [0.5, 0.5];
  for (let j = 1, rise = 0; x * rise < DECAY + 4; j++) {
    rise = 2 * Math.sinh((j * h) / 2) ** 2;
    const term = Math.exp(-x * rise);
    k0 += term;
    k1 += term * (1 + rise);
  }
  return [h * Math.exp(-x) * k0, h * Math.exp(-x) * k1];
}

export function freeKernel(dimension: number, kappa: number): Radial {
  const root = Math.sqrt(kappa);
  return (s, out) => {
    const r = Math.sqrt(s);
    const x = root * r;
    if (dimension === 3) {
      out[0] = (kappa ? Math.exp(-x) : 1) / (4 * Math.PI * r);
      out[1] = (-out[0] * (1 + x)) / s;
    } else if (kappa) {
      const [k0, k1] = besselK(x);
      out[0] = k0 / (2 * Math.PI);
      out[1] = (-x * k1) / (2 * Math.PI * s);
    } else {
      out[0] = -Math.log(s) / (4 * Math.PI);
      out[1] = -1 / (2 * Math.PI * s);
    }
    out[2] = (kappa * out[0] - dimension * out[1]) / s;
  };
}

/** The part of G before `time`, by the series of exp(-kappa t); kappa time must not exceed 1. */
export function earlyKernel(dimension: number, kappa: number, time: number): Radial {
  const scale = time * (4 * Math.PI * time) ** (-dimension / 2);
  const order = 2 - dimension / 2;
  return (s, out) => {
    const z = s / (4 * time);
    const decay = Math.exp(-z);
    // E of order p, p - 1 and p - 2, where p E_(p+1) = exp(-z) - z E_p.
    let e0 = expint(order, z);
    let e1 = (decay - (order - 1) * e0) / z;
    let e2 = (decay - (order - 2) * e1) / z;
    out[0] = out[1] = out[2] = 0;
    for (let n = 0, term = 1; Math.abs(term) > 1e-18; term *= (-kappa * time) / ++n) {
      out[0] += scale * term * e0;
      out[1] -= (scale * term * e1) / (2 * time);
      out[2] += (scale * term * e2) / (4 * time * time);
      e2 = e1;
      e1 = e0;
      e0 = (decay - z * e0) / (order + n);
    }
  };
}

/** The early part less G, which is smooth: what is left of a pair whose free-space term is left out. */
export function leftOutKernel(dimension: number, kappa: number, time: number): Radial {
  const [early, free] = [earlyKernel(dimension, kappa, time), freeKernel(dimension, kappa)];
  const scale = time * (4 * Math.PI * time) ** (-dimension / 2);
  const x = kappa * time;
  // e[n] = E_(d/2 + n)(x). E_1(0) is infinite, and -log r fixes the constant in its place.
  const e = [dimension === 2 ? (x ? expint(1, x) : EULER - Math.log(4 * time)) : 2 * Math.exp(-x)];
  if (dimension === 3 && x) e[0] -= 2 * x * expint(0.5, x);
  for (let n = 0; n < 22; n++) e.push((Math.exp(-x) - x * e[n]) / (dimension / 2 + n));
  const whole = new Float64Array(3);
  return (s, out) => {
    const z = s / (4 * time);
    if (z > 1) {
      early(s, out);
      free(s, whole);
      for (let m = 0; m < 3; m++) out[m] -= whole[m];
      return;
    }
    out.fill(0);
    for (let n = 0, term = 1; n < 20; term *= -z / ++n)
      for (let m = 0; m < 3; m++) out[m] -= (scale * term * e[n + m]) / (-2 * time) ** m;
  };
}

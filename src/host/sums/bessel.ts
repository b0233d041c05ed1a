// Bessel functions of orders 0 and 1, for x >= 0, to round-off.

const EULER = 0.5772156649015329;
const SINES = Array.from({ length: 16 }, (_, j) => Math.sin(((j + 0.5) * Math.PI) / 32));

/** Bessel's integral by the midpoint rule, and past 25 Hankel's expansion. */
export function besselJ(order: 0 | 1, x: number): number {
  if (x < 25) {
    let sum = 0;
    for (const sine of SINES) sum += order ? sine * Math.sin(x * sine) : Math.cos(x * sine);
    return sum / SINES.length;
  }
  let [even, odd] = [0, 0];
  for (let k = 0, term = 1; Math.abs(term) > 1e-17; k++) {
    if (k % 2) odd += term;
    else even += term;
    term *= ((k % 2 ? -1 : 1) * (4 * order - (2 * k + 1) ** 2)) / (8 * (k + 1) * x);
  }
  const phase = x - (order / 2 + 0.25) * Math.PI;
  return Math.sqrt(2 / (Math.PI * x)) * (even * Math.cos(phase) - odd * Math.sin(phase));
}

/** K0(x), x K1(x), and (1 - x K1(x)) / x^2 without cancellation. */
export function besselK(x: number): [k0: number, xk1: number, deficit: number] {
  if (x < 1.5) {
    let [k0, deficit] = [0, 0];
    // term = (x / 2)^(2 k) / k!^2, and log = digamma(k + 1) - log(x / 2).
    for (let k = 0, term = 1, log = -EULER - Math.log(x / 2); term > 1e-18; k++) {
      k0 += term * log;
      deficit += (term * (log + 0.5 / (k + 1))) / (2 * (k + 1));
      log += 1 / (k + 1);
      term *= (x / (2 * (k + 1))) ** 2;
    }
    return [k0, 1 - x * x * deficit, deficit];
  }
  // The integrals of exp(-x cosh t) cosh(n t), by the trapezoid rule.
  const step = Math.min(0.2, 0.6 / Math.sqrt(x));
  let [k0, k1] = [0.5, 0.5];
  for (let t = step, term = 1; term > 1e-18; t += step) {
    term = Math.exp(-2 * x * Math.sinh(t / 2) ** 2);
    k0 += term;
    k1 += term * Math.cosh(t);
  }
  const scale = step * Math.exp(-x);
  return [scale * k0, scale * x * k1, (1 - scale * x * k1) / (x * x)];
}

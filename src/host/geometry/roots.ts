/**
 * Where f passes between negative and not negative in [a, b], to a share of the bracket, given its
 * values at the ends. Chandrupatla's method: inverse quadratic steps where f is smooth enough for
 * them, bisection where it is flat or jumps.
 */
export function signChange(
  f: (t: number) => number,
  a: number,
  b: number,
  fa: number,
  fb: number,
  share = 1e-14,
): number {
  const tolerance = share * Math.abs(b - a) + Number.EPSILON * Math.max(Math.abs(a), Math.abs(b));
  let fraction = fa / (fa - fb);
  for (;;) {
    const least = tolerance / Math.abs(b - a);
    if (least > 0.5) return Math.abs(fa) < Math.abs(fb) ? a : b;
    if (Number.isNaN(fraction)) fraction = 0.5;
    const t = a + Math.min(1 - least, Math.max(least, fraction)) * (b - a);
    const ft = f(t);
    // The new point becomes a; c is the end that drops out of the bracket.
    let c = a;
    let fc = fa;
    if (ft < 0 !== fa < 0) {
      c = b;
      fc = fb;
      b = a;
      fb = fa;
    }
    a = t;
    fa = ft;
    const xi = (a - b) / (c - b);
    const phi = (fa - fb) / (fc - fb);
    fraction =
      phi * phi < xi && (1 - phi) * (1 - phi) < 1 - xi
        ? (fa / (fb - fa)) * (fc / (fb - fc)) + ((c - a) / (b - a)) * (fa / (fc - fa)) * (fb / (fc - fb))
        : 0.5;
  }
}

/** A point of [a, b] at which f, which has one minimum there, is negative; else NaN. Golden section. */
export function findDip(f: (t: number) => number, a: number, b: number, steps = 20): number {
  const golden = (3 - Math.sqrt(5)) / 2;
  let best = a + golden * (b - a);
  let lowest = f(best);
  for (let step = 0; step < steps && !(lowest < 0); step++) {
    // a is the end nearer to the best point, on either side of it.
    const t = best + golden * (b - best);
    const value = f(t);
    if (value < lowest) [a, best, lowest] = [best, t, value];
    else [a, b] = [t, a];
  }
  return lowest < 0 ? best : NaN;
}

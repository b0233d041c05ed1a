// Arithmetic on the sizes of grids.

export function product(factors: readonly number[]): number {
  return factors.reduce((all, factor) => all * factor, 1);
}

/** The least count from n on that has no prime factor above 5, and so transforms fast. */
export function smoothAbove(n: number): number {
  for (let count = n; ; count++) {
    let rest = count;
    for (const prime of [2, 3, 5]) while (rest % prime === 0) rest /= prime;
    if (rest === 1) return count;
  }
}

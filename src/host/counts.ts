// Arithmetic on the sizes of grids.

export function product(factors: readonly number[]): number {
  return factors.reduce((all, factor) => all * factor, 1);
}

/**
 * The least count from n on that has no prime factor above 5, and so transforms fast. A bound on its odd
 * part leaves fewer counts to choose from.
 */
export function smoothAbove(n: number, mostOdd = 2 * n): number {
  let least = Infinity;
  for (let fives = 1; fives <= mostOdd; fives *= 5)
    for (let odd = fives; odd <= mostOdd; odd *= 3) {
      let count = odd;
      while (count < n) count *= 2;
      least = Math.min(least, count);
    }
  return least;
}

// The error function, by W. J. Cody's rational Chebyshev approximations. Highest power first.

/** erf(x) / x as a function of x^2, for |x| < 15/32. */
const NEAR = [
  [0.18577770618460315, 3.1611237438705655, 113.86415415105016, 377.485237685302, 3209.3775891384694],
  [1, 23.601290952344122, 244.02463793444417, 1282.6165260773723, 2844.236833439171],
];

/** erfc(x) exp(x^2), fitted up to 4. Beyond, erfc is so small that the fit still gives every digit of erf. */
const FAR = [
  [
    2.1531153547440383e-8, 0.5641884969886701, 8.883149794388377, 66.11919063714163, 298.6351381974001,
    881.952221241769, 1712.0476126340707, 2051.0783778260716, 1230.3393547979972,
  ],
  [
    1, 15.744926110709835, 117.6939508913125, 537.1811018620099, 1621.3895745666903, 3290.7992357334597,
    4362.619090143247, 3439.3676741437216, 1230.3393548037495,
  ],
];

function rational(fit: number[][], x: number): number {
  let numerator = 0;
  let denominator = 0;
  for (let i = 0; i < fit[0].length; i++) {
    numerator = numerator * x + fit[0][i];
    denominator = denominator * x + fit[1][i];
  }
  return numerator / denominator;
}

export function erf(x: number): number {
  const size = Math.abs(x);
  if (size < 15 / 32) return x * rational(NEAR, x * x);
  if (size > 6) return Math.sign(x);
  return Math.sign(x) * (1 - Math.exp(-x * x) * rational(FAR, size));
}

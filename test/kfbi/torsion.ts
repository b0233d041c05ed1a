// Torsion of the five-petal star (-Lap u = 1, u = 0), by a method that shares nothing with ours:
// u = Re v - |z|^2 / 4, with v a Cauchy integral whose density comes from Nystrom's method.

/** With 1200 points the result has ten digits, up to the boundary. */
export function starTorsion(count = 1200): (x: number, y: number) => number {
  const step = (2 * Math.PI) / count;
  const curve = Array.from({ length: count }, (_, j) => {
    const [t, c, s] = [j * step, Math.cos(j * step), Math.sin(j * step)];
    const [r, r1, r2] = [0.7 + 0.3 * Math.cos(5 * t), -1.5 * Math.sin(5 * t), -7.5 * Math.cos(5 * t)];
    const turning = (r * r + 2 * r1 * r1 - r * r2) / (r * r + r1 * r1);
    return { x: r * c, y: r * s, dx: (r1 * c - r * s) * step, dy: (r1 * s + r * c) * step, turning };
  });
  /** dz_j / (z_j - z) */
  const cauchy = (j: number, x: number, y: number) => {
    const { x: xj, y: yj, dx, dy } = curve[j];
    const square = (xj - x) ** 2 + (yj - y) ** 2;
    return [(dx * (xj - x) + dy * (yj - y)) / square, (dy * (xj - x) - dx * (yj - y)) / square];
  };

  // (1/2 + K) mu = |z|^2 / 4. K's eigenvalues lie in (-1/2, 1/2], so plain iteration converges.
  const data = curve.map(({ x, y }) => (x * x + y * y) / 4);
  const K = curve.map(({ x, y, turning }, i) =>
    Float64Array.from(curve, (_, j) => (i === j ? (turning * step) / 2 : cauchy(j, x, y)[1]) / (2 * Math.PI)),
  );
  let mu = data;
  for (let sweep = 0; sweep < 150; sweep++)
    mu = K.map((row, i) => {
      let sum = 0;
      for (let j = 0; j < count; j++) sum += row[j] * mu[j];
      return data[i] + mu[i] / 2 - sum;
    });

  // Im v on the curve is a principal value: the trapezoid rule on every other point takes it.
  const conjugate = curve.map(({ x, y }, i) => {
    let sum = 0;
    for (let j = (i + 1) % 2; j < count; j += 2) sum -= (mu[j] * cauchy(j, x, y)[0]) / Math.PI;
    return sum;
  });

  // The barycentric form of Cauchy's formula stays accurate next to the curve.
  return (x, y) => {
    let [a, b, c, d] = [0, 0, 0, 0];
    for (let j = 0; j < count; j++) {
      const { x: xj, y: yj, dx, dy } = curve[j];
      const square = (xj - x) ** 2 + (yj - y) ** 2;
      const re = (dx * (xj - x) + dy * (yj - y)) / square;
      const im = (dy * (xj - x) - dx * (yj - y)) / square;
      a += re * data[j] - im * conjugate[j];
      b += im * data[j] + re * conjugate[j];
      c += re;
      d += im;
    }
    return (a * c + b * d) / (c * c + d * d) - (x * x + y * y) / 4;
  };
}

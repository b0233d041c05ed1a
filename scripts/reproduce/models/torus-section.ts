// An independent solution for the torus of radii 0.8 and 0.34: its section, by explicit steps of a polygon.

/** The distance of (r, z) from the section at time `end`. Its error falls as the square of `count`. */
export function torusDistance(end: number, count: number): (r: number, z: number) => number {
  const steps = Math.ceil(2 * end * count ** 2);
  const angles = Array.from({ length: count }, (_, k) => (2 * Math.PI * k) / count);
  let rs = angles.map((a) => 0.8 + 0.34 * Math.cos(a));
  let zs = angles.map((a) => 0.34 * Math.sin(a));
  const first = (xs: number[], k: number): number => (xs[(k + 1) % count] - xs[(k + count - 1) % count]) / 2;
  const second = (xs: number[], k: number): number => 2 * (xs[(k + 1) % count] - xs[k] - first(xs, k));
  for (let step = 0; step < steps; step++) {
    const [nextR, nextZ] = [[...rs], [...zs]];
    for (let k = 0; k < count; k++) {
      const length = Math.sqrt(first(rs, k) ** 2 + first(zs, k) ** 2);
      const nr = first(zs, k) / length;
      const nz = -first(rs, k) / length;
      const speed = ((second(rs, k) * nr + second(zs, k) * nz) / length ** 2 - nr / rs[k]) / 2;
      nextR[k] += (end / steps) * speed * nr;
      nextZ[k] += (end / steps) * speed * nz;
    }
    [rs, zs] = [nextR, nextZ];
  }
  return (r, z) => {
    const square = (k: number): number => (r - rs[k]) ** 2 + (z - zs[k]) ** 2;
    let k = 0;
    for (let other = 1; other < count; other++) if (square(other) < square(k)) k = other;
    const [dr, dz] = [first(rs, k), first(zs, k)];
    return ((r - rs[k]) * dz - (z - zs[k]) * dr) / Math.hypot(dr, dz);
  };
}

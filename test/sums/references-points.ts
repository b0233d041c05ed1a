// Seeded sets of points. Each fills the unit square or cube, and `pointSet` maps it to a box.

type Random = () => number;
type Box = readonly (readonly [number, number])[];

/** Uniform in (0, 1), with all 53 bits: Mulberry32, twice. */
export function seeded(seed: number): Random {
  let state = Math.imul(seed, 0x9e3779b1);
  const next = () => {
    state = (state + 0x6d2b79f5) | 0;
    let t = Math.imul(state ^ (state >>> 15), state | 1);
    t ^= t + Math.imul(t ^ (t >>> 7), t | 61);
    return (t ^ (t >>> 14)) >>> 0;
  };
  return () => (next() + ((next() >>> 12) + 0.5) / 2 ** 20) / 2 ** 32;
}

const normal = (random: Random) => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());

/** A point at `radius` from `centre`, in a random direction. */
function around(centre: number[], radius: number, random: Random) {
  const direction = centre.map(() => normal(random));
  const length = Math.hypot(...direction);
  return centre.map((x, axis) => x + (radius * direction[axis]) / length);
}

/** Draws point `i` of `count`. A point outside the unit box is drawn again. */
type Draw = (i: number, count: number) => number[];

const SHAPES = {
  uniform: (middle, random) => () => middle.map(random),
  /** Four blobs, from 0.1 to 0.004 wide. */
  gaussian: (middle, random) => {
    const centres = [0, 1, 2, 3].map(() => middle.map(() => 0.2 + 0.6 * random()));
    return (i) => centres[i % 4].map((x) => x + (0.1 / 3 ** (i % 4)) * normal(random));
  },
  /** A star cluster with a core of radius 0.01. */
  plummer: (middle, random) => () =>
    around(middle, 0.01 / Math.sqrt(random() ** (-2 / middle.length) - 1), random),
  /** Evenly spaced on a circle, or in 3D on a knot. */
  curve: (middle) => (i, count) => {
    const t = (2 * Math.PI * i) / count;
    if (middle.length === 2) return [0.4 + 0.39 * Math.cos(t), 0.4 + 0.39 * Math.sin(t)];
    const radius = 0.3 + 0.12 * Math.cos(3 * t);
    return [0.5 + radius * Math.cos(2 * t), 0.5 + radius * Math.sin(2 * t), 0.5 + 0.3 * Math.sin(3 * t)];
  },
  /** At random on a sphere, or in 2D on a circle. */
  sphere: (middle, random) => () => around(middle, 0.4, random),
  /** Points 2i and 2i + 1 are from 1e-6 to 1e-3 apart. */
  dimers: (middle, random) => {
    let last = middle;
    return (i) => (i % 2 ? around(last, 10 ** (-3 - 3 * random()), random) : (last = middle.map(random)));
  },
} satisfies Record<string, (middle: number[], random: Random) => Draw>;

export type PointShape = keyof typeof SHAPES;
export const POINT_SHAPES = Object.keys(SHAPES) as PointShape[];

export const unitBox = (dimension: number): Box => Array.from({ length: dimension }, () => [0, 1]);

/** Interleaved positions, strictly inside the box. */
export function pointSet(shape: PointShape, count: number, box: Box, seed = 1) {
  const middle = box.map(() => 0.5);
  const draw: Draw = SHAPES[shape](middle, seeded(seed));
  const positions = new Float64Array(count * box.length);
  for (let i = 0; i < count; i++) {
    let point: number[];
    do point = draw(i, count);
    while (!point.every((x) => x > 0 && x < 1));
    box.forEach(([lower, upper], axis) => {
      positions[box.length * i + axis] = lower + (upper - lower) * point[axis];
    });
  }
  return positions;
}

/** Charges, or the components of dipoles, uniform between `low` and `high`. */
export function strengths(length: number, seed = 1, low = -1, high = 1) {
  const random = seeded(~seed);
  return new Float64Array(length).map(() => low + (high - low) * random());
}

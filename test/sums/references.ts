// Slow sums that are right to round-off, and share no code with the product: plain pairs in open space,
// Ewald's Gaussian sum in a periodic box, and signed mirror images between grounded walls.
import type { SumInput, SumSpec } from '../../src/host/sums/spec.js';
import { DECAY, earlyKernel, freeKernel, leftOutKernel, type Radial } from './references-kernels.js';

export * from './references-points.js';

export type Setting = Pick<SumSpec, 'dimension' | 'box' | 'walls' | 'kappa'>;

export interface Field {
  readonly potential: Float64Array;
  readonly gradient: Float64Array;
}

/** Points in the plane get z = 0. A source is x, y, z, the charge and the dipole. */
const SOURCE = 7;

interface Task {
  readonly sources: Float64Array;
  readonly targets: number[][];
  /** For each target, the sources whose nearest free-space term is left out. */
  readonly excluded: Set<number>[];
  /** Potential and gradient, four numbers for each target. */
  readonly out: Float64Array;
}

function pack(dimension: number, { positions, charges, dipoles }: SumInput) {
  const sources = new Float64Array(SOURCE * charges.length);
  for (let j = 0; j < charges.length; j++) {
    sources[SOURCE * j + 3] = charges[j];
    for (let axis = 0; axis < dimension; axis++) {
      sources[SOURCE * j + axis] = positions[dimension * j + axis];
      sources[SOURCE * j + 4 + axis] = dipoles?.[dimension * j + axis] ?? 0;
    }
  }
  return sources;
}

/** Appends the negated mirror images in the nearer wall, so that a source on a wall meets its image exactly. */
function mirror(sources: Float64Array, [lower, upper]: readonly number[], axis: number) {
  const both = new Float64Array(2 * sources.length);
  both.set(sources);
  both.set(sources, sources.length);
  for (let at = sources.length; at < both.length; at += SOURCE) {
    const x = both[at + axis];
    both[at + axis] = 2 * (x - lower < upper - x ? lower : upper) - x;
    for (let entry = 3; entry < SOURCE; entry++) if (entry !== 4 + axis) both[at + entry] *= -1;
  }
  return both;
}

/** Sums `kernel` over all images within `cutoff`, and `leftOut` in its place where a term is left out. */
function addPairs(task: Task, periods: number[], cutoff: number, kernel: Radial, leftOut: Radial) {
  const { sources, out } = task;
  const [lx = 0, ly = 0, lz = 0] = periods;
  const [mx, my, mz] = [lx, ly, lz].map((period) => (period ? Math.floor(cutoff / period + 0.5) : 0));
  const nearest = (d: number, period: number) => (period ? d - period * Math.round(d / period) : d);
  const f = new Float64Array(3);
  const part = new Float64Array(4);
  task.targets.forEach(([x, y, z = 0], row) => {
    const excluded = task.excluded[row];
    for (let j = 0, at = 0; at < sources.length; j++, at += SOURCE) {
      const x0 = nearest(x - sources[at], lx);
      const y0 = nearest(y - sources[at + 1], ly);
      const z0 = nearest(z - sources[at + 2], lz);
      const s0 = x0 * x0 + y0 * y0 + z0 * z0;
      const omit = s0 === 0 || (excluded.size > 0 && excluded.has(j));
      if (omit || s0 < cutoff * cutoff)
        for (let a = -mx; a <= mx; a++)
          for (let b = -my; b <= my; b++)
            for (let c = -mz; c <= mz; c++) {
              const dx = x0 + a * lx;
              const dy = y0 + b * ly;
              const dz = z0 + c * lz;
              const s = dx * dx + dy * dy + dz * dz;
              if (omit && a === 0 && b === 0 && c === 0) leftOut(s, f);
              else if (s < cutoff * cutoff) kernel(s, f);
              else continue;
              const along = sources[at + 4] * dx + sources[at + 5] * dy + sources[at + 6] * dz;
              const radial = sources[at + 3] * f[1] - along * f[2];
              part[0] += sources[at + 3] * f[0] - along * f[1];
              part[1] += radial * dx - sources[at + 4] * f[1];
              part[2] += radial * dy - sources[at + 5] * f[1];
              part[3] += radial * dz - sources[at + 6] * f[1];
            }
      // Summing in blocks keeps the round-off of long sums down.
      if (j % 256 === 255 || at + SOURCE === sources.length) {
        for (let m = 0; m < 4; m++) out[4 * row + m] += part[m];
        part.fill(0);
      }
    }
  });
}

/** The part of the kernel after `time`, as a Fourier series over half of the wave vectors. */
function addModes({ sources, targets, out }: Task, periods: number[], kappa: number, time: number) {
  const volume = periods.reduce((a, b) => a * b);
  const unit = [0, 1, 2].map((axis) => (periods[axis] ? (2 * Math.PI) / periods[axis] : 0));
  const reach = (axis: number, used: number) =>
    unit[axis] ? Math.floor(Math.sqrt(Math.max(0, DECAY / time - used)) / unit[axis]) : 0;
  const most = [0, 1, 2].map((axis) => reach(axis, 0));
  // A line is the modes (-n..n, b, c).
  const lines: { n: number; b: number; c: number; re: Float64Array; im: Float64Array }[] = [];
  for (let c = 0; c <= most[2]; c++)
    for (let b = c ? -most[1] : 0; b <= most[1]; b++) {
      const used = (b * unit[1]) ** 2 + (c * unit[2]) ** 2;
      const n = reach(0, used);
      if (used * time <= DECAY)
        lines.push({ n, b, c, re: new Float64Array(2 * n + 1), im: new Float64Array(2 * n + 1) });
    }
  const [cos, sin] = [0, 1].map(() => most.map((n) => new Float64Array(2 * n + 1)));
  const setPhases = (point: ArrayLike<number>) =>
    most.forEach((n, axis) => {
      const turns = n ? (point[axis] - sources[axis]) / periods[axis] : 0;
      for (let m = -n; m <= n; m++) {
        const angle = 2 * Math.PI * (m * turns - Math.round(m * turns));
        cos[axis][n + m] = Math.cos(angle);
        sin[axis][n + m] = Math.sin(angle);
      }
    });
  const [[cx, cy, cz], [sx, sy, sz], [nx, ny, nz], [ux, uy, uz]] = [cos, sin, most, unit];

  // The structure factor: the sum of (q - i k . p) exp(-i k . y).
  let total = 0;
  for (let at = 0; at < sources.length; at += SOURCE) {
    setPhases(sources.subarray(at, at + 3));
    const [q, px, py, pz] = sources.subarray(at + 3, at + SOURCE);
    total += q;
    for (const { n, b, c, re, im } of lines) {
      const c0 = cy[ny + b] * cz[nz + c] - sy[ny + b] * sz[nz + c];
      const s0 = sy[ny + b] * cz[nz + c] + cy[ny + b] * sz[nz + c];
      const across = b * uy * py + c * uz * pz;
      for (let a = -n; a <= n; a++) {
        const cosine = cx[nx + a] * c0 - sx[nx + a] * s0;
        const sine = sx[nx + a] * c0 + cx[nx + a] * s0;
        const along = a * ux * px + across;
        re[n + a] += q * cosine - along * sine;
        im[n + a] -= q * sine + along * cosine;
      }
    }
  }
  for (const { n, b, c, re, im } of lines)
    for (let a = -n; a <= n; a++) {
      const symbol = (a * ux) ** 2 + (b * uy) ** 2 + (c * uz) ** 2 + kappa;
      const weight = symbol && ((b || c ? 2 : 1) * Math.exp(-symbol * time)) / (symbol * volume);
      re[n + a] *= weight;
      im[n + a] *= weight;
    }

  targets.forEach((target, row) => {
    setPhases(target);
    // Without screening, the mean of the early part is taken off.
    if (!kappa) out[4 * row] -= (total * time) / volume;
    for (const { n, b, c, re, im } of lines) {
      const c0 = cy[ny + b] * cz[nz + c] - sy[ny + b] * sz[nz + c];
      const s0 = sy[ny + b] * cz[nz + c] + cy[ny + b] * sz[nz + c];
      let [value, slope, moment] = [0, 0, 0];
      for (let a = -n; a <= n; a++) {
        const cosine = cx[nx + a] * c0 - sx[nx + a] * s0;
        const sine = sx[nx + a] * c0 + cx[nx + a] * s0;
        const imaginary = re[n + a] * sine + im[n + a] * cosine;
        value += re[n + a] * cosine - im[n + a] * sine;
        slope -= imaginary;
        moment -= a * imaginary;
      }
      out[4 * row] += value;
      out[4 * row + 1] += ux * moment;
      out[4 * row + 2] += b * uy * slope;
      out[4 * row + 3] += c * uz * slope;
    }
  });
}

const nothing: Radial = (_, out) => void out.fill(0);

/** Takes the cheapest split, or the plain sum of images where the screening is strong. */
function addPeriodic(task: Task, periods: number[], kappa: number, stretch: number) {
  const dimension = periods.length;
  const [count, rows] = [task.sources.length / SOURCE, task.targets.length];
  const product = (factor: (period: number) => number) => periods.reduce((p, l) => p * factor(l), 1);
  const pairCost = (cutoff: number) => 20 * count * rows * product((l) => (2 * cutoff) / l);
  const cost = (time: number) =>
    pairCost(Math.sqrt(4 * DECAY * time)) +
    (count + rows) * product((l) => 1 + (l * Math.sqrt(DECAY / time)) / Math.PI);
  let time = Math.min(1 / kappa, Math.max(...periods) ** 2);
  while (cost(time / 1.2) < cost(time)) time /= 1.2;
  const range = (DECAY + 4) / Math.sqrt(kappa);
  if (pairCost(range) < cost(time))
    return addPairs(task, periods, range, freeKernel(dimension, kappa), nothing);
  time /= stretch;
  const [early, leftOut] = [earlyKernel, leftOutKernel].map((kernel) => kernel(dimension, kappa, time));
  addPairs(task, periods, Math.sqrt(4 * DECAY * time), early, leftOut);
  addModes(task, periods, kappa, time);
}

/**
 * The field at the targets, or else at the sources; `rows` picks some of them. Any source or image that
 * lies on a target is left out. `stretch` >= 1 moves the split, which must not change the result.
 */
export function directSum(setting: Setting, input: SumInput, rows?: number[], stretch = 1): Field {
  const { dimension, box, walls, kappa } = setting;
  const points = input.targets ?? input.positions;
  const picked = rows ?? Array.from({ length: points.length / dimension }, (_, i) => i);
  const partners = new Map(picked.map((i) => [i, new Set<number>()]));
  if (!input.targets) input.excluded?.forEach((i, at, pairs) => partners.get(i)?.add(pairs[at ^ 1]));
  const sources = pack(dimension, input);
  const task = {
    sources: walls === 'grounded' ? box.reduce<Float64Array>(mirror, sources) : sources,
    targets: picked.map((i) => [...points.subarray(dimension * i, dimension * (i + 1))]),
    excluded: picked.map((i) => partners.get(i)!),
    out: new Float64Array(4 * picked.length),
  };
  if (walls === 'open') addPairs(task, [], Infinity, freeKernel(dimension, kappa), nothing);
  else {
    const periods = box.map(([lower, upper]) => (walls === 'grounded' ? 2 : 1) * (upper - lower));
    addPeriodic(task, periods, kappa, stretch);
  }
  return {
    potential: task.out.filter((_, at) => at % 4 === 0),
    gradient: task.out.filter((_, at) => at % 4 > 0 && at % 4 <= dimension),
  };
}

/** Up to `size` rows, spread evenly over `count` with no regular stride. */
export function sampleRows(count: number, size: number) {
  if (count <= size) return Array.from({ length: count }, (_, i) => i);
  return Array.from({ length: size }, (_, i) => Math.floor(((i + ((i * 0.618034) % 1)) * count) / size));
}

/** The relative 2-norm errors of a whole field, against a reference at `rows`. */
export function fieldErrors(actual: Field, reference: Field, rows?: number[]) {
  const error = (name: keyof Field) => {
    const width = reference[name].length / reference.potential.length;
    let [difference, size] = [0, 0];
    reference[name].forEach((value, at) => {
      const index = rows ? width * rows[Math.floor(at / width)] + (at % width) : at;
      difference += (actual[name][index] - value) ** 2;
      size += value ** 2;
    });
    return difference === 0 ? 0 : Math.sqrt(difference / size);
  };
  return { potential: error('potential'), gradient: error('gradient') };
}

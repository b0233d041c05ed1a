// Sources and the targets that they act on: all of a sum, or the part of it in one tile.
import type { Sources } from '../../kernels/pairs.js';
import type { SumInput, SumSpec } from './spec.js';

/** Positions stay in the user's coordinates, so that close pairs lose no digits. */
export interface Group extends Sources {
  readonly dimension: number;
  /** The user's index of each source. An image has that of its original. */
  readonly ids: Int32Array;
  /** The user's index of each target. */
  readonly rows: Int32Array;
  /** Without it, the targets are the first sources. */
  readonly targets?: Float64Array;
}

export type Bounds = readonly (readonly [low: number, high: number])[];

export function targetsOf({ targets, positions, rows, dimension }: Group): Float64Array {
  return targets ?? positions.subarray(0, dimension * rows.length);
}

export function boundsOf(dimension: number, ...sets: Float64Array[]): Bounds {
  return Array.from({ length: dimension }, (_, axis) => {
    let low = Infinity;
    let high = -Infinity;
    for (const points of sets)
      for (let m = axis; m < points.length; m += dimension) {
        if (points[m] < low) low = points[m];
        if (points[m] > high) high = points[m];
      }
    return [low, high];
  });
}

/** The diagonal of the box round all sources and targets. */
export function diameterOf({ dimension, positions, targets }: Group): number {
  const bounds = boundsOf(dimension, positions, ...(targets ? [targets] : []));
  return Math.hypot(...bounds.map(([low, high]) => high - low));
}

/** out <- (points - origin) / units, axis by axis. */
export function rescale(
  points: Float64Array,
  origin: readonly number[],
  units: readonly number[],
  out: Float64Array,
): Float64Array {
  const dimension = origin.length;
  for (let axis = 0; axis < dimension; axis++) {
    const [start, factor] = [origin[axis], 1 / units[axis]];
    for (let m = axis; m < points.length; m += dimension) out[m] = (points[m] - start) * factor;
  }
  return out.subarray(0, points.length);
}

/** Compensated, since weak screening multiplies it by 1 / kappa. */
export function netCharge(charges: Float64Array): number {
  let sum = 0;
  let lost = 0;
  for (let i = 0; i < charges.length; i++) {
    const next = sum + charges[i];
    lost += Math.abs(sum) > Math.abs(charges[i]) ? sum - next + charges[i] : charges[i] - next + sum;
    sum = next;
  }
  return sum + lost;
}

function ramp(count: number): Int32Array {
  const indices = new Int32Array(count);
  for (let i = 0; i < count; i++) indices[i] = i;
  return indices;
}

/** The user's points, wrapped into a periodic box. */
export function wholeGroup(
  { dimension, box, walls }: SumSpec,
  { positions, charges, dipoles, targets }: SumInput,
): Group {
  const wrap = (points: Float64Array): Float64Array => {
    let wrapped = points;
    for (let axis = 0; walls === 'periodic' && axis < dimension; axis++) {
      const [low, high] = box[axis];
      for (let m = axis; m < points.length; m += dimension) {
        if (points[m] >= low && points[m] < high) continue;
        if (wrapped === points) wrapped = points.slice();
        // A remainder is exact, however many periods it drops.
        const near =
          Math.abs(points[m]) > Math.abs(low) + Math.abs(high) ? points[m] % (high - low) : points[m];
        const x = near - (high - low) * Math.floor((near - low) / (high - low));
        wrapped[m] = x >= low && x < high ? x : low;
      }
    }
    return wrapped;
  };
  const ids = ramp(charges.length);
  const rows = targets ? ramp(targets.length / dimension) : ids;
  return {
    dimension,
    positions: wrap(positions),
    charges,
    dipoles,
    ids,
    rows,
    targets: targets && wrap(targets),
  };
}

/** Very large or small strengths are divided by a power of 2, so that f32 holds them and f64 their squares. */
export function inOwnUnit(group: Group): { group: Group; unit: number } {
  const { charges, dipoles } = group;
  const largest = (values: Float64Array): number => Math.max(...boundsOf(1, values)[0].map(Math.abs));
  const strength = Math.max(largest(charges), dipoles ? largest(dipoles) / (diameterOf(group) || 1) : 0);
  const exponent = Math.floor(Math.log2(strength));
  if (Math.abs(exponent) < 16 || !Number.isFinite(exponent)) return { group, unit: 1 };
  const unit = 2 ** exponent;
  const divide = (values: Float64Array): Float64Array => values.map((value) => value / unit);
  return { group: { ...group, charges: divide(charges), dipoles: dipoles && divide(dipoles) }, unit };
}

/** Rows of one to three numbers. The loop has no inner one, so that the cache misses of many rows overlap. */
function gather(from: Float64Array, chosen: Int32Array, width: number): Float64Array {
  const out = new Float64Array(chosen.length * width);
  for (let i = 0, m = 0; i < chosen.length; i++, m += width) {
    const at = chosen[i] * width;
    out[m] = from[at];
    if (width > 1) out[m + 1] = from[at + 1];
    if (width > 2) out[m + 2] = from[at + 2];
  }
  return out;
}

function gatherIndices(from: Int32Array, chosen: Int32Array): Int32Array {
  const out = new Int32Array(chosen.length);
  for (let i = 0; i < chosen.length; i++) out[i] = from[chosen[i]];
  return out;
}

/** Some of a group. Where its targets are sources, `sources` must start with `targets`. */
export function select(group: Group, sources: Int32Array, targets?: Int32Array): Group {
  const { dimension, dipoles } = group;
  return {
    dimension,
    positions: gather(group.positions, sources, dimension),
    charges: gather(group.charges, sources, 1),
    dipoles: dipoles && gather(dipoles, sources, dimension),
    ids: gatherIndices(group.ids, sources),
    rows: targets ? gatherIndices(group.rows, targets) : group.rows,
    targets: group.targets && targets ? gather(group.targets, targets, dimension) : group.targets,
  };
}

/** Adds the sources' periodic copies, or their mirror images of opposite sign, within a range of the box. */
export function withImages({ box, walls }: SumSpec, group: Group, range: number): Group {
  if (walls === 'open') return group;
  const { dimension } = group;
  const copies = box.map((ends) => copiesOf(ends, walls === 'grounded', range));
  const originals: number[] = [];
  /** For each image and axis, which copy it is in; -1 for the box itself. */
  const choices: number[] = [];
  const choice = new Array<number>(dimension);
  const visit = (i: number, axis: number, moved: boolean): void => {
    if (axis === dimension) {
      if (!moved) return;
      originals.push(i);
      for (const m of choice) choices.push(m);
      return;
    }
    const [low, high] = box[axis];
    for (let m = -1; m < copies[axis].length; m++) {
      const x =
        m < 0 ? low : copies[axis][m].shift + copies[axis][m].sign * group.positions[dimension * i + axis];
      choice[axis] = m;
      if (x >= low - range && x <= high + range) visit(i, axis + 1, moved || m >= 0);
    }
  };
  const count = group.charges.length;
  const nearWall = new Uint8Array(count);
  box.forEach(([low, high], axis) => {
    const { positions } = group;
    for (let i = 0, m = axis; i < count; i++, m += dimension)
      if (positions[m] - low <= range || high - positions[m] <= range) nearWall[i] = 1;
  });
  for (let i = 0; i < count; i++) if (nearWall[i]) visit(i, 0, false);

  const all = ramp(count + originals.length);
  all.set(originals, count);
  const surrounded = select(group, all);
  const { positions, charges, dipoles } = surrounded;
  for (let m = 0; m < choices.length; m++) {
    if (choices[m] < 0) continue;
    const [i, axis] = [count + Math.floor(m / dimension), m % dimension];
    const { shift, sign } = copies[axis][choices[m]];
    positions[dimension * i + axis] = shift + sign * positions[dimension * i + axis];
    charges[i] *= sign;
    for (let a = 0; dipoles && a < dimension; a++) if (a !== axis) dipoles[dimension * i + a] *= sign;
  }
  return surrounded;
}

/** The maps x -> shift + sign x from an axis to its copies within a range. */
function copiesOf(
  [low, high]: Bounds[number],
  mirrors: boolean,
  range: number,
): { shift: number; sign: number }[] {
  const length = high - low;
  const steps = Array.from({ length: Math.ceil(range / length) }, (_, step) => step);
  // Each wall is named as it stands, so that a source on it meets its image exactly.
  return steps.flatMap((step) =>
    mirrors && step % 2 === 0
      ? [2 * low - step * length, 2 * high + step * length].map((shift) => ({ shift, sign: -1 }))
      : [-1, 1].map((way) => ({ shift: way * (step + 1) * length, sign: 1 })),
  );
}

// How far a sum is off. The split and the window leave a ripple round every source, of a size that is
// known beforehand; how much that matters depends on the result, so it is judged afterwards.
import { CellHash } from './cell-hash.js';
import { green } from './green.js';
import { diameterOf, netCharge, type Group } from './group.js';
import type { Batch } from './machine.js';
import type { Scheme } from './scheme.js';
import type { SumSpec } from './spec.js';

/** By dimension, the ripple over its model: a little above the worst found against direct sums. */
const RIPPLE: Record<number, number> = { 2: 4, 3: 2 };
/** The same for what a high potential leaks into the gradient. */
const LEAK: Record<number, number> = { 2: 3, 3: 2.5 };
/** A result below this share of its terms counts as cancelling, and is judged by that share instead. */
const CANCELLING = 0.05;
const SAMPLED_TARGETS = 4;

/** Evenly spread charges need this much more than the tolerance's logarithm, by dimension. */
const USUAL_MARGIN: Record<number, number> = { 2: 2.6, 3: 2 };

/** Minus the logarithm of the ripple at the bandwidth c. */
const gainOf = (c: number): number => c - 1.5 * Math.log(Math.max(1, c / 10));

/** The least bandwidth, in steps of a half, that is likely to do; or that will, given an error at another. */
export function bandwidthFor(
  { dimension, tolerance }: SumSpec,
  count: number,
  tried?: { c: number; error: number },
): number {
  // The potential of many random charges outgrows their gradient, and leaks into it.
  const many = Math.max(0, dimension === 2 ? Math.log(count / 2e3) / 2 : Math.log(count / 1e5) / 6);
  const gain =
    (tried ? gainOf(tried.c) + Math.log(tried.error) + 0.5 : USUAL_MARGIN[dimension] + many) -
    Math.log(tolerance);
  let c = 4;
  while (gainOf(c) < gain && c < 100) c += 0.5;
  return c;
}

function squareNorm(values: Float64Array | undefined): number {
  let sum = 0;
  for (let i = 0; values && i < values.length; i++) sum += values[i] * values[i];
  return sum;
}

/** About how many of the values make up their norm. */
function participants(values: Float64Array): number {
  const whole = squareNorm(values);
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += ((values[i] * values[i]) / whole) ** 2;
  return sum > 0 ? 1 / sum : Infinity;
}

/** The sources' values, summed over small cells. */
function pooled({ dimension, positions, charges }: Group, values: Float64Array, size: number): Float64Array {
  const width = values.length / charges.length;
  const sums = new Float64Array(values.length);
  const { buckets } = new CellHash(dimension, positions, size);
  for (let i = 0; i < buckets.length; i++)
    for (let a = 0; a < width; a++) sums[width * buckets[i] + a] += values[width * i + a];
  return sums;
}

export class ErrorEstimate {
  /** The squared errors of potential and gradient, summed over the targets, for a ripple of 1. */
  private readonly squares = [0, 0];
  /** The same for the grids' potentials over their cells' sizes. */
  private heights = 0;

  constructor(private readonly scheme: Scheme) {}

  /** Counts a grid that leaves the given range. A ripple has wave number c / range, and reaches about the range. */
  add(group: Group, range: number): void {
    const { dimension, charges, dipoles, rows } = group;
    const wave = this.scheme.split.c / range;
    // Sources within a wavelength ripple as one. At their own places, their close terms outweigh that.
    let count = charges.length;
    const squares = (values: Float64Array | undefined): number => {
      if (!values || !group.targets) return squareNorm(values);
      const pools = pooled(group, values, 3 / wave);
      count = Math.min(count, 3 * participants(pools));
      return Math.max(squareNorm(values), squareNorm(pools));
    };
    // Charges of one sign also add up what the near part loses past its range.
    const strength =
      squares(charges) + (8 * netCharge(charges) ** 2) / charges.length + squares(dipoles) * wave ** 2;
    const inReach = Math.min(1, (3 * range) / diameterOf(group)) ** dimension;
    // Among few sources, or few heaps of them, nothing averages out.
    const luck = 1 + 100 / count;
    const gradient = (rows.length * strength * inReach * luck) / range ** (2 * dimension - 2);
    this.squares[0] += gradient / wave ** 2;
    this.squares[1] += gradient;
  }

  /** Counts a grid's results. The window's sum is not quite flat, so a high potential leaks into the gradient. */
  addLeak({ sums, width, units }: Batch): void {
    let square = 0;
    for (let m = 0; m < sums.length; m += width) square += sums[m] * sums[m];
    this.heights += square * Math.hypot(...units.slice(1)) ** 2;
  }

  /**
   * The larger of the two relative errors, with the leak and without; and the gradient's from a
   * relative `noise` in the grids' values, which no bandwidth cures.
   */
  relativeTo(
    spec: SumSpec,
    group: Group,
    results: readonly Float64Array[],
    noise: number,
  ): { error: number; ripple: number; roundOff: number } {
    const { split, window } = this.scheme;
    const terms = termSizes(spec, group);
    const sizes = results.map((result, q) => Math.max(Math.sqrt(squareNorm(result)), CANCELLING * terms[q]));
    const share = (error: number, q: number): number => error && error / sizes[q];
    // These two can refuse a sum, so a result that cancels is judged by its terms in full.
    const inFull = (error: number, q: number): number => error && error / Math.max(sizes[q], terms[q]);
    const [potential, gradient] = this.squares.map(
      (square) => RIPPLE[spec.dimension] * Math.exp(-gainOf(split.c)) * Math.sqrt(square),
    );
    const height = Math.sqrt(this.heights);
    const leak = LEAK[spec.dimension] * window.leak * height;
    return {
      error: Math.max(share(potential, 0), share(Math.hypot(gradient, leak), 1)),
      ripple: Math.max(inFull(potential, 0), inFull(gradient, 1)),
      roundOff: inFull(noise * height, 1),
    };
  }
}

/** The squared norm of the sources' values, without those on a target: the mean over a few targets. */
function actingSquares(
  { dimension, positions, charges, targets, rows }: Group,
  values: Float64Array,
): number {
  const width = values.length / charges.length;
  const samples = Math.min(rows.length, SAMPLED_TARGETS);
  let sum = 0;
  for (let m = 0; targets && m < samples; m++) {
    const target = dimension * Math.floor(((m + 0.5) * rows.length) / samples);
    for (let j = 0; j < charges.length; j++) {
      let a = 0;
      while (a < dimension && positions[dimension * j + a] === targets[target + a]) a++;
      for (let q = 0; a < dimension && q < width; q++) sum += values[width * j + q] ** 2;
    }
  }
  // If nothing else acts, the images do.
  return sum > 0 ? sum / samples : squareNorm(values);
}

/** About the least that the terms of potential and gradient can be, in the 2-norm over the targets. */
function termSizes({ dimension, kappa, walls, box }: SumSpec, group: Group): number[] {
  const { charges, dipoles, rows } = group;
  const width = walls === 'open' ? diameterOf(group) : Math.hypot(...box.map(([low, high]) => high - low));
  // A source has another within the mean spacing. A target may have none nearer than the whole width.
  const share = group.targets ? 1 : 1 / charges.length;
  const r = width * share ** (1 / dimension);
  if (r === 0) return [Infinity, Infinity];
  const [, slope] = green(dimension, Math.sqrt(kappa))(r * r);
  const squares = (values: Float64Array | undefined): number => (values ? actingSquares(group, values) : 0);
  const strength = Math.sqrt(rows.length * share * (squares(charges) + squares(dipoles) / (r * r)));
  const gradient = -slope * r * strength;
  return [gradient / (1 / r + Math.sqrt(kappa)), gradient];
}

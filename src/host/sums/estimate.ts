// How far a sum is off. The split and the window leave a ripple round every source, of a size that is
// known beforehand; how much that matters depends on the result, so it is judged afterwards.
import { CellHash } from './cell-hash.js';
import { green } from './green.js';
import { boundsOf, netCharge, targetsOf, type Group } from './group.js';
import type { SumSpec } from './spec.js';

/** By dimension, the ripple over its model: a little above the worst found against direct sums. */
const RIPPLE: Record<number, number> = { 2: 4, 3: 2 };
/** A result below this share of its terms counts as cancelling, and is judged by that share instead. */
const CANCELLING = 0.05;

/** Evenly spread charges need this much more than the tolerance's logarithm, by dimension. */
const USUAL_MARGIN: Record<number, number> = { 2: 2.6, 3: 2 };

/** Minus the logarithm of the ripple at the bandwidth c. */
const gainOf = (c: number): number => c - 1.5 * Math.log(Math.max(1, c / 10));

/** The least bandwidth, in steps of a half, that is likely to do; or that will, given an error at another. */
export function bandwidthFor(
  { dimension, tolerance }: SumSpec,
  tried?: { c: number; error: number },
): number {
  const gain =
    (tried ? gainOf(tried.c) + Math.log(tried.error) + 0.5 : USUAL_MARGIN[dimension]) - Math.log(tolerance);
  let c = 4;
  while (gainOf(c) < gain && c < 100) c += 0.5;
  return c;
}

function squareNorm(values: Float64Array | undefined): number {
  let sum = 0;
  for (let i = 0; values && i < values.length; i++) sum += values[i] * values[i];
  return sum;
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

function diameterOf(group: Group): number {
  const bounds = boundsOf(group.dimension, group.positions, ...(group.targets ? [targetsOf(group)] : []));
  return Math.hypot(...bounds.map(([low, high]) => high - low));
}

export class ErrorEstimate {
  /** The squared errors of potential and gradient, summed over the targets, for a ripple of 1. */
  private readonly squares = [0, 0];

  constructor(private readonly c: number) {}

  /** Counts a grid that leaves the given range. A ripple has wave number c / range, and reaches about the range. */
  add(group: Group, range: number): void {
    const { dimension, charges, dipoles, rows } = group;
    const wave = this.c / range;
    // Sources within a wavelength ripple as one. At their own places, their close terms outweigh that.
    const squares = (values: Float64Array | undefined): number =>
      Math.max(squareNorm(values), values && group.targets ? squareNorm(pooled(group, values, 3 / wave)) : 0);
    // Charges of one sign also add up what the near part loses past its range.
    const strength =
      squares(charges) + (8 * netCharge(charges) ** 2) / charges.length + squares(dipoles) * wave ** 2;
    const inReach = Math.min(1, (3 * range) / diameterOf(group)) ** dimension;
    // Among few sources, nothing averages out.
    const luck = 1 + 100 / charges.length;
    const gradient = (rows.length * strength * inReach * luck) / range ** (2 * dimension - 2);
    this.squares[0] += gradient / wave ** 2;
    this.squares[1] += gradient;
  }

  /** The larger of the two relative errors. */
  relativeTo(spec: SumSpec, group: Group, results: readonly Float64Array[]): number {
    const terms = termSizes(spec, group);
    const errors = results.map((result, q) => {
      const size = Math.max(Math.sqrt(squareNorm(result)), CANCELLING * terms[q]);
      return this.squares[q] === 0
        ? 0
        : (RIPPLE[spec.dimension] * Math.exp(-gainOf(this.c)) * Math.sqrt(this.squares[q])) / size;
    });

    return Math.max(...errors);
  }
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
  const strength = Math.sqrt(rows.length * share * (squareNorm(charges) + squareNorm(dipoles) / (r * r)));
  const gradient = -slope * r * strength;
  return [gradient / (1 / r + Math.sqrt(kappa)), gradient];
}

// The bare charges of each point's near zone, summed directly in f64.
//
// The zone is a block of elements, since it has to be the one whose screens the tables take away. A
// kernel that cuts off at a radius cannot sum over it.
import { GreenfieldError } from '../../../kernels/errors.js';
import type { ElementAxis } from '../../elements/axis.js';
import { coordinates, type Halo, type Located } from './points.js';
import { REACH } from './screen.js';

/** Below this squared distance, in elements, a term is too large to add now and take away later. */
const CLOSE = 1e-4;
const GREEN = 1 / (4 * Math.PI);

/** Whether a target leaves out a source, or a mirror image (-1), that is closer than CLOSE. */
type Omits = (target: number, source: number, coincide: boolean) => boolean;

/** Adds the potential and its gradient to four numbers for each target. */
export function nearAtTargets(
  axes: readonly ElementAxis[],
  halo: Halo,
  targets: Located,
  out: Float64Array,
): void {
  sumZones(axes, halo, targets, (_, __, coincide) => coincide, out);
}

/** The same at the sources, without the excluded pairs, near or not. */
export function nearAtSources(
  axes: readonly ElementAxis[],
  halo: Halo,
  sources: Located,
  charges: Float64Array,
  excluded: Int32Array,
  out: Float64Array,
): void {
  const count = charges.length;
  // Each pair is there twice, once for each end as the target.
  const pending = new Set(Array.from(excluded, (target, k) => target * count + excluded[k ^ 1]));
  const omits: Omits = (target, source, coincide) => {
    // A charge on a wall meets its mirror image, and the two cancel.
    if (source < 0 || source === target) return coincide;
    if (pending.delete(target * count + source)) return true;
    if (!coincide) return false;
    throw new GreenfieldError('input', `charges ${target} and ${source} lie at the same point`, 'positions');
  };
  sumZones(axes, halo, sources, omits, out);

  const positions = coordinates(axes, sources);
  for (const pair of pending) {
    const [target, source] = [Math.floor(pair / count), pair % count];
    const apart = axes.map(({ cells, spacing, lower }, a) => {
      const [distance, period] = [positions[3 * target + a] - positions[3 * source + a], cells * spacing];
      return lower === 'periodic' ? distance - period * Math.round(distance / period) : distance;
    });
    const r = Math.hypot(...apart);
    const term = (GREEN * charges[source]) / r;
    out[4 * target] -= term;
    apart.forEach((distance, a) => (out[4 * target + 1 + a] += (term * distance) / r ** 2));
  }
}

function sumZones(
  axes: readonly ElementAxis[],
  halo: Halo,
  targets: Located,
  omits: Omits,
  out: Float64Array,
): void {
  const { shape, starts, charges, sources } = halo;
  const { cells } = targets;
  const [from, to] = [coordinates(axes, halo), coordinates(axes, targets)];
  const width = 2 * REACH + 1;
  for (let n = 0; 3 * n < cells.length; n++) {
    const x = to[3 * n];
    const y = to[3 * n + 1];
    const z = to[3 * n + 2];
    let potential = 0;
    let alongX = 0;
    let alongY = 0;
    let alongZ = 0;
    for (let k = 0; k < width; k++)
      for (let j = 0; j < width; j++) {
        // The points of a row of elements are consecutive.
        const bin = cells[3 * n] + shape[0] * (cells[3 * n + 1] + j + shape[1] * (cells[3 * n + 2] + k));
        for (let m = starts[bin], end = starts[bin + width]; m < end; m++) {
          const dx = from[3 * m] - x;
          const dy = from[3 * m + 1] - y;
          const dz = from[3 * m + 2] - z;
          const squared = dx * dx + dy * dy + dz * dz;
          if (squared < CLOSE && omits(n, sources[m], squared === 0)) continue;
          const inverse = 1 / Math.sqrt(squared);
          const term = charges[m] * inverse;
          const pull = term * inverse * inverse;
          potential += term;
          alongX += pull * dx;
          alongY += pull * dy;
          alongZ += pull * dz;
        }
      }
    [potential, alongX, alongY, alongZ].forEach((sum, c) => (out[4 * n + c] += GREEN * sum));
  }
}

// What the user should know about a result.
import { formatPoint, nodePosition } from '../grid.js';
import { maxNorm } from '../linear/norms.js';

import type { State } from './iteration.js';
import type { Patches } from './patches.js';
import type { Side } from './side.js';

/** The shares of the solution's range at which a null field, and a doubt about a level, draw a warning. */
const STRAY = 2e-3;
const DOUBT = 5e-2;

/**
 * The field should vanish on the unsolved side, and what is left there is about the error on the
 * solved one. That misses one error: in a floating region, a small flux makes a large level.
 */
export function resolutionWarnings(
  { band, cloud }: Patches,
  sides: readonly Side[],
  state: State,
  doubts: readonly { point: number; error: number }[],
  leastRange: number,
): string[] {
  let stray = 0;
  let worst = 0;
  let k = 0;
  for (const { inside, bandField, plan } of sides)
    bandField.forEach((value, slot) => {
      if (cloud.inside[band.nodes[slot]] === inside || Math.abs(value) <= stray) return;
      stray = Math.abs(value);
      worst = band.nodes[slot];
      k = plan.k;
    });

  const [low, high] = rangeOf(state.values, cloud.inside, sides.length === 1 ? sides[0].inside : undefined);
  const size = Math.max(maxNorm(state.levels), high, -low, state.size);
  const range = Math.max(high - low, 1e-3 * size, leastRange);
  const percent = (error: number): number => Number(((100 * error) / range).toPrecision(1));
  const warnings: string[] = [];
  if (stray > STRAY * range) {
    // Such a layer damps the null field too, which then says nothing of the error's size.
    const cause =
      k > 1
        ? `the boundary layer, sqrt(beta / kappa) = ${Number((cloud.unit / Math.sqrt(k)).toPrecision(2))}, ` +
          'is thinner than a cell, so values and fluxes at the surface may be far off'
        : `the error may reach ${percent(stray)}% of the solution's range`;
    const place = formatPoint(nodePosition(cloud.grid, worst));
    warnings.push(`the grid is too coarse near ${place}: ${cause}. Use more cells`);
  }
  const doubt = doubts.find(({ error }) => error > DOUBT * Math.max(range, size));
  if (doubt)
    warnings.push(
      `little holds the level of u in the region at ${formatPoint(cloud.position(doubt.point))}: ` +
        `the grid's error in its flux may shift it by ${doubt.error.toPrecision(1)}. Use more cells`,
    );
  return warnings;
}

/** Over the nodes where the mask is `own`, or over all. */
function rangeOf(values: Float64Array, mask: Uint8Array, own?: number): [low: number, high: number] {
  let low = Infinity;
  let high = -Infinity;
  for (let node = 0; node < values.length; node++) {
    if (own !== undefined && mask[node] !== own) continue;
    if (values[node] < low) low = values[node];
    if (values[node] > high) high = values[node];
  }
  return [low, high];
}

import { kernel, type Step, type Vector } from './backend.js';
import type { Axis } from './box.js';
import { cpuTransform } from './cpu/transform.js';
import { gpuTransform } from './gpu/transform.js';

/** Lines along the middle index of an array [outer][axis.cells + 1][inner]. */
export interface Lines {
  readonly axis: Axis;
  readonly inner: number;
  readonly outer: number;
}

/**
 * Changes each line, in place, to or from the eigenvectors of the axis's K, which `modes.ts` defines.
 * `inverse` is x[j] = sum_k c[k] mode(k, j), and `forward` undoes it. Nodes that are not unknowns and
 * slots that hold no mode are not read, and come out as zeros (periodic copies as copies).
 */
export const transform = kernel<[lines: Lines, direction: 'forward' | 'inverse', field: Vector], Step>(
  cpuTransform,
  gpuTransform,
);

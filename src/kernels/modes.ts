// The eigenvectors of the second difference K on an axis. Modes and unknowns share their slots.
import type { Axis } from './box.js';

/** The first and the last slot that holds an unknown, or a mode. */
export function unknowns({ cells, lower, upper }: Axis): [first: number, last: number] {
  return [lower === 'dirichlet' ? 1 : 0, upper === 'neumann' ? cells : cells - 1];
}

/** The phase that mode k gains from one node to the next. */
export function frequency({ cells, lower, upper }: Axis, k: number): number {
  if (lower === 'periodic') return (2 * Math.PI * k) / cells;
  const quarterWave = lower === upper ? 0 : lower === 'dirichlet' ? -0.5 : 0.5;
  return (Math.PI * (k + quarterWave)) / cells;
}

/** Mode k at node j: a sine, a cosine, or on a periodic axis their sum (Hartley's basis). */
export function mode(axis: Axis, k: number, j: number): number {
  const phase = frequency(axis, k) * j;
  return (
    (axis.lower === 'neumann' ? 0 : Math.sin(phase)) + (axis.lower === 'dirichlet' ? 0 : Math.cos(phase))
  );
}

/** The eigenvalue of mode k, without the cancellation of 2 - 2 cos. */
export function eigenvalue(axis: Axis, k: number): number {
  return (2 * Math.sin(frequency(axis, k) / 2)) ** 2;
}

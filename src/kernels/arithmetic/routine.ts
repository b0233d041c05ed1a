import type { Vector } from '../backend.js';
import type { Routine } from '../pointwise.js';

/** The distinct vectors of a routine. */
export function vectorsOf({ operations, stores }: Routine): Vector[] {
  const slots = [...operations.filter((operation) => 'vector' in operation), ...stores.map(([to]) => to)];
  return [...new Set(slots.map(({ vector }) => vector))];
}

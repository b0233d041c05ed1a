// A counting sort of points by cell. It is stable, so equal input gives equal order.
import { both, word } from './simd';

/** The points of cell c are order[starts[c]..starts[c + 1]]. */
@unmanaged
export class Bins {
  /** Each point's cell. */
  keys: usize;
  order: usize;
  starts: usize;
  points: usize;
  cells: usize;
  /** Points in a task of the kernels that work point by point. */
  batch: usize;
}

export function sortByCell(bins: Bins): void {
  const keys = bins.keys;
  const order = bins.order;
  const starts = bins.starts;
  const points = bins.points;
  const cells = bins.cells;
  memory.fill(starts, 0, 4 * (cells + 1));
  for (let i: usize = 0; i < points; i++) {
    const at = starts + 4 * word(keys, i);
    store<u32>(at, load<u32>(at) + 1);
  }
  let end: u32 = 0;
  for (let at = starts, last = starts + 4 * cells; at <= last; at += 4) {
    end += load<u32>(at);
    store<u32>(at, end);
  }
  // Each cell fills from its end, which so becomes its start.
  for (let i = points; i > 0; i--) {
    const at = starts + 4 * word(keys, i - 1);
    const slot: usize = load<u32>(at) - 1;
    store<u32>(at, slot);
    store<u32>(order + 4 * slot, i - 1);
  }
}

/** Entry `axis` of vector i in an interleaved array; 0 past the dimension. */
@inline
export function component(vectors: usize, dimension: usize, i: usize, axis: usize): f64 {
  return axis < dimension ? load<f64>(vectors + 8 * (dimension * i + axis)) : 0;
}

// These loops are short, so that their cache misses overlap.

/** Copies the vectors that `order` names to every `stride` bytes, padded with zeros to four entries. */
export function gather(
  to: usize,
  stride: usize,
  from: usize,
  dimension: usize,
  order: usize,
  count: usize,
): void {
  for (const end = order + 4 * count; order < end; order += 4, to += stride) {
    const vector = from + 8 * dimension * word(order, 0);
    v128.store(to, dimension > 1 ? v128.load(vector) : v128.load64_zero(vector));
    v128.store(to, dimension > 2 ? v128.load64_zero(vector, 16) : both(0), 16);
  }
}

export function gatherScalars(to: usize, stride: usize, from: usize, order: usize, count: usize): void {
  for (const end = order + 4 * count; order < end; order += 4, to += stride)
    store<f64>(to, load<f64>(from + 8 * word(order, 0)));
}

import { scale, zero } from './simd';

export const enum End {
  dirichlet,
  neumann,
  periodic,
}

/** Nodes 0..cells, of which first..last are unknowns. */
@unmanaged
export class Axis {
  cells: usize;
  lower: End;
  upper: End;
  first: usize;
  last: usize;

  /** The node that stands for j - gap, by mirroring or wrapping. */
  @inline before(j: usize, gap: usize = 1): usize {
    return j > 0 ? j - gap : this.lower == End.periodic ? this.cells - gap : gap;
  }

  /** The node that stands for j + gap. */
  @inline after(j: usize, gap: usize = 1): usize {
    if (j == this.cells) return j - gap;
    return this.upper == End.periodic && j + gap == this.cells ? 0 : j + gap;
  }

  @inline isUnknown(j: usize): bool {
    return j >= this.first && j <= this.last;
  }
}

/** Zeroes the Dirichlet nodes of a line, and its periodic copy unless `wrap`, which fills it. */
@inline
export function closeLine(axis: Axis, line: usize, stride: usize, wrap: bool): void {
  if (axis.first > 0) store<f64>(line, 0);
  if (axis.last == axis.cells) return;
  store<f64>(line + axis.cells * stride, wrap && axis.upper == End.periodic ? load<f64>(line) : 0);
}

/** Zeroes the Dirichlet slices across an axis, or fills the periodic copy. */
export function closeSlices(axis: Axis, slices: usize, bytes: usize): void {
  const end = slices + axis.cells * bytes;
  if (axis.lower == End.dirichlet) zero(slices, bytes);
  if (axis.upper == End.dirichlet) zero(end, bytes);
  if (axis.upper == End.periodic) scale(end, slices, bytes, 1);
}

// The grid in blocks. A block's points work on a patch: a copy of the block with the window's reach
// round it. Only here does the grid wrap or reflect.
import { scale, word, zero } from './simd';
import { accumulate } from './vectors';

/**
 * An axis in 1 block, or in an even number that are each at least `width` long, so that the patches of
 * every other block are disjoint. An axis past the dimension has one cell, and a window of width 1.
 */
@unmanaged
export class Split {
  cells: i32;
  periodic: u32;
  blocks: u32;
  width: i32;
  /** Bytes from a node to the next, in the field and in a patch. */
  stride: usize;
  pitch: usize;
}

@inline
export function blockOf(split: Split, node: i32): u32 {
  return min(<u32>((<u64>node * split.blocks) / <u64>split.cells), split.blocks - 1);
}

@inline
export function blockStart(split: Split, block: u32): i32 {
  return <i32>((<u64>block * <u64>split.cells + split.blocks - 1) / split.blocks);
}

/** Where the nodes along one side of a patch lie in the field. Those from `inner` to `outer` lie in order. */
@unmanaged
class Side {
  length: usize;
  inner: usize;
  outer: usize;
}

// A side is followed by an entry for each node: a sign, 0 for no unknown, and an offset in the field.
const ENTRY: usize = 16;

@inline
function signAt(side: Side, i: usize): f64 {
  return load<f64>(changetype<usize>(side) + ENTRY * i, ENTRY);
}
@inline
function offsetAt(side: Side, i: usize): usize {
  return load<u32>(changetype<usize>(side) + ENTRY * i, ENTRY + 8);
}

/** Lays out a side at `at`, and returns the address after it. */
export function mapSide(split: Split, block: u32, at: usize): usize {
  const side = changetype<Side>(at);
  const cells = split.cells;
  const origin = blockStart(split, block) - split.width / 2;
  const length = split.width == 1 ? 1 : blockStart(split, block + 1) - blockStart(split, block) + split.width;
  side.length = length;
  side.inner = max((split.periodic ? 0 : 1) - origin, 0);
  side.outer = min(cells - origin, length);
  for (let node = origin; node < origin + length; node++) {
    let image = node;
    let sign: f64 = 1;
    if (split.periodic) image += node < 0 ? cells : node >= cells ? -cells : 0;
    else if (node == 0 || node == cells) sign = 0;
    else if (node < 0 || node > cells) {
      image = node < 0 ? -node : 2 * cells - node;
      sign = -1;
    }
    at += ENTRY;
    store<f64>(at, sign);
    store<u32>(at, <usize>image * split.stride, 8);
  }
  return at + ENTRY;
}

@inline
function following(side: Side): Side {
  return changetype<Side>(changetype<usize>(side) + ENTRY * (side.length + 1));
}

@inline
function moveEnds(x: Side, from: usize, to: usize, row: usize, line: usize, sign: f64, adding: bool): void {
  for (let i = from; i < to; i++) {
    const factor = sign * signAt(x, i);
    const node = line + offsetAt(x, i);
    if (!adding) store<f64>(row + 8 * i, factor == 0 ? 0 : factor * load<f64>(node));
    else if (factor != 0) store<f64>(node, load<f64>(node) + factor * load<f64>(row + 8 * i));
  }
}

/** Adds the patch to the field, or fills it from the field. `sides` are those of x, y and z in turn. */
export function movePatch(
  sides: usize,
  patch: usize,
  rowBytes: usize,
  planeBytes: usize,
  field: usize,
  adding: bool,
): void {
  const x = changetype<Side>(sides);
  const y = following(x);
  const z = following(y);
  const bytes: usize = 8 * (x.outer - x.inner);
  const skip = offsetAt(x, x.inner);
  for (let k: usize = 0; k < z.length; k++) {
    for (let j: usize = 0, row = patch + k * planeBytes; j < y.length; j++, row += rowBytes) {
      const sign = signAt(z, k) * signAt(y, j);
      if (sign == 0) {
        if (!adding) zero(row, rowBytes);
        continue;
      }
      const line = field + offsetAt(z, k) + offsetAt(y, j);
      if (adding) accumulate(line + skip, row + 8 * x.inner, bytes, sign);
      else scale(row + 8 * x.inner, line + skip, bytes, sign);
      moveEnds(x, 0, x.inner, row, line, sign, adding);
      moveEnds(x, x.outer, x.length, row, line, sign, adding);
      // A window of odd width reads one more node, with no weight.
      if (!adding) store<f64>(row + 8 * x.length, 0);
    }
  }
}

// The grid in blocks. A block's points work on a patch: a copy of the block with the window's reach
// round it. Only here does the grid wrap or reflect.
import { add, both, mul, pair, zero } from './simd';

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

/** A node lies in block floor(node blocks / cells). */
@inline
function blockStart(split: Split, block: u32): i32 {
  return <i32>((<u64>block * <u64>split.cells + split.blocks - 1) / split.blocks);
}

export function sideLength(split: Split, block: u32): i32 {
  return split.width == 1 ? 1 : blockStart(split, block + 1) - blockStart(split, block) + split.width;
}

/** Where a node along a side of a patch lies in the field. The sign is 0 if it is no unknown. */
@unmanaged
class Image {
  sign: f64;
  offset: usize;
}
const IMAGE: usize = 16;

/** Writes the images of a block's side from `at` on, and returns their end. */
export function mapSide(split: Split, block: u32, at: usize): usize {
  const cells = split.cells;
  const origin = blockStart(split, block) - split.width / 2;
  for (let node = origin, end = origin + sideLength(split, block); node < end; node++, at += IMAGE) {
    let inside = node;
    let sign: f64 = 1;
    if (split.periodic) inside += node < 0 ? cells : node >= cells ? -cells : 0;
    else if (node == 0 || node == cells) sign = 0;
    else if (node < 0 || node > cells) {
      inside = node < 0 ? -node : 2 * cells - node;
      sign = -1;
    }
    image(at).sign = sign;
    image(at).offset = <usize>inside * split.stride;
  }
  return at;
}

@inline
function image(at: usize): Image {
  return changetype<Image>(at);
}

/** to <- sign from, or that is added to it. */
@inline
function moveRun(to: usize, from: usize, bytes: usize, sign: f64, adding: bool): void {
  const factor = both(sign);
  const end = to + (bytes & ~15);
  if (to < end) {
    do {
      const term = mul(factor, pair(from));
      v128.store(to, adding ? add(pair(to), term) : term);
      from += 16;
      to += 16;
    } while (to < end);
  }
  if (bytes & 8) store<f64>(to, adding ? load<f64>(to) + sign * load<f64>(from) : sign * load<f64>(from));
}

/** The same run of each row in one plane. The rows' images are y..end. */
function moveRuns(
  y: usize,
  end: usize,
  row: usize,
  rowBytes: usize,
  line: usize,
  bytes: usize,
  sign: f64,
  adding: bool,
): void {
  do {
    const factor = sign * image(y).sign;
    const nodes = line + image(y).offset;
    if (factor == 0) {
      if (!adding) zero(row, bytes);
    } else if (adding) moveRun(nodes, row, bytes, factor, true);
    else moveRun(row, nodes, bytes, factor, false);
    row += rowBytes;
    y += IMAGE;
  } while (y < end);
}

/** Adds the patch to the field, or fills it from there. Its sides' images are x..y, y..z and z..end. */
export function movePatch(
  x: usize,
  y: usize,
  z: usize,
  end: usize,
  patch: usize,
  rowBytes: usize,
  planeBytes: usize,
  field: usize,
  adding: bool,
): void {
  for (let first = x; first < y;) {
    // A run of nodes that lie in order in the field.
    let next = first + IMAGE;
    const sign = image(first).sign;
    while (next < y && image(next).sign == sign && image(next).offset == image(next - IMAGE).offset + 8)
      next += IMAGE;
    const bytes: usize = 8 * ((next - first) / IMAGE);
    for (let k = z, row = patch; k < end; k += IMAGE, row += planeBytes) {
      const line = field + image(k).offset + image(first).offset;
      moveRuns(y, z, row, rowBytes, line, bytes, sign * image(k).sign, adding);
    }
    patch += bytes;
    first = next;
  }
  // A window of odd width reads one more node, with no weight.
  if (!adding)
    for (let k = z, row = patch; k < end; k += IMAGE, row += planeBytes)
      for (let j = y, at = row; j < z; j += IMAGE, at += rowBytes) store<f64>(at, 0);
}

// The connected regions of one side.
import { Partition } from '../geometry/partition.js';
import type { Band } from './band.js';

export interface Regions {
  readonly count: number;
  /** The region of each node, -1 on the other side. The one at the walls, if any, is that of node 0. */
  readonly ofNode: Int32Array;
  /** The region that each surface point bounds. */
  readonly ofPoint: Int32Array;
}

export function findRegions(band: Band, inside: number): Regions {
  const { cloud } = band;
  const { ofNode, count } = flood(band, inside);
  // Slivers that the flood cut off belong with the piece of surface beside them.
  const partition = new Partition(count + cloud.pieceCount);
  for (let slot = 0; slot < band.size; slot++) {
    const label = ofNode[band.nodes[slot]];
    if (label >= 0) partition.join(label, count + cloud.pieces[band.feet[slot]]);
  }
  const { labels, count: regions } = partition.number();
  for (let node = 0; node < ofNode.length; node++) if (ofNode[node] >= 0) ofNode[node] = labels[ofNode[node]];
  return { count: regions, ofNode, ofPoint: cloud.pieces.map((piece) => labels[count + piece]) };
}

/** Labels runs of nodes along x, and joins the runs that touch. No link passes through a gap. */
function flood(band: Band, inside: number): { ofNode: Int32Array; count: number } {
  const { grid, inside: sides } = band.cloud;
  const ofNode = new Int32Array(grid.size).fill(-1);
  let blocked = false;
  const block = (): void => void (blocked = true);
  const linked = (node: number, other: number): boolean => {
    if (sides[other] !== inside) return false;
    const slot = band.slotOf(node);
    blocked = false;
    if (slot >= 0) band.crossings(band.feet[slot], inside, other, block);
    return !blocked;
  };

  let runs = 0;
  for (let row = 0; row < grid.size; row += grid.strides[1])
    for (let node = row; node <= row + grid.cells[0]; node++)
      if (sides[node] === inside) ofNode[node] = node > row && linked(node, node - 1) ? runs - 1 : runs++;

  const partition = new Partition(runs);
  for (let axis = 1; axis < grid.dimension; axis++) {
    const stride = grid.strides[axis];
    const span = stride * (grid.cells[axis] + 1);
    let [last, lastBelow] = [-1, -1];
    for (let slab = 0; slab < grid.size; slab += span)
      for (let node = slab + stride; node < slab + span; node++) {
        const known = ofNode[node] === last && ofNode[node - stride] === lastBelow;
        if (known || ofNode[node] < 0 || !linked(node, node - stride)) continue;
        partition.join((last = ofNode[node]), (lastBelow = ofNode[node - stride]));
      }
  }
  const { labels, count } = partition.number();
  for (let node = 0; node < ofNode.length; node++) if (ofNode[node] >= 0) ofNode[node] = labels[ofNode[node]];
  return { ofNode, count };
}

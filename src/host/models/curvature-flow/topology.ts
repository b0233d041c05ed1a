// What it means for the shape when one node changes side, read off the nodes around it.
import { indexAlong, type Grid } from '../../grid.js';

/** A piece counts if it reaches this many cells from the node. Sharp edges shed smaller crumbs. */
const REACH = 4;

/** A component is gone; a neck is cut; or two sheets have run together, which the true flow never does. */
export type Change = 'vanishing' | 'cut' | 'contact';

/** Whether the nodes around one are all on one side: its own, or with `differs` 1, the other. */
export function isAlone(grid: Grid, inside: Uint8Array, node: number, differs: 0 | 1): boolean {
  let nodes = [node];
  grid.strides.forEach((stride, axis) => {
    const index = indexAlong(grid, node, axis);
    const steps = [-3, -2, -1, 0, 1, 2, 3].filter((by) => index + by >= 0 && index + by <= grid.cells[axis]);
    nodes = nodes.flatMap((from) => steps.map((by) => from + by * stride));
  });
  return nodes.every((other) => other === node || inside[other] === (inside[node] ^ differs));
}

/** Call it before the node changes side. Doubt about diagonals goes against there being a change. */
export function changeAt(lattice: Grid, inside: Uint8Array, node: number): Change | undefined {
  const side = inside[node];
  const [, row, slab = 0] = lattice.strides;
  const depth = lattice.dimension - 2;
  let same = 0;
  let other = 0;
  for (let k = -depth; k <= depth; k++)
    for (let j = -1; j <= 1; j++)
      for (let i = -1; i <= 1; i++) {
        const bit = (1 << (13 + i + 3 * j + 9 * k)) & ~CENTRE;
        if (inside[node + i + row * j + slab * k] === side) same |= bit;
        else other |= bit;
      }
  // The nearest nodes settle almost every case.
  if (!isJoined(other, false) && piecesAround(lattice, inside, node, side ^ 1, false) > 1) return 'contact';
  if (!isJoined(same, true) && piecesAround(lattice, inside, node, side, true) > 1) return 'cut';
  return same === 0 && isAlone(lattice, inside, node, 1) ? 'vanishing' : undefined;
}

/** Sets of the 3 x 3 x 3 nodes around one have a bit for each, x fastest. */
const CENTRE = 1 << 13;
/** By axis, the nodes that are not in the last layer. */
const INNER = [0o333333333, 0o077077077, 0o000777777];

/** Adds the nodes that are one step from the set. */
function grow(set: number, diagonals: boolean): number {
  let grown = set;
  for (let axis = 0, shift = 1; axis < 3; axis++, shift *= 3) {
    const from = diagonals ? grown : set;
    grown |= ((from & INNER[axis]) << shift) | ((from >> shift) & INNER[axis]);
  }
  return grown;
}

/** Whether the nodes of the set that touch the centre are all in one piece of it. */
function isJoined(set: number, diagonals: boolean): boolean {
  const touching = set & grow(CENTRE, diagonals);
  let piece = touching & -touching;
  for (let before = 0; piece !== before; piece = set & grow(piece, diagonals)) before = piece;
  return (touching & ~piece) === 0;
}

const seen = new Uint8Array((2 * REACH + 1) ** 3);

/** The pieces of one side that lead from the centre to the rim of a window, once the centre is taken out. */
function piecesAround(
  { dimension, strides }: Grid,
  inside: Uint8Array,
  centre: number,
  side: number,
  diagonals: boolean,
): number {
  const [, row, slab = 0] = strides;
  const [width, depth] = [2 * REACH + 1, dimension - 2];
  const stack: number[] = [];
  const enter = (i: number, j: number, k: number): void => {
    if (Math.max(Math.abs(i), Math.abs(j), Math.abs(k)) > REACH) return;
    const place = i + REACH + width * (j + REACH + width * (k + REACH));
    if (seen[place] || inside[centre + i + row * j + slab * k] !== side) return;
    seen[place] = 1;
    stack.push(i, j, k);
  };
  const forEachStep = (visit: (i: number, j: number, k: number) => void): void => {
    for (let k = -depth; k <= depth; k++)
      for (let j = -1; j <= 1; j++)
        for (let i = -1; i <= 1; i++) if (diagonals || i * i + j * j + k * k === 1) visit(i, j, k);
  };

  seen.fill(0, 0, width ** 3);
  seen[(width ** 3 - 1) / 2] = 1;
  let pieces = 0;
  forEachStep((...first) => {
    let furthest = 0;
    for (enter(...first); stack.length > 0;) {
      const [i, j, k] = stack.splice(-3);
      furthest = Math.max(furthest, Math.abs(i), Math.abs(j), Math.abs(k));
      forEachStep((di, dj, dk) => enter(i + di, j + dj, k + dk));
    }
    if (furthest === REACH) pieces++;
  });
  return pieces;
}

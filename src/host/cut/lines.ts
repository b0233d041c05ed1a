// The points of a region along the lines of the grid.
import type { CutGrid } from './cut-grid.js';

export interface Stop {
  readonly point: number;
  /** In cells, along the axis. */
  readonly offset: number;
}

/** Up to `count` points after this one, down (0) or up (1) an axis, until a wall or a surface. */
export function walk(cut: CutGrid, point: number, axis: number, end: number, count: number): Stop[] {
  const stops: Stop[] = [];
  for (let offset = 0; stops.length < count && cut.arm(point, axis, end) >= 0;) {
    offset += (2 * end - 1) * cut.armLength(point, axis, end);
    point = cut.arm(point, axis, end);
    stops.push({ point, offset });
  }
  return stops;
}

/**
 * The node, and then its nearest points along an axis: as many as a centred formula of the order takes
 * if the line allows one, and else up to `most`.
 */
export function lineThrough(cut: CutGrid, node: number, axis: number, order: number, most: number): Stop[] {
  const sides = [0, 1].map((end) => {
    const stops = walk(cut, node, axis, end, most - 1);
    // A crossing close behind a node would add nothing but large weights.
    const last = stops.length - 1;
    return last > 0 && Math.abs(stops[last].offset - stops[last - 1].offset) < 0.5
      ? stops.slice(0, last)
      : stops;
  });
  const isCentred = sides.every(
    (stops) => stops.length >= order / 2 && cut.isNode(stops[order / 2 - 1].point),
  );
  const line = [{ point: node, offset: 0 }];
  for (let step = 0; step < most; step++) for (const stops of sides) if (stops[step]) line.push(stops[step]);
  return line.slice(0, isCentred ? order + 1 : most);
}

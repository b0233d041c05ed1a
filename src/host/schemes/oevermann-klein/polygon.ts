// Convex polygons whose edges remember where they came from.

export type Point = readonly [x: number, y: number];

/** A vertex of an anticlockwise polygon, with the label of the edge that leaves it. */
export interface Vertex<Label> {
  readonly at: Point;
  readonly edge: Label;
}

/**
 * The half below (0) or above (1) zero along an axis; its new edge gets the label. Polygons that share an
 * edge cut it at exactly the same point, so an edge that lies along the cut is counted once.
 */
export function halve<Label>(
  polygon: readonly Vertex<Label>[],
  axis: number,
  half: number,
  label: Label,
): Vertex<Label>[] {
  const isKept = (point: Point): boolean => Number(point[axis] >= 0) === half;
  return polygon.flatMap((vertex, k) => {
    const [p, q] = [vertex.at, polygon[(k + 1) % polygon.length].at];
    if (isKept(p) === isKept(q)) return isKept(p) ? [vertex] : [];
    const across = (p[1 - axis] * q[axis] - q[1 - axis] * p[axis]) / (q[axis] - p[axis]);
    const at: Point = axis === 0 ? [0, across] : [across, 0];
    return isKept(p) ? [vertex, { at, edge: label }] : [{ at, edge: vertex.edge }];
  });
}

/** The area and the centroid. They are summed from the first vertex, so tiny polygons keep their digits. */
export function measure(polygon: readonly Vertex<unknown>[]): { area: number; centroid: Point } {
  const [x0, y0] = polygon[0].at;
  let [area, x, y] = [0, 0, 0];
  for (let k = 2; k < polygon.length; k++) {
    const [ax, ay] = [polygon[k - 1].at[0] - x0, polygon[k - 1].at[1] - y0];
    const [bx, by] = [polygon[k].at[0] - x0, polygon[k].at[1] - y0];
    const part = Math.abs(ax * by - ay * bx) / 2;
    area += part;
    x += (part * (ax + bx)) / 3;
    y += (part * (ay + by)) / 3;
  }
  return { area, centroid: area > 0 ? [x0 + x / area, y0 + y / area] : [x0, y0] };
}

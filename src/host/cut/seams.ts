// A part of no thickness is dropped as the seam of two shapes. A seam runs from boundary to boundary,
// so one that stops in the middle of a region was meant for a slit.
import { Neighbours } from '../geometry/neighbours.js';
import { formatPoint, indexAlong, type Grid } from '../grid.js';
import { HAIR, type Trace } from './edges.js';

/** In cells. */
const REACH = 2.5;
/** By dimension: the mean offset of the seam's other points, over their mean distance, at a free end. */
const ONE_SIDED: Record<number, number> = { 2: 0.85, 3: 0.55 };

export function slitWarnings(grid: Grid, { seams, edges }: Trace): string[] {
  if (seams.length === 0) return [];
  const placeOf = (edge: number): number[] =>
    [0, 1, 2].map((axis) => (axis < grid.dimension ? indexAlong(grid, edge % grid.size, axis) : 0));
  const crossed = [...edges]
    .filter(([, roots]) => roots.length !== 2 || roots[1] - roots[0] >= HAIR)
    .flatMap(([edge]) => placeOf(edge));
  const surface = new Neighbours(Float64Array.from(crossed), REACH);
  const places = seams.map(({ node, axis, fraction }) =>
    placeOf(node).map((index, a) => (a === axis ? index + fraction : index)),
  );
  const search = new Neighbours(Float64Array.from(places.flat()), REACH);

  const tip = places.find((place) => {
    const [x, y, z] = place;
    if (grid.cells.some((count, a) => place[a] < REACH || place[a] > count - REACH)) return false;
    if (crossed.length > 0 && surface.within(x, y, z, REACH) > 0) return false;
    const sum = [0, 0, 0];
    let distances = 0;
    for (let m = search.within(x, y, z, REACH) - 1; m >= 0; m--) {
      const offset = places[search.found[m]].map((other, a) => other - place[a]);
      offset.forEach((step, a) => (sum[a] += step));
      distances += Math.hypot(...offset);
    }
    return distances > 1 && Math.hypot(...sum) > ONE_SIDED[grid.dimension] * distances;
  });
  if (!tip) return [];
  const place = formatPoint(grid.spacing.map((h, a) => grid.origin[a] + tip[a] * h));
  return [`a slit that ends near ${place} has no width, and is left out. Make it 1e-3 cells wide`];
}

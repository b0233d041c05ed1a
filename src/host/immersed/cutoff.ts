// A function on the points of a cut grid that falls smoothly from 1 on one set of them to 0 on another.
import { forEachOnFace } from '../box/faces.js';
import type { CutGrid } from '../cut/cut-grid.js';

export function cutOff(cut: CutGrid, ones: readonly number[], zeros: readonly number[]): Float64Array {
  if (zeros.length === 0) return new Float64Array(cut.size).fill(1);
  const far = distancesTo(cut, zeros);
  const psi = distancesTo(cut, ones).map((near, point) => {
    const t = near === 0 ? 1 : far[point] / (near + far[point]);
    return t * t * (3 - 2 * t);
  });
  for (const point of zeros) psi[point] = 0;
  for (const point of ones) psi[point] = 1;
  return psi;
}

/** Along the lines of the grid, through all regions. */
function distancesTo(cut: CutGrid, sources: readonly number[]): Float64Array {
  const { grid, periodic } = cut;
  const distances = new Float64Array(cut.size).fill(Infinity);
  const lower = (node: number, distance: number): void => {
    if (distance < distances[node]) distances[node] = distance;
  };
  for (const point of sources)
    if (cut.isNode(point)) lower(point, 0);
    else {
      const { node, axis, fraction } = cut.crossingOf(point);
      lower(node, fraction * grid.spacing[axis]);
      lower(node + grid.strides[axis], (1 - fraction) * grid.spacing[axis]);
    }

  grid.strides.forEach((stride, axis) =>
    forEachOnFace(grid, axis, 0, (first) => {
      const [last, h] = [first + stride * grid.cells[axis], grid.spacing[axis]];
      const sweep = (): void => {
        for (let node = first; node < last; node += stride) lower(node + stride, distances[node] + h);
        for (let node = last; node > first; node -= stride) lower(node - stride, distances[node] + h);
      };
      sweep();
      if (!periodic[axis]) return;
      distances[first] = distances[last] = Math.min(distances[first], distances[last]);
      sweep();
    }),
  );

  for (let point = grid.size; point < cut.size; point++) {
    const { node, axis, fraction } = cut.crossingOf(point);
    distances[point] = (1 - fraction) * distances[node] + fraction * distances[node + grid.strides[axis]];
  }
  return distances;
}

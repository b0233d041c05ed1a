// The size of a net's surface and of what it encloses, from the polygon in each cell. Both are of second
// order, but that a sharp corner is cut off, which shortens the surface by part of a cell.
import type { Net } from './net.js';

type Sizes = [surface: number, enclosed: number];

/** In cells. `visited` is room for a byte to each point. */
export function measure(net: Net, visited: Uint8Array): Sizes {
  return net.lattice.dimension === 2 ? measureCurve(net) : measureSurface(net, visited);
}

function measureCurve(net: Net): Sizes {
  let [length, area] = [0, 0];
  for (let p = 0; p < net.count; p++) {
    // With the inside on the left.
    const q = net.link(p, net.across(p, 0), net.axis(p) === 0 ? net.signs[p] : -net.signs[p]);
    const dx = net.coordinate(q, 0) - net.coordinate(p, 0);
    const dy = net.coordinate(q, 1) - net.coordinate(p, 1);
    length += Math.sqrt(dx * dx + dy * dy);
    area += (net.coordinate(p, 0) + dx / 2) * dy;
  }
  return [length, area];
}

/** Each of the four cells around a point's edge has a bit in `visited`. */
function measureSurface(net: Net, visited: Uint8Array): Sizes {
  const { indices } = net;
  const cell = new Int32Array(3);
  const sideOf = (p: number, axis: number): number => (indices[3 * p + axis] === cell[axis] ? 1 : -1);
  let [area, volume] = [0, 0];
  visited.fill(0, 0, net.count);
  for (let p = 0; p < net.count; p++)
    for (let quadrant = 0; quadrant < 4; quadrant++) {
      if (visited[p] & (1 << quadrant)) continue;
      for (let a = 0; a < 3; a++) cell[a] = indices[3 * p + a];
      cell[net.across(p, 0)] -= quadrant & 1;
      cell[net.across(p, 1)] -= quadrant >> 1;
      const orientation = quadrant % 3 ? -net.signs[p] : net.signs[p];

      // A fan of triangles from p, whose last spoke is (x, y, z).
      let x = 0;
      let y = 0;
      let z = 0;
      for (let from = p, across = net.across(p, 0); ;) {
        const q = net.link(from, across, sideOf(from, across));
        if (q === p) break;
        visited[q] |=
          1 << ((sideOf(q, net.across(q, 0)) < 0 ? 1 : 0) + (sideOf(q, net.across(q, 1)) < 0 ? 2 : 0));
        const qx = net.coordinate(q, 0) - net.coordinate(p, 0);
        const qy = net.coordinate(q, 1) - net.coordinate(p, 1);
        const qz = net.coordinate(q, 2) - net.coordinate(p, 2);
        const shadow = y * qz - z * qy;
        area += Math.sqrt(shadow ** 2 + (z * qx - x * qz) ** 2 + (x * qy - y * qx) ** 2) / 2;
        volume += (orientation * shadow * (net.coordinate(p, 0) + (x + qx) / 3)) / 2;
        x = qx;
        y = qy;
        z = qz;
        across = 3 - net.axis(from) - across;
        from = q;
      }
    }
  return [area, volume];
}

// Integrals over the surfaces, regions and walls of a cut grid.
import type { CutGrid } from '../cut/cut-grid.js';
import { indexAlong } from '../grid.js';

const POWER = 6;

/**
 * The share of a crossing's own axis in a partition of unity in the normal (Beale, Ying and Wilson).
 * On a wall, the axis across it takes no part.
 */
export function shareOfAxis(cut: CutGrid, point: number, across = -1): number {
  const { axis, normal } = cut.crossingOf(point);
  const densities = cut.grid.spacing.map((h, a) => (a === across ? 0 : (normal[a] * h) ** POWER));
  return densities[axis] && densities[axis] / densities.reduce((sum, density) => sum + density);
}

/** The trapezoid rule's weight for a point's line along an axis; on a wall, within that wall. */
export function sectionOf(cut: CutGrid, point: number, axis: number, across = -1): number {
  const { grid, periodic } = cut;
  const node = cut.isNode(point) ? point : cut.crossingOf(point).node;
  let section = 1;
  for (let a = 0; a < grid.dimension; a++)
    if (a !== axis && a !== across)
      section *= grid.spacing[a] / (!periodic[a] && indexAlong(grid, node, a) % grid.cells[a] === 0 ? 2 : 1);
  return section;
}

/** The crossings along each axis are a trapezoid rule for the surface as a graph over the other axes. */
export function areaOf(cut: CutGrid, point: number): number {
  const { axis, normal } = cut.crossingOf(point);
  const share = shareOfAxis(cut, point);
  return share && (share * sectionOf(cut, point, axis)) / Math.abs(normal[axis]);
}

/** The volume between a surface and the face of the node's cell, along one arm; 0 if that is not cut. */
export function overhangOf(cut: CutGrid, node: number, axis: number, end: number, across = -1): number {
  if (cut.arm(node, axis, end) < cut.grid.size) return 0;
  const length = (cut.armLength(node, axis, end) - 0.5) * cut.grid.spacing[axis];
  return length * sectionOf(cut, node, axis, across);
}

/** A node's weight in a second-order rule for its region, or for its part of the wall across an axis. */
export function volumeOf(cut: CutGrid, node: number, across = -1): number {
  let volume = sectionOf(cut, node, across);
  if (cut.isPlain(node)) return volume;
  for (let axis = 0; axis < cut.grid.dimension; axis++)
    for (const end of [0, 1]) {
      const overhang = axis === across ? 0 : overhangOf(cut, node, axis, end, across);
      if (overhang !== 0) volume += overhang * shareOfAxis(cut, cut.arm(node, axis, end), across);
    }
  return volume;
}

/** A crossing point's weight in that rule. It has one only in a part too thin for a node to stand for it. */
export function sliverOf(cut: CutGrid, point: number): number {
  const { axis } = cut.crossingOf(point);
  const end = Number(point > cut.twin(point));
  if (cut.arm(point, axis, end) < cut.grid.size) return 0;
  const length = cut.armLength(point, axis, end) * cut.grid.spacing[axis];
  return (shareOfAxis(cut, point) * sectionOf(cut, point, axis) * length) / 2;
}

// The weights that give a field on a domain at the probes.
import { Interpolator, type Interpolant } from '../cut/interpolate.js';
import type { Domain } from '../embedded/domain.js';
import { formatPoint } from '../grid.js';
import { refuse } from '../problem/check.js';

/** A probe may miss the domain by this many cells, as one meant for its surface will. */
const SLACK = 0.05;

/** On the nodes inside alone: cubic away from the surface, and quadratic near it. */
export function probeWeights({ cut, grid }: Domain, probes: readonly (readonly number[])[]): Interpolant[] {
  const interpolator = new Interpolator(cut, 2, 'nodes');
  return probes.map((probe, p) => {
    const point = [0, 1, 2].map((axis) => probe[axis] ?? 0);
    const near = grid.spacing.flatMap((h, axis) =>
      [-SLACK, SLACK].map((shift) => point.with(axis, point[axis] + shift * h)),
    );
    const isInside = [point, ...near].some(([x, y, z]) => cut.regionAt(x, y, z) === 1);
    if (!isInside) refuse(`probes[${p}]`, `${formatPoint(probe)} is outside the geometry`);
    return (
      interpolator.at(point, 1) ??
      refuse(`probes[${p}]`, `no node inside is near ${formatPoint(probe)}; use more cells`)
    );
  });
}

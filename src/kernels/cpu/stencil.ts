import type { Step, Vector } from '../backend.js';
import type { BoxOperator } from '../box.js';
import { axisRecord } from './transform.js';
import { batchSize, type CpuWorkspace } from './workspace.js';

/** Nanoseconds for one node. */
export const STENCIL_COST = 0.8;

/** A polynomial in the axes' K. Bit a of an index says whether its term has K_a: 1, Kx, Ky, Kx Ky, ... */
export type Terms = readonly number[];

export function expand({ weights, shift, mass }: BoxOperator): Terms {
  let masses: Terms = [1];
  let terms: Terms = [shift];
  for (const weight of weights) {
    terms = [...terms, ...mix(-mass, terms, weight, masses)];
    masses = [...masses, ...times(-mass, masses)];
  }
  return terms;
}

export const times = (a: number, p: Terms): Terms => p.map((term) => a * term);
export const mix = (a: number, p: Terms, b: number, q: Terms): Terms =>
  p.map((term, i) => a * term + b * q[i]);

/** terms = within + coupling K_last, where both act within a slice. */
export function splitLast(terms: Terms): [within: Terms, coupling: Terms] {
  return [terms.slice(0, terms.length / 2), terms.slice(terms.length / 2)];
}

function record(
  workspace: CpuWorkspace,
  x: number,
  [a, ax, ay, axy]: Terms,
  [b, bx, by, bxy]: Terms,
  options: { sums?: 1; keep?: 0 | 1 },
): number {
  const deep = Number([ay, axy, by, bxy].some(Boolean));
  const mixed = Number([axy, bx, by, bxy].some(Boolean));
  return workspace.record('Stencil', { a, ax, ay, axy, b, bx, by, bxy, x, deep, mixed, ...options });
}

/** centre u_k + around (u_(k-1) + u_(k+1)), on slices u_k whose rows lie along the axis `x`. */
export function sliceStencil(workspace: CpuWorkspace, x: number, centre: Terms, around: Terms): number {
  // K is 2 less the sum of the neighbours.
  const inSums = ([one = 0, kx = 0, ky = 0, kxy = 0]: Terms): Terms => [
    one + 2 * (kx + ky) + 4 * kxy,
    -(kx + 2 * kxy),
    -(ky + 2 * kxy),
    kxy,
  ];
  return record(workspace, x, inSums(centre), inSums(around), { sums: 1 });
}

export function cpuStencil(
  workspace: CpuWorkspace,
  operator: BoxOperator,
  scale: number,
  x: Vector,
  keep: 0 | 1,
  y: Vector,
): Step {
  const [within, coupling] = splitLast(times(scale, expand(operator)));
  const axes = operator.axes.map((axis) => axisRecord(workspace, axis));
  const nodes = operator.axes[0].cells + 1;
  const batch = batchSize(STENCIL_COST * nodes);
  const job = workspace.record('StencilJob', {
    stencil: record(workspace, axes[0], within, coupling, { keep }),
    y: axes.length === 3 ? axes[1] : workspace.record('Axis', {}),
    z: axes.at(-1),
    source: workspace.address(x),
    target: workspace.address(y),
    batch,
  });
  return workspace.job('stencil', job, Math.ceil(y.length / nodes / batch), STENCIL_COST * y.length);
}

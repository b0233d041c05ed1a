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

/** centre u_k + around (u_(k-1) + u_(k+1) - pull u_k), on slices u_k whose rows lie along the axis `x`. */
export function stencilRecord(
  workspace: CpuWorkspace,
  x: number,
  centre: Terms,
  around: Terms,
  { pull = 0, keep = 0 } = {},
): number {
  const [a, ax, ay, axy] = centre;
  const [b, bx, by, bxy] = around;
  const deep = Number([ay, axy, by, bxy].some(Boolean));
  const mixed = Number([axy, bx, by, bxy].some(Boolean));
  return workspace.record('Stencil', { a, ax, ay, axy, b, bx, by, bxy, pull, x, deep, mixed, keep });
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
  const record = workspace.record('StencilJob', {
    stencil: stencilRecord(workspace, axes[0], within, times(-1, coupling), { pull: 2, keep }),
    y: axes.length === 3 ? axes[1] : workspace.record('Axis', {}),
    z: axes.at(-1),
    source: workspace.address(x),
    target: workspace.address(y),
    batch,
  });
  return workspace.job('stencil', record, Math.ceil(y.length / nodes / batch), STENCIL_COST * y.length);
}

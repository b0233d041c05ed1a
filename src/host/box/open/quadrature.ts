// The lattice Green function as a short sum of products of heat kernels. With H_a(t) as in heat.ts,
//
//     A^-1 = integral over t > 0 of exp(-shift t) H_x(t) H_y(t) H_z(t).
//
// The trapezoid rule in log t converges geometrically, but its tails are long. For small t the
// product is nearly a polynomial in t, and for large t it is t^(-open axes / 2) times nearly a
// polynomial in 1/t. So each tail is lumped onto a few nodes, by interpolation.
import { lagrangeWeights } from '../../linear/lagrange.js';
import type { Box } from '../box.js';

/** At infinite time, the kernel of an open axis is taken as 1, and `weight` makes up for it. */
export interface Term {
  readonly time: number;
  readonly weight: number;
}

/** exp(-SPENT) is below round-off. */
export const SPENT = 38;
const EULER_GAMMA = 0.5772156649015329;

/** Terms that sum to A^-1 within a few tens of `epsilon`, between any two nodes of the box. */
export function greenTerms(box: Box, epsilon: number): Term[] {
  const { shift, weights, mass } = box.operator;
  const digits = -Math.log(epsilon);
  const step = Math.PI ** 2 / (digits - 2);
  const nodes = Math.ceil(digits / 4);

  const fastest = weights.reduce((sum, weight) => sum + (4 * weight) / (1 - 4 * mass), shift);
  const early = 0.5 / fastest;
  const late = Math.max(...weights.map((weight, axis) => (4 * reach(box, axis) ** 2) / weight));

  const terms = earlyTerms(early, step, nodes, shift);
  let time = early * Math.exp(step);
  for (; time < late && shift * time < SPENT; time *= Math.exp(step))
    terms.push({ time, weight: step * time * Math.exp(-shift * time) });
  return shift * time < SPENT ? [...terms, ...lateTerms(box, time, step, nodes)] : terms;
}

/** The farthest that a node is from another, or from the mirror image of another, in cells. */
export function reach({ ends, grid }: Box, axis: number): number {
  const [lower, upper] = ends[axis];
  return (lower === upper ? 1 : 2) * grid.cells[axis];
}

/** The rule's nodes up to `last`, lumped onto equally spaced times. */
function earlyTerms(last: number, step: number, nodes: number, shift: number): Term[] {
  const weights = lump(nodes, step, (s) => step * s * last * Math.exp(-shift * s * last));
  return weights.map((weight, i) => ({ time: (last * i) / (nodes - 1), weight }));
}

/** The rule's nodes from `first` on, lumped onto equally spaced values of 1/t. */
function lateTerms(box: Box, first: number, step: number, nodes: number): Term[] {
  const { shift, weights } = box.operator;
  const open = weights.filter((_, axis) => box.ends[axis].includes('open'));
  const peak = (time: number): number =>
    open.reduce((product, w) => product / Math.sqrt(4 * Math.PI * w * time), 1);
  const weightAt = (time: number): number => step * time * peak(time) * Math.exp(-shift * time);

  let total = 0;
  if (shift > 0) for (let time = first; shift * time < SPENT; time *= Math.exp(step)) total += weightAt(time);
  else if (open.length === 2) {
    // The sum diverges. Ending it at this time leaves -log(r) / (2 pi), in the user's units of r.
    const logEnd = EULER_GAMMA - 2 * Math.log(2 * box.unit);
    total = peak(1) * (logEnd - Math.log(first) + step / 2);
  } else {
    // A geometric series. With one open axis it diverges too, and its formal sum leaves -|x| / 2.
    total = weightAt(first) / -Math.expm1((1 - open.length / 2) * step);
  }

  const [, ...lumped] = lump(nodes, step, (s) => weightAt(first / s));
  const terms = lumped.map((weight, i) => {
    const time = (first * (nodes - 1)) / (i + 1);
    return { time, weight: weight / peak(time) };
  });
  return [...terms, { time: Infinity, weight: lumped.reduce((rest, weight) => rest - weight, total) }];
}

/** Moves the weights at s = 1, exp(-step), exp(-2 step), ... onto equally spaced nodes of [0, 1]. */
function lump(nodes: number, step: number, weightAt: (s: number) => number): number[] {
  const weights = new Array<number>(nodes).fill(0);
  for (let depth = 0; depth < 2 * SPENT; depth += step) {
    const s = Math.exp(-depth);
    lagrangeWeights(nodes, s * (nodes - 1)).value.forEach((share, i) => (weights[i] += share * weightAt(s)));
  }
  return weights;
}

import {
  advanceShader,
  gramShader,
  normsShader,
  orthogonaliseShader,
  overlapsShader,
  projectShader,
} from '../../shaders/krylov.js';
import type { Shader } from '../../shaders/shader.js';
import { FAN_IN, sumShader } from '../../shaders/sum.js';
import { clearShader, updateShader } from '../../shaders/update.js';
import { sequence, type Step, type Vector } from '../backend.js';
import type { KrylovSpace } from '../vectors.js';
import type { GpuWorkspace } from './workspace.js';

export function gpuClear(workspace: GpuWorkspace, x: Vector): Step {
  return workspace.step(clearShader, { x }, { count: x.length });
}

export function gpuUpdate(workspace: GpuWorkspace, scale: number, x: Vector, keep: 0 | 1, y: Vector): Step {
  return workspace.step(updateShader, { x, y }, { count: y.length, scale, keep });
}

/** Where a reduction puts its sums. Both functions take the number of pairs in use. */
interface Sums {
  readonly into: Vector;
  rows(pairs: number): number;
  offset?(pairs: number): number;
  /** Whether to store the square roots. */
  readonly root?: boolean;
}

/** Every step is planned for each number of pairs, 0..capacity, and is indexed by it. */
export function gpuKrylovSpace(workspace: GpuWorkspace, size: number, capacity: number): KrylovSpace {
  const [residual, solution, direction, image] = [0, 1, 2, 3].map(() => workspace.vector(size));
  const [us, cs] = [0, 1].map(() => workspace.vector(size * capacity));
  const [overlaps, leftovers] = [0, 1].map(() => workspace.vector(capacity + 1));
  const gram = workspace.vector(3);
  const log = workspace.vector(3 * (capacity + 1));
  const arrays = { residual, solution, direction, image, us, cs, overlaps, gram };

  const counts = Array.from({ length: capacity + 1 }, (_, pairs) => pairs);
  const entrywise = counts.map((pairs) => ({ count: size, pairs }));
  const shorten = (terms: number): number => Math.ceil(terms / FAN_IN) || 1;
  const partials = [0, 1].map(() => workspace.vector(Math.max(capacity + 1, 3) * shorten(size)));

  /** The leaves, then levels of sums that pass between the two `partials` until one number is left of a row. */
  function reduction<Name extends string>(
    leaves: Shader<'terms' | 'parts' | 'pairs', Name | 'sums'>,
    operands: Record<NoInfer<Name>, Vector>,
    { into, rows, offset, root }: Sums,
  ): Step[] {
    let parts = shorten(size);
    const launches = counts.map((pairs) => ({ count: rows(pairs) * parts, terms: size, parts, pairs }));
    const levels = [workspace.plan(leaves, { ...operands, sums: partials[0] }, launches)];
    do {
      const terms = parts;
      parts = shorten(terms);
      const last = parts === 1;
      const [from, to] = levels.length % 2 ? partials : partials.toReversed();
      const launches = counts.map((pairs) => ({
        count: rows(pairs) * parts,
        terms,
        parts,
        offset: last && offset ? offset(pairs) : 0,
        root: last && root ? 1 : 0,
      }));
      levels.push(workspace.plan(sumShader, { partials: from, sums: last ? into : to }, launches));
    } while (parts > 1);
    return counts.map((pairs) => sequence(...levels.map((level) => level[pairs])));
  }

  const overlapsOf = (x: Vector, into: Vector): Step[] =>
    reduction<'cs' | 'x'>(overlapsShader, { cs, x }, { into, rows: (pairs) => pairs + 1 });
  const logNorms = (rows: number): Step[] =>
    reduction<'residual' | 'solution' | 'us'>(normsShader, arrays, {
      into: log,
      rows: () => rows,
      offset: (pairs) => 3 * pairs,
      root: true,
    });

  const projection = [
    overlapsOf(residual, overlaps),
    workspace.plan(projectShader, arrays, entrywise),
    logNorms(2),
  ];
  const extension = [
    overlapsOf(image, overlaps),
    workspace.plan(orthogonaliseShader, arrays, entrywise),
    overlapsOf(image, leftovers),
    workspace.plan(orthogonaliseShader, { ...arrays, overlaps: leftovers }, entrywise),
    reduction<'image' | 'residual'>(gramShader, arrays, { into: gram, rows: () => 3 }),
    workspace.plan(advanceShader, arrays, entrywise),
    logNorms(3).slice(1),
  ];

  function run(stages: Step[][], count: number, needed: number): void {
    if (needed > capacity) throw new RangeError(`The Krylov space holds ${capacity} pairs, not ${needed}.`);
    for (const steps of stages) steps[count]();
  }

  return {
    residual,
    solution,
    direction,
    image,
    log,
    project: (count) => run(projection, count, count),
    extend: (count) => run(extension, count, count + 1),
  };
}

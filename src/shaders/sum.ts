// Sums as trees, with no barriers: a thread adds a few terms, and further dispatches add the results.
import { shader, wgsl } from './shader.js';

/** The most terms that one thread adds. */
export const FAN_IN = 128;

/** Declares `sum`: the `term` in `i`, added over begin <= i < end in runs of eight to limit round-off. */
export function sumOf(term: string, begin: string, end: string, step = '1'): string {
  return wgsl`
    var sum = 0.0;
    for (var i = ${begin}; i < ${end};) {
      var part = 0.0;
      let stop = min(${end}, i + 8 * ${step});
      for (; i < stop; i += ${step}) { part += ${term}; }
      sum += part;
    }`;
}

/** A level of the trees shortens rows of `terms` numbers to rows of `parts` numbers. */
export const levelUniforms = { terms: 'u32', parts: 'u32' } as const;

/** Declares `sum` for `item`, from a `term` in `row` and `i`. Neighbouring threads read neighbouring terms. */
export function levelSum(term: string): string {
  return wgsl`
    let row = item / my.parts;
    ${sumOf(term, 'item - row * my.parts', 'my.terms', 'my.parts')}`;
}

/** Every level but the leaves. The last may take the square root, and so leave norms. */
export const sumShader = shader({
  name: 'sum',
  uniforms: { ...levelUniforms, offset: 'u32', root: 'u32' },
  arrays: { partials: ['read', 'f32'], sums: ['read_write', 'f32'] },
  code: wgsl`
    fn run(item: u32) {
      ${levelSum('partials[row * my.terms + i]')}
      sums[my.offset + item] = select(sum, sqrt(sum), my.root == 1);
    }`,
});

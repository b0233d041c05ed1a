import { shader, wgsl } from './shader.js';
import { sumOf } from './sum.js';

/**
 * A thread takes an entry of c. `counts` and the steps in each array are for c's three indices,
 * fastest first, and then for the index of the sum.
 */
export const gemmShader = shader({
  name: 'gemm',
  uniforms: { counts: 'vec4u', inA: 'vec4u', inB: 'vec4u', inC: 'vec4u', offsets: 'vec4u', keep: 'u32' },
  arrays: { a: ['read', 'f32'], b: ['read', 'f32'], c: ['read_write', 'f32'] },
  code: wgsl`
    fn run(item: u32) {
      let line = item / my.counts.x;
      let index = vec3u(item % my.counts.x, line % my.counts.y, line / my.counts.y);
      let steps = vec3u(dot(index, my.inA.xyz), dot(index, my.inB.xyz), dot(index, my.inC.xyz));
      let first = my.offsets.xyz + steps;
      ${sumOf('a[first.x + i * my.inA.w] * b[first.y + i * my.inB.w]', '0u', 'my.counts.w')}
      if (my.keep == 1) { sum += c[first.z]; }
      c[first.z] = sum;
    }`,
});

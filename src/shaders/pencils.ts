// Each line's own 2 x 2 matrix, or its transpose, on the pair of fields at each node.
import { shader, wgsl } from './shader.js';

export const mixShader = shader({
  name: 'mix two fields',
  uniforms: { lines: 'u32', transposed: 'u32' },
  arrays: { vectors: ['read', 'f32'], first: ['read_write', 'f32'], second: ['read_write', 'f32'] },
  code: wgsl`
    fn run(node: u32) {
      let at = node % my.lines + my.lines * vec4u(0, 1, 2, 3);
      let p = mat2x2f(vectors[at.x], vectors[at.z], vectors[at.y], vectors[at.w]);
      let pair = vec2f(first[node], second[node]);
      let mixed = select(p * pair, pair * p, my.transposed == 1);
      first[node] = mixed.x;
      second[node] = mixed.y;
    }`,
});

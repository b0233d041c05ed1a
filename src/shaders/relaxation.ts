import { shader, wgsl } from './shader.js';

/** A thread takes a row, and sets the entry of x that its first column names. */
export const relaxationShader = shader({
  name: 'relaxation',
  uniforms: { first: 'u32', width: 'u32' },
  arrays: {
    columns: ['read', 'u32'],
    weights: ['read', 'f32'],
    b: ['read', 'f32'],
    x: ['read_write', 'f32'],
  },
  code: wgsl`
    fn run(item: u32) {
      let row = my.first + item;
      let start = my.width * row;
      let own = columns[start];
      var sum = weights[start + row + my.width] * b[own];
      for (var i = start; i < start + my.width; i++) { sum += weights[i + row] * x[columns[i]]; }
      x[own] = sum;
    }`,
});

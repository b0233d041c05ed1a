import { shader, wgsl } from './shader.js';
import { sumOf } from './sum.js';

/** A thread takes a row, of block `owners[row]`. The threads of a block read the same entries of x. */
export const blocksShader = shader({
  name: 'blocks',
  uniforms: { width: 'u32', keep: 'u32' },
  arrays: {
    owners: ['read', 'u32'],
    columns: ['read', 'u32'],
    values: ['read', 'f32'],
    x: ['read', 'f32'],
    y: ['read_write', 'f32'],
  },
  code: wgsl`
    fn run(row: u32) {
      let firstValue = row * my.width;
      let firstColumn = owners[row] * my.width;
      ${sumOf('values[firstValue + i] * x[columns[firstColumn + i]]', '0u', 'my.width')}
      if (my.keep == 1) { sum += y[row]; }
      y[row] = sum;
    }`,
});

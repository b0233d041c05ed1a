import { shader, wgsl } from './shader.js';
import { sumOf } from './sum.js';

/** A thread takes a row. The host splits rows that are longer than `FAN_IN`. */
export const sparseShader = shader({
  name: 'sparse',
  uniforms: { keep: 'u32' },
  arrays: {
    starts: ['read', 'u32'],
    columns: ['read', 'u32'],
    values: ['read', 'f32'],
    targets: ['read', 'u32'],
    x: ['read', 'f32'],
    y: ['read_write', 'f32'],
  },
  code: wgsl`
    fn run(row: u32) {
      let end = starts[row + 1];
      ${sumOf('values[i] * x[columns[i]]', 'starts[row]', 'end')}
      let place = targets[row];
      if (my.keep == 1) { sum += y[place]; }
      y[place] = sum;
    }`,
});

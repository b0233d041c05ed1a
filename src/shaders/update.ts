import { shader, wgsl } from './shader.js';

export const updateShader = shader({
  name: 'update',
  uniforms: { scale: 'f32', keep: 'u32' },
  arrays: { x: ['read', 'f32'], y: ['read_write', 'f32'] },
  code: wgsl`
    fn run(i: u32) {
      var value = my.scale * x[i];
      if (my.keep == 1) { value += y[i]; }
      y[i] = value;
    }`,
});

/** A dispatch, because the encoder's own clear would end the compute pass. */
export const clearShader = shader({
  name: 'clear',
  uniforms: {},
  arrays: { x: ['read_write', 'f32'] },
  code: wgsl`fn run(i: u32) { x[i] = 0; }`,
});

export const multiplyShader = shader({
  name: 'multiply',
  uniforms: {},
  arrays: { factors: ['read', 'f32'], field: ['read_write', 'f32'] },
  code: wgsl`fn run(i: u32) { field[i] *= factors[i]; }`,
});

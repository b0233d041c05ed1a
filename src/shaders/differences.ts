import { shader, wgsl } from './shader.js';

/** A thread takes a node. `fields` holds the arrays of coefficients, one after another. */
export const differencesShader = shader({
  name: 'differences',
  uniforms: { taps: 'u32', hasDiagonal: 'u32' },
  arrays: {
    weights: ['read', 'f32'],
    diagonal: ['read', 'f32'],
    fields: ['read', 'f32'],
    // A tap's offset, where its shifted coefficients start, and whether it has any.
    places: ['read', 'vec4i'],
    scales: ['read', 'f32'],
    x: ['read', 'f32'],
    y: ['read_write', 'f32'],
  },
  code: wgsl`
    fn run(i: u32) {
      let weight = weights[i];
      if (weight == 0) { return; }
      let centre = x[i];
      var sum = 0f;
      for (var tap = 0u; tap < my.taps; tap++) {
        let place = places[tap];
        var factor = scales[tap];
        if (place.z == 1) { factor *= fields[i32(i) + place.y]; }
        sum += factor * (centre - x[i32(i) + place.x]);
      }
      sum *= weight;
      if (my.hasDiagonal == 1) { sum += diagonal[i] * centre; }
      y[i] = sum;
    }`,
});

// The pairs (u_j, c_j) lie one after another in `us` and `cs`, and `pairs` of them are in use.
import { shader, wgsl } from './shader.js';
import { levelSum, levelUniforms } from './sum.js';

const leafUniforms = { ...levelUniforms, pairs: 'u32' } as const;

/** The leaves of c_j . x for each pair, and in one row more of x . x. */
export const overlapsShader = shader({
  name: 'overlaps',
  uniforms: leafUniforms,
  arrays: { cs: ['read', 'f32'], x: ['read', 'f32'], sums: ['read_write', 'f32'] },
  code: wgsl`
    fn term(row: u32, i: u32) -> f32 {
      if (row < my.pairs) { return cs[row * my.terms + i] * x[i]; }
      return x[i] * x[i];
    }

    fn run(item: u32) {
      ${levelSum('term(row, i)')}
      sums[item] = sum;
    }`,
});

/** The leaves of the Gram matrix of image and residual: w . w, w . r and r . r. */
export const gramShader = shader({
  name: 'gram',
  uniforms: leafUniforms,
  arrays: { image: ['read', 'f32'], residual: ['read', 'f32'], sums: ['read_write', 'f32'] },
  code: wgsl`
    fn term(row: u32, i: u32) -> f32 {
      let w = image[i];
      let r = residual[i];
      return select(w, r, row == 2) * select(r, w, row == 0);
    }

    fn run(item: u32) {
      ${levelSum('term(row, i)')}
      sums[item] = sum;
    }`,
});

/** The leaves of a row of the log: the squares of residual, solution and the latest u. */
export const normsShader = shader({
  name: 'norms',
  uniforms: leafUniforms,
  arrays: {
    residual: ['read', 'f32'],
    solution: ['read', 'f32'],
    us: ['read', 'f32'],
    sums: ['read_write', 'f32'],
  },
  code: wgsl`
    fn term(row: u32, i: u32) -> f32 {
      var entry = select(residual[i], solution[i], row == 1);
      if (row == 2) { entry = us[(my.pairs - 1) * my.terms + i]; }
      return entry * entry;
    }

    fn run(item: u32) {
      ${levelSum('term(row, i)')}
      sums[item] = sum;
    }`,
});

const basis = { overlaps: ['read', 'f32'], us: ['read', 'f32'], cs: ['read', 'f32'] } as const;

/** Entry i of sum_j overlaps[j] (u_j, c_j). */
const combination = wgsl`
  fn combination(i: u32) -> vec2f {
    var sum = vec2f();
    for (var j = 0u; j < my.pairs; j++) { sum += overlaps[j] * vec2f(us[j * my.count + i], cs[j * my.count + i]); }
    return sum;
  }`;

export const projectShader = shader({
  name: 'project',
  uniforms: { pairs: 'u32' },
  arrays: {
    ...basis,
    residual: ['read_write', 'f32'],
    solution: ['read_write', 'f32'],
    direction: ['read_write', 'f32'],
  },
  code: wgsl`
    ${combination}

    fn run(i: u32) {
      let known = combination(i);
      solution[i] = known.x;
      residual[i] -= known.y;
      direction[i] = residual[i];
    }`,
});

export const orthogonaliseShader = shader({
  name: 'orthogonalise',
  uniforms: { pairs: 'u32' },
  arrays: { ...basis, direction: ['read_write', 'f32'], image: ['read_write', 'f32'] },
  code: wgsl`
    ${combination}

    fn run(i: u32) {
      let known = combination(i);
      direction[i] -= known.x;
      image[i] -= known.y;
    }`,
});

/** Normalises the new pair, stores it, and steps along it. `overlaps` are from before orthogonalisation. */
export const advanceShader = shader({
  name: 'advance',
  uniforms: { pairs: 'u32' },
  arrays: {
    overlaps: ['read', 'f32'],
    gram: ['read', 'f32'],
    image: ['read', 'f32'],
    us: ['read_write', 'f32'],
    cs: ['read_write', 'f32'],
    residual: ['read_write', 'f32'],
    solution: ['read_write', 'f32'],
    direction: ['read_write', 'f32'],
  },
  code: wgsl`
    // What is left of the image counts as nothing if it is round-off, or if its squares underflow.
    const ROUND_OFF = 1e-6;
    const UNDERFLOW = 1e-30;
    const STALL = 0.3;

    fn run(i: u32) {
      let vanished = gram[0] <= max(ROUND_OFF * ROUND_OFF * overlaps[my.pairs], UNDERFLOW);
      let scale = select(inverseSqrt(gram[0]), 0, vanished);
      let u = scale * direction[i];
      let c = scale * image[i];
      let a = scale * gram[1];
      us[my.pairs * my.count + i] = u;
      cs[my.pairs * my.count + i] = c;
      solution[i] += a * u;
      residual[i] -= a * c;
      direction[i] = select(residual[i], c, a * a < STALL * STALL * gram[2]);
    }`,
});

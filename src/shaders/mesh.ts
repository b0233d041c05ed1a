// Between sorted points and a grid, a slice of the points at a time. A point's cell is minus its first
// node, and its offset is the window's t.
import { shader, unroll, wgsl, type Shader } from './shader.js';

/** The neighbouring points that a thread adds in f32, for as long as they share a cell. */
export const RUN = 16;

/** The slice's points, and the grid. An axis that the grid lacks has no cells. */
const uniforms = { begin: 'u32', end: 'u32', cells: 'vec4u', periodic: 'vec4u' } as const;
type Uniform = keyof typeof uniforms;

/** Nodes past an end fold back on unknowns. Those on a wall have no weight, so any unknown will do. */
const folding = wgsl`
  fn fold(axis: u32, node: i32) -> u32 {
    let n = i32(my.cells[axis]);
    let wrapped = node + select(0, n, node < 0) - select(0, n, node >= n);
    let mirrored = clamp(n - abs(n - abs(node)), 1, n - 1);
    return u32(select(mirrored, wrapped, my.periodic[axis] == 1));
  }

  fn parity(axis: u32, node: i32) -> f32 {
    return select(f32(sign(node) * sign(i32(my.cells[axis]) - node)), 1.0, my.periodic[axis] == 1);
  }

  fn stride(axis: u32) -> u32 {
    return select(1, my.cells.x + 1, axis > 0) * select(1, my.cells.y + 1, axis > 1);
  }`;

/** weights[point][axis][i] <- the window's value and slope, with the sign of the odd continuation. */
export const weightsShader = shader({
  name: 'weights',
  uniforms: { ...uniforms, dimension: 'u32', width: 'u32', degree: 'u32' },
  arrays: {
    keys: ['read', 'vec4i'],
    offsets: ['read', 'vec4u'],
    coefficients: ['read', 'vec2f'],
    weights: ['read_write', 'vec2f'],
  },
  code: wgsl`
    ${folding}

    fn run(item: u32) {
      let i = item % my.width;
      let axis = item / my.width % my.dimension;
      let key = keys[my.begin + item / (my.width * my.dimension)];
      let u = f32(bitcast<i32>(offsets[key.w][axis] ^ 0x80000000)) * 0x1p-31f;
      var weight = vec2f();
      for (var j = my.degree + 1; j > 0; j--) { weight = weight * u + coefficients[(j - 1) * my.width + i]; }
      weights[item] = parity(axis, i32(i) - key[axis]) * weight;
    }`,
});

/**
 * A thread takes a run of points, and one line of their stencils along the last axis: neighbouring
 * threads touch neighbouring nodes, and all have the same work however the points crowd. The sums are
 * 64-bit integers, in two words, so the order in which the threads arrive does not matter.
 */
export function spreadShader(
  dimension: number,
  width: number,
): Shader<Uniform, 'keys' | 'strengths' | 'weights' | 'low' | 'high'> {
  const last = dimension - 1;
  const lines = width ** last;
  return shader({
    name: `spread ${dimension} ${width}`,
    uniforms,
    arrays: {
      keys: ['read', 'vec4i'],
      strengths: ['read', 'vec4f'],
      weights: ['read', 'vec2f'],
      low: ['read_write', 'atomic<u32>'],
      high: ['read_write', 'atomic<i32>'],
    },
    code: wgsl`
      ${folding}

      fn add(node: u32, value: f32) {
        let upper = round(value * 0x1p-32f);
        let lower = i32(round(value - upper * 0x1p32f));
        let before = atomicAdd(&low[node], u32(lower));
        let carry = i32(upper) + i32(before + u32(lower) < before) - i32(lower < 0);
        if (carry != 0) { atomicAdd(&high[node], carry); }
      }

      fn run(item: u32) {
        let line = vec2u(item % ${width}, item / ${width} % ${width});
        let begin = my.begin + item / ${lines} * ${RUN};
        let end = min(begin + ${RUN}, my.end);
        ${unroll(width, (i) => `var sum${i} = 0.0;`)}
        var key = keys[begin];
        for (var point = begin; point < end; point++) {
          let row = (point - my.begin) * ${dimension * width};
          let strength = strengths[key.w];
          // The factors of the value and of the slope along the last axis.
          var factors = vec2f(strength.w, strength[${last}]);
          var product = 1.0;
          ${unroll(
            last,
            (axis) => `{
              let weight = weights[row + ${axis * width} + line[${axis}]];
              factors *= weight.x;
              factors.x += strength[${axis}] * weight.y * product;
              product *= weight.x;
            }`,
          )}
          ${unroll(width, (i) => `sum${i} += dot(factors, weights[row + ${last * width + i}]);`)}

          let first = -key.xyz;
          key = keys[min(point + 1, end - 1)];
          if (point + 1 < end && all(first == -key.xyz)) { continue; }
          var base = 0u;
          ${unroll(last, (axis) => `base += stride(${axis}) * fold(${axis}, first[${axis}] + i32(line[${axis}]));`)}
          ${unroll(
            width,
            (i) =>
              `add(base + stride(${last}) * fold(${last}, first[${last}] + ${i}), sum${i}); sum${i} = 0;`,
          )}
        }
      }`,
  });
}

/** The integers count units of 2^-FRACTION_BITS. */
export const FRACTION_BITS = 50;

/** From integers, whose low words are in the field itself, to `scale` times the reals that they stand for. */
export const realsShader = shader({
  name: 'reals',
  uniforms: { scale: 'f32' },
  arrays: { high: ['read', 'i32'], field: ['read_write', 'i32'] },
  code: wgsl`
    fn run(node: u32) {
      // With the low word taken as signed, the two parts cannot cancel.
      let lower = field[node];
      let value = f32(high[node] + i32(lower < 0)) * 0x1p32f + f32(lower);
      field[node] = bitcast<i32>(my.scale * ldexp(value, -${FRACTION_BITS}));
    }`,
});

/** A thread takes a point, and sums one axis at a time. */
export function interpolateShader(
  dimension: number,
  width: number,
): Shader<Uniform, 'keys' | 'weights' | 'field' | 'results'> {
  /** Declares `sum<axis>`, over the axes up to this one from `base<axis>`: the gradient, and then the value. */
  const sumAlong = (axis: number): string =>
    axis === 0
      ? `var line = vec2f();
        ${unroll(width, (i) => `line += weight${i} * field[base0 + node${i}];`)}
        let sum0 = vec4f(line.y, 0, 0, line.x);`
      : `var sum${axis} = vec4f();
        for (var i = 0u; i < ${width}; i++) {
          let base${axis - 1} = base${axis} + stride(${axis}) * fold(${axis}, i32(i) - key[${axis}]);
          ${sumAlong(axis - 1)}
          let weight = weights[row + ${axis * width} + i];
          sum${axis} += weight.x * sum${axis - 1};
          sum${axis}[${axis}] += weight.y * sum${axis - 1}.w;
        }`;
  const last = dimension - 1;
  return shader({
    name: `interpolate ${dimension} ${width}`,
    uniforms,
    arrays: {
      keys: ['read', 'vec4i'],
      weights: ['read', 'vec2f'],
      field: ['read', 'f32'],
      results: ['read_write', 'f32'],
    },
    code: wgsl`
      ${folding}

      fn run(item: u32) {
        let key = keys[my.begin + item];
        let row = item * ${dimension * width};
        ${unroll(width, (i) => `let weight${i} = weights[row + ${i}]; let node${i} = fold(0, ${i} - key.x);`)}
        let base${last} = 0u;
        ${sumAlong(last)}
        let place = key.w * ${dimension + 1};
        results[place] = sum${last}.w;
        ${unroll(dimension, (axis) => `results[place + ${axis + 1}] = sum${last}[${axis}];`)}
      }`,
  });
}

/** On each axis, node k takes the factor at min(k, turn - k), if that is kept. An axis that the grid lacks has one node. */
export const multiplyEvenShader = shader({
  name: 'multiply even',
  uniforms: { nodes: 'vec4u', turns: 'vec4u', kept: 'vec4u' },
  arrays: { factors: ['read', 'f32'], field: ['read_write', 'f32'] },
  code: wgsl`
    fn run(i: u32) {
      let node = vec3u(i, i / my.nodes.x, i / (my.nodes.x * my.nodes.y)) % my.nodes.xyz;
      let at = min(node, my.turns.xyz - node);
      if (all(at < my.kept.xyz)) {
        field[i] *= factors[at.x + my.kept.x * (at.y + my.kept.y * at.z)];
      } else {
        field[i] = 0;
      }
    }`,
});

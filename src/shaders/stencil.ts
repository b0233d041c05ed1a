// A is built up an axis at a time. With (P, A) = (1, shift) before the first, each axis makes
//   P <- M P,  A <- M A + weight K P.
// K is a sum of differences, so a constant cancels exactly, however small the shift is.
import { shader, unroll, wgsl, type Shader } from './shader.js';

type Uniform = 'cells' | 'strides' | 'first' | 'last' | 'periodic' | 'weights' | 'shift' | 'mass' | 'keep';

/** `compact` says that the mass is not 0: the stencil then fills a cube, not a star. */
export function stencilShader(dimension: number, compact: boolean): Shader<Uniform, 'x' | 'y'> {
  const axis = (d: number): string => wgsl`
    fn through${d + 1}(node: u32, down: vec4u, up: vec4u) -> vec2f {
      let centre = through${d}(node, down, up);
      #if ${compact}
      let k = (centre - through${d}(node + down[${d}], down, up)) + (centre - through${d}(node + up[${d}], down, up));
      return centre - my.mass * k + vec2f(0, my.weights[${d}] * k.x);
      #else
      let k = (centre.x - x[node + down[${d}]]) + (centre.x - x[node + up[${d}]]);
      return centre + vec2f(0, my.weights[${d}] * k);
      #endif
    }`;

  return shader({
    name: `stencil ${dimension}D${compact ? ' compact' : ''}`,
    uniforms: {
      cells: 'vec4u',
      strides: 'vec4u',
      first: 'vec4u',
      last: 'vec4u',
      periodic: 'vec4u',
      weights: 'vec4f',
      shift: 'f32',
      mass: 'f32',
      keep: 'u32',
    },
    arrays: { x: ['read', 'f32'], y: ['read_write', 'f32'] },
    code: wgsl`
      // (P x, A x) at the node, after as many axes as the name says.
      fn through0(node: u32, down: vec4u, up: vec4u) -> vec2f { return x[node] * vec2f(1, my.shift); }
      ${unroll(dimension, axis)}

      fn run(node: u32) {
        var at = vec4u();
        var rest = node;
        ${unroll(dimension - 1, (d) => `at[${d}] = rest % (my.cells[${d}] + 1); rest /= my.cells[${d}] + 1;`)}
        at[${dimension - 1}] = rest;
        if (any(at < my.first) || any(at > my.last)) {
          y[node] = 0;
          return;
        }

        // Past an end, the neighbour is the mirror image, or the other end of a periodic axis.
        let wraps = my.periodic == vec4u(1);
        let below = select(at - 1, select(vec4u(1), my.last, wraps), at == vec4u(0));
        let above = select(at + 1, select(at - 1, vec4u(0), wraps), at + my.periodic == my.cells);
        // Offsets are modulo 2^32.
        var value = through${dimension}(node, (below - at) * my.strides, (above - at) * my.strides).y;
        if (my.keep == 1) { value += y[node]; }
        y[node] = value;
      }`,
  });
}

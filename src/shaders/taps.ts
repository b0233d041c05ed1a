// A real transform is pack, complex FFT, unpack. Packing and unpacking take two numbers each, by
// tables of taps, so no shader knows which transform it does. Both transform shaders use these pieces.
import { wgsl } from './shader.js';

/** Lines along the middle index of [outer][nodes][inner]. Points from `packed` on are zeros. */
export const lineUniforms = { lines: 'u32', nodes: 'u32', inner: 'u32', packed: 'u32' } as const;

export const lineTools = wgsl`
  // A negative index stands for a zero, and is not read.
  struct Taps { index: vec2i, first: vec2f, second: vec2f }

  // The index in the field of the line's node 0. Its other nodes follow at steps of my.inner.
  fn origin(line: u32) -> u32 {
    return line + line / my.inner * my.inner * (my.nodes - 1);
  }

  // The line and the place on it, in an order that makes consecutive items neighbours in the field.
  fn locate(item: u32, lines: u32, places: u32) -> vec2u {
    let divisor = select(lines, places, my.inner == 1);
    let slow = item / divisor;
    let fast = item - slow * divisor;
    return select(vec2u(fast, slow), vec2u(slow, fast), my.inner == 1);
  }`;

/** Declares `point`: complex point `m`, packed by `table` from the reals that `real` fetches. */
export function pack(table: string, real: (index: string) => string): string {
  return wgsl`
    var point = vec2f();
    if (m < my.packed) {
      let taps = ${table}[m];
      if (taps.index.x >= 0) { point += taps.first * ${real('u32(taps.index.x)')}; }
      if (taps.index.y >= 0) { point += taps.second * ${real('u32(taps.index.y)')}; }
    }`;
}

/** Declares `value`: real `k`, unpacked by `table` from the points that `point` fetches. */
export function unpack(table: string, point: (index: string) => string): string {
  return wgsl`
    let taps = ${table}[k];
    var value = 0.0;
    if (taps.index.x >= 0) { value += dot(taps.first, ${point('u32(taps.index.x)')}); }
    if (taps.index.y >= 0) { value += dot(taps.second, ${point('u32(taps.index.y)')}); }`;
}

/** The eigenvalue of mode k on a line is lineSymbols[line] . modeSymbols[k]. */
export const symbolArrays = { lineSymbols: ['read', 'vec2f'], modeSymbols: ['read', 'vec2f'] } as const;

/** The mode of eigenvalue 0, the mean of a singular problem, is dropped. */
export const divide = wgsl`
  fn divide(value: f32, line: u32, k: u32) -> f32 {
    let eigenvalue = dot(lineSymbols[line], modeSymbols[k]);
    return select(value / eigenvalue, 0, eigenvalue == 0);
  }`;

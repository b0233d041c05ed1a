// Points in the order of their cells. A key is a vec4i: the cell, and then the point's index. No two
// keys are equal, so the order is unique, and there is no table of cells: any bounding box will do.
import { shader, wgsl } from './shader.js';

/** The sorted runs that one pass merges. */
export const WAYS = 4;

/** Defines `rank(key, begin, end)`: the first place in a sorted run of `keys` that does not precede the key. */
export function rankIn(keys: string): string {
  return wgsl`
    // By z, y, x and index: a difference on one outweighs all that follow.
    fn precedes(a: vec4i, b: vec4i) -> bool {
      return dot(vec4i(a > b) - vec4i(a < b), vec4i(2, 4, 8, 1)) < 0;
    }

    fn rank(key: vec4i, begin: u32, end: u32) -> u32 {
      var low = begin;
      var high = end;
      while (low < high) {
        let middle = (low + high) / 2;
        if (precedes(${keys}[middle], key)) { low = middle + 1; } else { high = middle; }
      }
      return low;
    }`;
}

/** A key's place in the merged run is the sum of its ranks in the runs of `length` keys that make it up. */
export const mergeShader = shader({
  name: 'merge',
  uniforms: { length: 'u32' },
  arrays: { runs: ['read', 'vec4i'], merged: ['read_write', 'vec4i'] },
  code: wgsl`
    ${rankIn('runs')}

    fn run(i: u32) {
      let key = runs[i];
      let own = i / my.length;
      let first = own - own % ${WAYS};
      var place = i - (own - first) * my.length;
      for (var other = 1u; other < ${WAYS}; other++) {
        let begin = (first + (own + other) % ${WAYS}) * my.length;
        place += rank(key, begin, min(begin + my.length, my.count)) - begin;
      }
      merged[place] = key;
    }`,
});

/** A pass of a prefix sum: from sums of the last `length` numbers to sums of `WAYS` times as many. */
export const scanShader = shader({
  name: 'scan',
  uniforms: { length: 'u32' },
  arrays: { runs: ['read', 'u32'], merged: ['read_write', 'u32'] },
  code: wgsl`
    fn run(i: u32) {
      var sum = 0u;
      for (var k = 0u; k < ${WAYS} && k * my.length <= i; k++) { sum += runs[i - k * my.length]; }
      merged[i] = sum;
    }`,
});

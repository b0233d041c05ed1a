// A target's candidates are the sources in the cells around its own: a few rows of three cells, each
// a range of the sorted sources. They are cut into shares, so that no thread has much more to do than
// another, and the shares of all targets are numbered by a prefix sum, `ends`.
import { shader, unroll, wgsl, type Shader } from './shader.js';
import { rankIn } from './sort.js';

/** The most candidates in a share. */
export const SHARE = 512;
/** Terms are added in runs, to limit round-off. A run has as many as a word has bits. */
const RUN = 32;

/** A launch takes the shares from `begin` on. Targets are counted in their sorted order. */
const uniforms = { begin: 'u32', sources: 'u32', targets: 'u32', own: 'u32', dimension: 'u32' } as const;
type Uniform = keyof typeof uniforms;

const rows = wgsl`
  ${rankIn('sourceKeys')}

  fn rowCount() -> i32 { return vec3i(1, 3, 9)[my.dimension - 1]; }

  // The target's own row is the first, so that fewer dimensions have fewer rows.
  fn rowShift(row: i32) -> vec3i { return vec3i(0, (row + 1) % 3 - 1, (row / 3 + 1) % 3 - 1); }

  fn rowRange(middle: vec3i) -> vec2u {
    return vec2u(
      rank(vec4i(middle.x - 1, middle.yz, 0), 0, my.sources),
      rank(vec4i(middle.x + 2, middle.yz, 0), 0, my.sources),
    );
  }`;

const shares = wgsl`
  // The gradient and then the value; and the sources that were too close.
  struct Sum { field: vec4f, close: f32 }

  fn ownerOf(share: u32) -> u32 {
    var low = 0u;
    var high = my.targets - 1;
    while (low < high) {
      let middle = (low + high) / 2;
      if (ends[middle] <= share) { low = middle + 1; } else { high = middle; }
    }
    return low;
  }

  fn firstShare(owner: u32) -> u32 { return select(0, ends[max(owner, 1) - 1], owner > 0); }`;

/** A point of index `wanted` or more is no target. Every target has a share, so its sums get written. */
export const sharesShader = shader({
  name: 'shares',
  uniforms: { ...uniforms, wanted: 'u32' },
  arrays: { sourceKeys: ['read', 'vec4i'], targetKeys: ['read', 'vec4i'], counts: ['read_write', 'u32'] },
  code: wgsl`
    ${rows}

    fn run(i: u32) {
      let key = targetKeys[i];
      if (u32(key.w) >= my.wanted) { counts[i] = 0; return; }
      var candidates = 0u;
      for (var row = 0; row < rowCount(); row++) {
        let range = rowRange(key.xyz + rowShift(row));
        candidates += range.y - range.x;
      }
      counts[i] = max(1, (candidates + ${SHARE - 1}) / ${SHARE});
    }`,
});

export type PairsShader = Shader<
  Uniform | 'binades' | 'bits',
  'sourceKeys' | 'sourceOffsets' | 'strengths' | 'targetKeys' | 'targetOffsets' | 'ends' | 'table' | 'sums'
>;

/** A thread sums a share. */
export function pairsShader(degree: number): PairsShader {
  return shader({
    name: `pairs ${degree}`,
    uniforms: { ...uniforms, binades: 'u32', bits: 'u32' },
    arrays: {
      sourceKeys: ['read', 'vec4i'],
      sourceOffsets: ['read', 'vec4u'],
      strengths: ['read', 'vec4f'],
      targetKeys: ['read', 'vec4i'],
      targetOffsets: ['read', 'vec4u'],
      ends: ['read', 'u32'],
      table: ['read', 'vec4f'],
      sums: ['read_write', 'Sum'],
    },
    code: wgsl`
      ${rows}
      ${shares}

      // From a source to the target, whose cell is given in y and z relative to the source's row. The
      // offsets' difference is exact, and wraps to within half a cell: a small one keeps its digits.
      fn separation(cell: vec3i, offset: vec3u, source: u32) -> vec3f {
        let other = sourceOffsets[sourceKeys[source].w].xyz;
        let wrapped = bitcast<vec3i>(offset - other);
        let whole = cell - vec3i(sourceKeys[source].x, 0, 0) + vec3i(wrapped < vec3i()) - vec3i(offset < other);
        return vec3f(whole) + vec3f(wrapped) * 0x1p-32f;
      }

      // F, 2 F' and 4 F'', from the bits of s less those of the table's least s.
      fn radial(bits: u32) -> vec3f {
        let first = (bits >> (23 - my.bits)) * ${degree + 1};
        let t = f32(bits << (9 + my.bits)) * 0x1p-32f;
        var f = table[first + ${degree}].xyz;
        ${unroll(degree, (j) => `f = f * t + table[first + ${degree - 1 - j}].xyz;`)}
        return f;
      }

      fn run(item: u32) {
        let share = my.begin + item;
        if (share >= ends[my.targets - 1]) { return; }
        let owner = ownerOf(share);
        let key = targetKeys[owner];
        let offset = targetOffsets[key.w].xyz;
        let itself = select(-1, key.w, my.own == 1);
        let least = (127 - my.binades) << 23;

        var sum = Sum();
        var skip = (share - firstShare(owner)) * ${SHARE};
        var left = ${SHARE}u;
        for (var row = 0; row < rowCount() && left > 0; row++) {
          let shift = rowShift(row);
          let range = rowRange(key.xyz + shift);
          var j = min(range.x + skip, range.y);
          let end = min(j + left, range.y);
          skip -= j - range.x;
          left -= end - j;
          let cell = vec3i(key.x, -shift.yz);
          for (; j < end; j += ${RUN}) {
            // Most candidates are out of range. Sifting them first keeps the threads of a group in step.
            var near = 0u;
            for (var k = 0u; k < min(${RUN}, end - j); k++) {
              let d = separation(cell, offset, j + k);
              near |= u32(dot(d, d) < 1) << k;
            }
            var part = vec4f();
            for (; near != 0; near &= near - 1) {
              let source = j + firstTrailingBit(near);
              let index = sourceKeys[source].w;
              let d = separation(cell, offset, source);
              // Compilers need not round this as they did in the sieve.
              let bits = min(bitcast<u32>(dot(d, d)), bitcast<u32>(1f) - 1);
              if (bits < least) { sum.close += f32(index != itself); continue; }
              let f = radial(bits - least);
              let strength = strengths[index];
              // The value, and the factor of d in the gradient.
              let terms = strength.w * f.xy - dot(strength.xyz, d) * f.yz;
              part += vec4f(terms.y * d - f.y * strength.xyz, terms.x);
            }
            sum.field += part;
          }
        }
        sums[item] = sum;
      }`,
  });
}

/** The first of a target's shares in a launch adds up the rest, and what an earlier launch left. */
export const totalsShader = shader({
  name: 'totals',
  uniforms,
  arrays: {
    targetKeys: ['read', 'vec4i'],
    ends: ['read', 'u32'],
    sums: ['read', 'Sum'],
    results: ['read_write', 'f32'],
  },
  code: wgsl`
    ${shares}

    fn run(item: u32) {
      let share = my.begin + item;
      if (share >= ends[my.targets - 1]) { return; }
      let owner = ownerOf(share);
      let resumed = share != firstShare(owner);
      if (resumed && item > 0) { return; }

      var total = Sum();
      let end = min(ends[owner] - my.begin, my.count);
      for (var j = item; j < end;) {
        var part = vec4f();
        for (let stop = min(j + ${RUN}, end); j < stop; j++) {
          part += sums[j].field;
          total.close += sums[j].close;
        }
        total.field += part;
      }
      let place = u32(targetKeys[owner].w) * (my.dimension + 2);
      for (var c = 0u; c < my.dimension + 2; c++) {
        var value = select(total.close, total.field[(c + 3) % 4], c <= my.dimension);
        if (resumed) { value += results[place + c]; }
        results[place + c] = value;
      }
    }`,
});

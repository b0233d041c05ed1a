// The transform with no barriers: a dispatch for each stage, through scratch in device memory. It
// takes a batch of `lines` lines from `firstLine` on. Sizes are uniforms, so a few shaders serve all.
// The scratch is [line][point] where the field's lines are contiguous, and [point][line] otherwise.
import { butterfly, complexProduct } from './butterfly.js';
import { shader, wgsl, type Shader } from './shader.js';
import { divide, lineTools, lineUniforms, pack, symbolArrays, unpack } from './taps.js';

const batchUniforms = { ...lineUniforms, firstLine: 'u32', points: 'u32' } as const;

export const packShader = shader({
  name: 'pack',
  uniforms: batchUniforms,
  arrays: { packing: ['read', 'Taps'], field: ['read', 'f32'], scratch: ['read_write', 'vec2f'] },
  code: wgsl`
    ${lineTools}

    fn run(item: u32) {
      let at = locate(item, my.lines, my.points);
      let start = origin(my.firstLine + at.x);
      let m = at.y;
      ${pack('packing', (j) => `field[start + ${j} * my.inner]`)}
      scratch[item] = point;
    }`,
});

type StageUniform = 'butterflies' | 'interleaved' | 'span' | 'period' | 'offset';

/** A line has `butterflies` of them, and the points of `interleaved` lines alternate. */
export function stageShader(radix: number): Shader<StageUniform, 'factors' | 'before' | 'after'> {
  return shader({
    name: `stage ${radix}`,
    uniforms: { butterflies: 'u32', interleaved: 'u32', span: 'u32', period: 'u32', offset: 'u32' },
    arrays: { factors: ['read', 'vec2f'], before: ['read', 'vec2f'], after: ['read_write', 'vec2f'] },
    code: wgsl`
      ${complexProduct}

      fn run(item: u32) {
        let readStep = my.butterflies * my.interleaved;
        let writeStep = my.span * my.interleaved;
        let read = item + item / readStep * readStep * ${radix - 1};
        let write = item + item / writeStep * writeStep * ${radix - 1};
        let j = item / my.interleaved;
        let period = my.period;
        let offset = my.offset;
        ${butterfly(radix, {
          load: (r) => `before[read + ${r} * readStep]`,
          store: (r, value) => `after[write + ${r} * writeStep] = ${value};`,
        })}
      }`,
  });
}

const unpackArrays = {
  unpacking: ['read', 'Taps'],
  scratch: ['read', 'vec2f'],
  field: ['read_write', 'f32'],
} as const;

const unpackCode = (dividing: boolean): string => wgsl`
  ${lineTools}
  #if ${dividing}
  ${divide}
  #endif

  fn run(item: u32) {
    let at = locate(item, my.lines, my.nodes);
    let line = my.firstLine + at.x;
    let k = at.y;
    let steps = select(vec2u(1, my.lines), vec2u(my.points, 1), my.inner == 1);
    ${unpack('unpacking', (m) => `scratch[at.x * steps.x + ${m} * steps.y]`)}
    #if ${dividing}
    value = divide(value, line, k);
    #endif
    field[origin(line) + k * my.inner] = value;
  }`;

export const unpackShader = shader({
  name: 'unpack',
  uniforms: batchUniforms,
  arrays: unpackArrays,
  code: unpackCode(false),
});

export const unpackAndDivideShader = shader({
  name: 'unpack and divide',
  uniforms: batchUniforms,
  arrays: { ...unpackArrays, ...symbolArrays },
  code: unpackCode(true),
});

// The transform in workgroup memory: a workgroup reads a tile of lines once and writes it once.
// Each sweep moves the whole tile through registers, so one copy of it is enough.
import { butterfly, complexProduct, type Stage } from './butterfly.js';
import { shader, unroll, wgsl, type Shader } from './shader.js';
import { divide, lineTools, lineUniforms, pack, symbolArrays, unpack } from './taps.js';

/** `lines` lines, a power of two, of `points` complex points, laid out as [point][line]. */
export interface Tile {
  readonly lines: number;
  readonly points: number;
  readonly stages: readonly Stage[];
}

/** A thread for each butterfly of radix 8, within the 256 that every device allows. */
const teamOf = ({ lines, points }: Tile): number => Math.min(256, 32 * Math.ceil((lines * points) / 256));

/**
 * For each `item` below `count`, runs `compute`, which sets `width` entries of `held[turn]`; then,
 * when every thread has read what it needs, `commit`, which stores them.
 */
function exchange(tile: Tile, count: number, width: number, compute: string, commit: string): string {
  const turns = Math.ceil(count / teamOf(tile));
  const sweep = (body: string): string => wgsl`
    for (var turn = 0u; turn < ${turns}; turn++) {
      let item = turn * TEAM + thread;
      if (item < ${count}) { ${body} }
    }
    workgroupBarrier();`;
  return `{ var held: array<array<vec2f, ${width}>, ${turns}>; ${sweep(compute)} ${sweep(commit)} }`;
}

function stage(tile: Tile, { radix, span, period, offset }: Stage): string {
  const readStep = (tile.points / radix) * tile.lines;
  const writeStep = span * tile.lines;
  const compute = wgsl`
    let j = item / LINES;
    let period = ${period}u;
    let offset = ${offset}u;
    ${butterfly(radix, {
      load: (r) => `tile[slot(item + ${r * readStep})]`,
      store: (r, value) => `held[turn][${r}] = ${value};`,
    })}`;
  const commit = wgsl`
    let write = item + item / ${writeStep} * ${writeStep * (radix - 1)};
    ${unroll(radix, (r) => `tile[slot(write + ${r * writeStep})] = held[turn][${r}];`)}`;
  return exchange(tile, readStep, radix, compute, commit);
}

const tilePoint = (m: string): string => `tile[slot(${m} * LINES + lane)]`;

/** Goes from the FFT of the forward transform to the input of the inverse, dividing on the way. */
const turnAround = (tile: Tile): string => wgsl`
  ${divide}

  fn coefficient(firstLine: u32, lane: u32, k: u32) -> f32 {
    ${unpack('forwardUnpacking', tilePoint)}
    return divide(value, min(firstLine + lane, my.lines - 1), k);
  }

  fn repacked(firstLine: u32, lane: u32, m: u32) -> vec2f {
    ${pack('inversePacking', (k) => `coefficient(firstLine, lane, ${k})`)}
    return point;
  }

  fn turnAround(firstLine: u32, thread: u32) {
    ${exchange(
      tile,
      tile.lines * tile.points,
      1,
      'held[turn][0] = repacked(firstLine, item % LINES, item / LINES);',
      'tile[slot(item)] = held[turn][0];',
    )}
  }`;

const code = (tile: Tile, solving: boolean): string => wgsl`
  const LINES = ${tile.lines}u;
  const POINTS = ${tile.points}u;
  const TEAM = ${teamOf(tile)}u;
  var<workgroup> tile: array<vec2f, ${16 * Math.ceil((tile.lines * tile.points) / 16)}>;

  // Shuffles each run of 16, so that strides of a power of two spread over the memory banks.
  fn slot(index: u32) -> u32 { return index ^ ((index >> 4) & 15); }

  ${complexProduct}
  ${lineTools}
  #if ${solving}
  ${turnAround(tile)}
  #endif

  fn fft(thread: u32) {
    ${tile.stages.map((each) => stage(tile, each)).join('\n')}
  }

  fn run(group: u32, thread: u32) {
    let firstLine = group * LINES;
    for (var item = thread; item < LINES * POINTS; item += TEAM) {
      let at = locate(item, LINES, POINTS);
      let lane = at.x;
      let m = at.y;
      // The last tile repeats a line in its spare lanes.
      let start = origin(min(firstLine + lane, my.lines - 1));
      ${pack('packing', (j) => `field[start + ${j} * my.inner]`)}
      ${tilePoint('m')} = point;
    }
    storageBarrier();
    workgroupBarrier();

    fft(thread);
    #if ${solving}
    turnAround(firstLine, thread);
    fft(thread);
    #endif

    for (var item = thread; item < LINES * my.nodes; item += TEAM) {
      let at = locate(item, LINES, my.nodes);
      let lane = at.x;
      let k = at.y;
      ${unpack('unpacking', tilePoint)}
      if (firstLine + lane < my.lines) { field[origin(firstLine + lane) + k * my.inner] = value; }
    }
  }`;

const transformArrays = {
  factors: ['read', 'vec2f'],
  packing: ['read', 'Taps'],
  unpacking: ['read', 'Taps'],
  field: ['read_write', 'f32'],
} as const;

const solveArrays = {
  ...transformArrays,
  ...symbolArrays,
  forwardUnpacking: ['read', 'Taps'],
  inversePacking: ['read', 'Taps'],
} as const;

type TileShader<Arrays> = Shader<keyof typeof lineUniforms, keyof Arrays & string>;

const variant = ({ lines, stages }: Tile): string =>
  `${lines} x ${stages.map(({ radix, span }) => `${radix}/${span}`).join(' ')}`;

export function tiledTransformShader(tile: Tile): TileShader<typeof transformArrays> {
  return shader({
    name: `tiled transform ${variant(tile)}`,
    uniforms: lineUniforms,
    arrays: transformArrays,
    team: teamOf(tile),
    code: code(tile, false),
  });
}

/** Forward transform, division and inverse in one pass: `packing` is the first's, `unpacking` the last's. */
export function tiledSolveShader(tile: Tile): TileShader<typeof solveArrays> {
  return shader({
    name: `tiled solve ${variant(tile)}`,
    uniforms: lineUniforms,
    arrays: solveArrays,
    team: teamOf(tile),
    code: code(tile, true),
  });
}

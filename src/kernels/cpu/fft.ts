// Plans the passes of wasm/fft.ts.
import type { CpuWorkspace } from './workspace.js';

/** Bytes in a tile entry. */
export const CELL = 32;
/** The largest prime whose DFT is quicker summed directly than as a convolution. */
const DIRECT = 67;

/** Cells start..start + length of a tile, as a polynomial modulo z^length - e^(2 pi i turn). */
export interface Polynomial {
  readonly start: number;
  readonly length: number;
  readonly turn: number;
}

export interface Fft {
  /** The address of the first pass, or 0 if there is none. */
  readonly passes: number;
  /** Cell c ends as its polynomial's value at z = e^(2 pi i turns[c]). */
  readonly turns: Float64Array;
  readonly workBytes: number;
}

/** A lone 2 goes first, so that lengths which differ by powers of 2 share their later passes. */
function radixOf(length: number): number {
  const twos = 31 - Math.clz32(length & -length);
  if (twos > 0) return twos % 2 === 1 ? 2 : 4;
  for (let prime = 3; prime * prime <= length; prime += 2) if (length % prime === 0) return prime;
  return length;
}

/** (cos, sin) of each of `count` turns. */
function circle(count: number, turn: (index: number) => number): Float64Array {
  const table = new Float64Array(2 * count);
  for (let i = 0; i < count; i++) {
    const exact = turn(i);
    const angle = 2 * Math.PI * (exact - Math.round(exact));
    table[2 * i] = Math.cos(angle);
    table[2 * i + 1] = Math.sin(angle);
  }
  return table;
}

/** 2 q s = q^2 + s^2 - (q - s)^2 turns a DFT into a convolution with a chirp. */
function planChirp(workspace: CpuWorkspace, prime: number): { chirp: number; length: number } {
  const length = Math.min(...[1, 3, 5].map((odd) => odd * 2 ** Math.ceil(Math.log2((2 * prime - 1) / odd))));
  const chirp = circle(prime, (s) => ((s * s) % (2 * prime)) / (2 * prime));
  const tile = new Float64Array(4 * length);
  for (let s = 1 - prime; s < prime; s++) {
    const cell = 4 * ((s + length) % length);
    tile[cell] = tile[cell + 1] = chirp[2 * Math.abs(s)] / length;
    tile[cell + 2] = tile[cell + 3] = -chirp[2 * Math.abs(s) + 1] / length;
  }
  const { passes } = planFft(workspace, [{ start: 0, length, turn: 0 }]);
  const fields = { length, passes, chirp: workspace.table(chirp), spectrum: workspace.table(tile) };
  const record = workspace.record('Chirp', fields);
  workspace.job('prepareChirp', record, 1, 0)();
  return { chirp: record, length };
}

/** The longest polynomials are split first, and neighbours of one length share a pass. */
export function planFft(workspace: CpuWorkspace, polynomials: readonly Polynomial[]): Fft {
  const cells = Math.max(...polynomials.map(({ start, length }) => start + length));
  // Both describe the polynomial that starts at a cell.
  const lengths = new Int32Array(cells);
  const turns = new Float64Array(cells);
  for (const { start, length, turn } of polynomials) [lengths[start], turns[start]] = [length, turn];

  const passes = [];
  let work = 0;
  for (let length; (length = lengths.reduce((a, b) => Math.max(a, b))) > 1;) {
    const radix = radixOf(length);
    const gap = length / radix;
    const start = lengths.indexOf(length);
    let end = start;
    while (lengths[end] === length) end += length;
    const twiddles = circle(
      ((end - start) / length) * (radix - 1),
      (i) => (turns[start + length * Math.floor(i / (radix - 1))] * (1 + (i % (radix - 1)))) / radix,
    );
    for (let block = start; block < end; block += length) {
      for (let q = radix - 1; q >= 0; q--) {
        lengths[block + q * gap] = gap;
        turns[block + q * gap] = (turns[block] + q) / radix;
      }
    }
    const convolution = radix > DIRECT ? planChirp(workspace, radix) : undefined;
    work = Math.max(work, convolution?.length ?? radix);
    passes.push({
      radix,
      start: start * CELL,
      end: end * CELL,
      gap: gap * CELL,
      twiddles: workspace.table(twiddles),
      roots: radix > 5 && !convolution ? workspace.table(circle(radix, (s) => s / radix)) : 0,
      chirp: convolution?.chirp,
    });
  }
  const first = passes.reduceRight((next, pass) => workspace.record('Pass', { ...pass, next }), 0);
  return { passes: first, turns, workBytes: work * CELL };
}

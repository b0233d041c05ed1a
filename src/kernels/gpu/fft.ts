// The complex DFT of any length n, as a list of stages and one table of factors, computed in f64.
//
// If n has a large prime factor, Bluestein's identity 2 m k = m^2 + k^2 - (k - m)^2 makes the DFT a
// convolution: Z_k = w_k sum_m (w_m z_m) conj(w_(k-m)), with the chirp w_m = exp(-i pi m^2 / n). That
// is two FFTs of a convenient length. The filter between them takes the place of the twiddles that
// the second one's first stage lacks, and the second runs forward too, which only reverses its output.
import type { Stage } from '../../shaders/butterfly.js';

export type Complex = readonly [re: number, im: number];

export const times = ([a, b]: Complex, [c, d]: Complex): Complex => [a * c - b * d, a * d + b * c];

/** exp(-2 pi i turns) */
export const phasor = (turns: number): Complex => [
  Math.cos(2 * Math.PI * turns),
  -Math.sin(2 * Math.PI * turns),
];

/** Z_k = chirp(k) out[place(k)], where `out` is what the stages make of in[m] = chirp(m) z_m. */
export interface Fft {
  readonly points: number;
  readonly stages: readonly Stage[];
  readonly factors: Float32Array;
  chirp(m: number): Complex;
  place(k: number): number;
}

const ODD_RADICES = [3, 5, 7, 11, 13];

/** The radices whose product is n, if it has no prime factor past 13. */
function radicesOf(n: number): number[] | undefined {
  if (n === 1) return [];
  // 16 is 4 * 4, not 8 * 2: small powers of two then get by with two shaders.
  const radix = n % 32 === 16 ? 4 : [8, 4, 2, ...ODD_RADICES].find((each) => n % each === 0);
  const rest = radix && radicesOf(n / radix);
  return rest ? [radix, ...rest] : undefined;
}

/** The DFT of n points, of which all but the first `packed` are zeros. */
export function planFft(n: number, packed: number): Fft {
  if (radicesOf(n)) return { points: n, ...stockham(n, 0), chirp: () => [1, 0], place: (k) => k };

  // The zeros shorten the convolution: k - m takes only n + packed - 1 values.
  const least = n + packed - 1;
  const points = Math.min(...[1, 3, 5].map((odd) => odd * 2 ** Math.ceil(Math.log2(least / odd))));
  const chirp = (m: number): Complex => phasor(((m * m) % (2 * n)) / (2 * n));
  const filter = new Float64Array(2 * points);
  for (let lag = 1 - packed; lag < n; lag++) {
    const [re, im] = chirp(lag);
    filter.set([re / points, -im / points], 2 * ((lag + points) % points));
  }

  const { stages, factors } = stockham(points, points);
  factors.set(hostDft(filter));
  const [first, ...rest] = stages;
  return {
    points,
    stages: [...stages, { ...first, period: points / first.radix, offset: 0 }, ...rest],
    factors,
    chirp,
    place: (k) => (points - k) % points,
  };
}

/** The stages for a length with small factors. Their twiddles follow `reserved` empty places. */
function stockham(points: number, reserved: number): Pick<Fft, 'stages' | 'factors'> {
  const stages: Stage[] = [];
  let [span, offset] = [1, reserved];
  for (const radix of radicesOf(points)!) {
    const period = span === 1 ? 0 : span;
    stages.push({ radix, span, period, offset });
    offset += period * radix;
    span *= radix;
  }
  const factors = new Float32Array(2 * offset);
  for (const { radix, period, offset } of stages) {
    for (let r = 0; r < radix; r++) {
      for (let j = 0; j < period; j++)
        factors.set(phasor((j * r) / (period * radix)), 2 * (offset + j + r * period));
    }
  }
  return { stages, factors };
}

/** The DFT of interleaved complex numbers by Stockham's stages, for Bluestein's filter alone. */
function hostDft(input: Float64Array): Float64Array {
  const n = input.length / 2;
  const roots = new Float64Array(2 * n);
  for (let k = 0; k < n; k++) roots.set(phasor(k / n), 2 * k);
  let [before, span] = [input, 1];
  for (const radix of radicesOf(n)!) {
    const after = new Float64Array(2 * n);
    const finished = span * radix;
    for (let out = 0; out < n; out++) {
      const j = Math.floor(out / finished) * span + (out % span);
      for (let r = 0; r < radix; r++) {
        const z = 2 * (j + (r * n) / radix);
        const w = 2 * ((r * out) % finished) * (n / finished);
        after[2 * out] += before[z] * roots[w] - before[z + 1] * roots[w + 1];
        after[2 * out + 1] += before[z] * roots[w + 1] + before[z + 1] * roots[w];
      }
    }
    [before, span] = [after, finished];
  }
  return before;
}

// Each real transform on an axis of n cells, as a complex DFT of length n between two tables of taps:
//   z_m = sum weight x[index],   Z_k = sum_m z_m exp(-2 pi i m k / n),   y_k = sum Re(weight Z[index]).
// A line has a DFT to itself, so no round-off leaks between lines, and nothing is divided by a small sine.
import type { Axis } from '../box.js';
import { unknowns } from '../modes.js';
import { phasor, times, type Complex, type Fft } from './fft.js';

export type Direction = 'forward' | 'inverse';

type Tap = readonly [index: number, weight: Complex];

/** The taps, at most two, for y_k = sum_j x_j mode(k, j), or for its transpose. */
interface Recipe {
  pack(m: number): Tap[];
  unpack(k: number): Tap[];
}

/** Numbers in a `Taps` of the shaders. */
export const TAPS_WORDS = 6;

const ONE: Complex = [1, 0];
const I: Complex = [0, 1];

/** cas t = Re((1 + i) exp(-i t)) */
function hartley(n: number): Recipe {
  return { pack: (m) => [[m, ONE]], unpack: (k) => [[k % n, [1, 1]]] };
}

/**
 * Equal ends: y_k = Re(part sum_j x_j exp(-i pi j k / n)). With z_m = x_2m + i x_(2m+1), the DFTs of
 * the even and the odd nodes are (Z_k + conj Z_-k) / 2 and (Z_k - conj Z_-k) / 2i.
 */
function halfWave(n: number, part: Complex): Recipe {
  return {
    pack: (m) => [
      [2 * m, ONE],
      [2 * m + 1, I],
    ],
    unpack(k) {
      const [re, im] = phasor(k / (2 * n) + 1 / 4);
      const direct = times(part, [(1 + re) / 2, im / 2]);
      const mirrored = times(part, [(1 - re) / 2, -im / 2]);
      return [
        [k % n, direct],
        [(n - k) % n, [mirrored[0], -mirrored[1]]],
      ];
    },
  };
}

/**
 * Unequal ends, after Makhoul. Mode number q, from 0, has the phase pi (q + 1/2) j / n. For even q
 * that is the DFT's frequency q / 2, twisted by pi j / 2n; for odd q, minus the frequency n - (q + 1) / 2.
 */
function quarterWave(n: number, sine: boolean, direction: Direction): Recipe {
  const firstSlot = sine ? 1 : 0;
  const sign = (q: number): Complex => (sine && q % 2 ? [-1, 0] : ONE);
  const twist = (j: number): Complex => times(sine ? I : ONE, phasor(j / (4 * n)));
  if (direction === 'forward') {
    return {
      pack(m) {
        const j = sine && m === 0 ? n : m;
        return [[j, twist(j)]];
      },
      unpack(k) {
        const q = k - firstSlot;
        return [[q % 2 ? n - (q + 1) / 2 : q / 2, sign(q)]];
      },
    };
  }
  return {
    pack(m) {
      const q = 2 * m < n ? 2 * m : 2 * (n - m) - 1;
      return [[q + firstSlot, sign(q)]];
    },
    unpack: (j) => [[j % n, twist(j)]],
  };
}

function recipeFor({ cells, lower, upper }: Axis, direction: Direction): Recipe {
  if (lower === 'periodic') return hartley(cells);
  if (lower === upper) return halfWave(cells, lower === 'dirichlet' ? I : ONE);
  return quarterWave(cells, lower === 'dirichlet', direction);
}

/** How many of the z_m are not always zero. */
export function packedPoints({ cells, lower, upper }: Axis): number {
  return lower === upper && lower !== 'periodic' ? Math.floor(cells / 2) + 1 : cells;
}

/** The tables for the shaders, with the normalisation and the FFT's chirp and order folded in. */
export function tapTables(
  axis: Axis,
  direction: Direction,
  fft: Fft,
): Record<'packing' | 'unpacking', Int32Array> {
  const { cells, lower, upper } = axis;
  const recipe = recipeFor(axis, direction);
  const [first, last] = unknowns(axis);
  const [forward, periodic] = [direction === 'forward', lower === 'periodic'];
  const lastOutput = periodic && !forward ? cells : last;

  // Forward, the modes are orthogonal under the trapezoidal rule; these are its weights and 1 / their norms.
  const trapezoid = (j: number): number => (periodic || j % cells ? 1 : 0.5);
  const inverseNorm = (k: number): number => (periodic ? 1 : lower === upper ? 2 * trapezoid(k) : 2) / cells;
  const scaled = (weight: Complex, scale: number): Complex => (forward ? times(weight, [scale, 0]) : weight);

  return {
    packing: encode(packedPoints(axis), (m) =>
      recipe
        .pack(m)
        .filter(([j]) => j >= first && j <= last)
        .map(([j, weight]) => [j, scaled(times(weight, fft.chirp(m)), trapezoid(j))]),
    ),
    unpacking: encode(cells + 1, (k) =>
      (k >= first && k <= lastOutput ? recipe.unpack(k) : []).map(([m, weight]) => {
        // Re(w Z) is the dot product of Z and conj(w).
        const [re, im] = scaled(times(weight, fft.chirp(m)), inverseNorm(k));
        return [fft.place(m), [re, -im]];
      }),
    ),
  };
}

function encode(count: number, tapsAt: (row: number) => Tap[]): Int32Array {
  const integers = new Int32Array(count * TAPS_WORDS);
  const reals = new Float32Array(integers.buffer);
  for (let row = 0; row < count; row++) {
    const start = row * TAPS_WORDS;
    integers.fill(-1, start, start + 2);
    tapsAt(row).forEach(([index, weight], tap) => {
      integers[start + tap] = index;
      reals.set(weight, start + 2 + 2 * tap);
    });
  }
  return integers;
}

// Smooth functions as the piecewise polynomials that the kernels take.
import type { Window } from '../../kernels/mesh.js';
import type { RadialTable } from '../../kernels/pairs.js';
import { chebyshevNodes, powerCoefficients } from '../linear/chebyshev.js';
import { Prolate } from './prolate.js';

export interface ProlateWindow extends Window {
  /** The window's transform, 1 at 0, for frequencies up to 2 c / width radians a cell. */
  transform(frequency: number): number;
  /** The weights do not quite sum to a constant: the root mean square of that sum's slope. */
  readonly leak: number;
}

/**
 * The prolate function of bandwidth c across `width` cells. It suits modes up to the frequency f when
 * c = width (pi - f / 2), for then their aliases lie past its band.
 */
export function prolateWindow(width: number, c: number): ProlateWindow {
  const prolate = new Prolate(c);
  const half = width / 2;
  const degree = Math.min(width + 2, 15);
  const nodes = chebyshevNodes(degree + 1);
  const tabulate = (f: (x: number) => number): Float64Array => {
    const table = new Float64Array((degree + 1) * width);
    for (let i = 0; i < width; i++) {
      const values = nodes.map((u) => f((i + (u + 1) / 2) / half - 1));
      powerCoefficients(nodes, values).forEach((coefficient, j) => (table[j * width + i] = coefficient));
    }
    return table;
  };
  const slope = prolate.shape.derivative();
  const slopes = tabulate((x) => -slope.at(x) / half ** 2);
  const leaks = Array.from({ length: 16 }, (_, m) =>
    slopes.reduce((sum, entry, at) => sum + entry * ((m + 0.5) / 8 - 1) ** Math.floor(at / width), 0),
  );
  return {
    width,
    degree,
    values: tabulate((x) => prolate.shape.at(x) / half),
    slopes,
    leak: Math.hypot(...leaks) / Math.sqrt(leaks.length),
    transform: (frequency) => prolate.transform(frequency * half),
  };
}

/** F, 2 F' and 4 F'' at a squared distance s. */
export type Radial = (s: number) => readonly [number, number, number];

/** Pieces to a binade, as a power of 2. Each degree then gains two digits on a power or a logarithm. */
const BITS = 5;

/** A table that is good to `accuracy` of a kernel that varies like a power of s, or no faster than exp(-40 s). */
export function radialTable(radial: Radial, binades: number, accuracy: number): RadialTable {
  const degree = Math.min(7, Math.max(1, Math.ceil(Math.log10(8 / accuracy) / 2.05) - 1));
  const nodes = chebyshevNodes(degree + 1).map((u) => (u + 1) / 2);
  const pieces = binades << BITS;
  const coefficients = new Float64Array(3 * pieces * (degree + 1));
  for (let piece = 0; piece < pieces; piece++) {
    const binade = 2 ** ((piece >> BITS) - binades);
    const samples = Array.from(nodes, (t) => radial(binade * (1 + ((piece % 2 ** BITS) + t) / 2 ** BITS)));
    for (let q = 0; q < 3; q++) {
      const values = nodes.map((_, j) => samples[j][q]);
      powerCoefficients(nodes, values).forEach(
        (c, j) => (coefficients[3 * (piece * (degree + 1) + j) + q] = c),
      );
    }
  }
  return { binades, bits: BITS, degree, coefficients };
}

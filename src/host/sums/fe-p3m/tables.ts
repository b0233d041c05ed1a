// The potentials of the basis screens in the near zone, as a short sum of products of 1D tables.
//
// They must be finite-element solutions, not the exact integrals: the mesh solve errs near each screen,
// and only the same error cancels it. On a mesh without end,
//
//     A^-1 = integral over t > 0 of H_x(t) H_y(t) H_z(t),    H(t) = V exp(-t lambda) V^T,
//
// and the near zone is a product of intervals, so every term of a quadrature in t stays a product.
import { axisModes, nodePosition, type ElementAxis } from '../../elements/axis.js';
import { DenseMatrix, dot } from '../../elements/matrix.js';
import type { Factor } from '../../elements/tensor.js';
import { REACH, type Screen } from './screen.js';

/** Until the time LATE, a ring of RING unit elements has no end in sight. By then H is a Gaussian. */
const RING = 24;
const LATE = 5;

/**
 * Terms that add up to minus the potential of the screens in each element's near zone. They take the
 * strengths of the basis screens, with a halo of REACH elements, to the nodes of each element in turn.
 */
export function nearTerms(screen: Screen, axes: readonly ElementAxis[]): Factor[][] {
  const { fastest, heat } = unitHeat(screen);
  const loads = screen.loads(2 * REACH + 3, -1);
  const rate = axes.reduce((sum, { spacing }) => sum + fastest / spacing ** 2, 0);
  const late = Math.max(...axes.map(({ spacing }) => ((REACH + 2) * spacing) ** 2));
  // The quadrature must stay well below the tail of the screens, which each degree cuts about tenfold.
  const exponent = 10 + 2 * screen.degree;
  return timeRule(1 / rate, late, exponent).map(({ time, weight }) =>
    axes.map(({ cells, spacing }) => {
      const matrix = heat(time / spacing ** 2).times(loads);
      // Each of the three axes takes a share of the weight, which keeps f32 in range.
      matrix.values.forEach((value, i) => (matrix.values[i] = (value * Math.cbrt(-weight)) / spacing));
      return { matrix, count: cells, shift: screen.degree + 1 };
    }),
  );
}

/** H(t) for unit elements, to the nodes of one from the nodes within REACH + 1 of it; and the top lambda. */
function unitHeat({ potential: element }: Screen): { fastest: number; heat(time: number): DenseMatrix } {
  const ring: ElementAxis = { cells: RING, lower: 'periodic', upper: 'periodic', element, spacing: 1 };
  const { values, vectors } = axisModes(ring);
  const first = (REACH + 1) * element.degree;
  const table = (entry: (target: number, source: number) => number): DenseMatrix =>
    DenseMatrix.of(element.degree + 1, 2 * first + element.degree + 1, (i, j) => entry(first + i, j));
  return {
    fastest: values.at(-1)!,
    heat(time) {
      if (time > LATE)
        return table((i, j) => {
          const distance = nodePosition(ring, i) - nodePosition(ring, j);
          return Math.exp(-(distance ** 2) / (4 * time)) / Math.sqrt(4 * Math.PI * time);
        });
      const decay = values.map((value) => Math.exp(-time * value));
      const damped = DenseMatrix.of(
        element.degree + 1,
        values.length,
        (i, k) => decay[k] * vectors.at(first + i, k),
      );
      return table((i, j) => dot(damped.row(i - first), vectors.row(j)));
    },
  };
}

/**
 * The trapezoid rule, good to about exp(-exponent), in a variable that is log t from `early` to `late`.
 * Beyond them the integrand is a plain power of t, and the steps grow exponentially.
 */
function timeRule(early: number, late: number, exponent: number): { time: number; weight: number }[] {
  const step = Math.PI ** 2 / exponent;
  const [low, high] = [Math.log(early), Math.log(late)];
  const terms = [];
  for (let u = low - Math.log(exponent); u < high + Math.log(2 * exponent); u += step) {
    const [below, above] = [Math.exp(low - u), Math.exp(u - high)];
    const time = Math.exp(u - below + above);
    terms.push({ time, weight: step * time * (1 + below + above) });
  }
  return terms;
}

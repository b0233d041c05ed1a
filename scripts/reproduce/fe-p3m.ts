// Table 3.3 of Beams's thesis, and its driven wall: 10,000 charges in the unit cube, on 15^3 elements.
//
// The table's "maximum relative error" is read as the largest |error_i| / |potential_i| over all charges.
// Both clouds have potentials of either sign, so it belongs to whichever charge happens to lie nearest
// a zero, and swings by decades from draw to draw. The thesis has one unpublished draw, and we take the
// median of several. The rows that divide by the rms potential are steady, and bound every draw.
import { maxNorm } from '../../src/host/linear/norms.js';
import { planSum, type SumOptions, type SumProblem } from '../../src/index.js';
import { drivenWall, oneCloud, twoClouds, withDrivenWall } from '../../test/sums/fe-p3m-cases.js';
import { directSum, fieldErrors, sampleRows, unitBox, type Field } from '../../test/sums/references.js';
import type { Comparison } from './comparison.js';

const source = "Beams, High-order hybrid methods using Green's functions and finite elements";
const COUNT = 10_000;
const DRAWS = 11;
const DEGREES = [1, 2, 3, 4] as const;
/** Figures are of the same magnitude if they lie within half a decade. */
const MAGNITUDE = Math.sqrt(10);
/** The relative errors that each degree keeps to, for scattered charges. */
const PROMISED = [1e-2, 3e-3, 3e-4, 2e-5];
/** A direct sum at every charge takes minutes. The reference is `ewald`, checked directly at a few. */
const REFERENCE = { method: 'ewald', tolerance: 1e-11 } as const;
const CHECKED_ROWS = 20;

const TABLE = [
  { walls: 'periodic', draw: twoClouds, published: [2.701e-1, 5.507e-2, 5.077e-3, 1.464e-4] },
  { walls: 'grounded', draw: oneCloud, published: [9.579e-2, 1.927e-2, 2.983e-3, 1.917e-4] },
] as const;

type Cloud = ReturnType<typeof oneCloud>;

export async function* compare(): AsyncIterable<Comparison> {
  for (const { walls, draw, published } of TABLE) {
    const clouds = Array.from({ length: DRAWS }, (_, i) => draw(COUNT, i + 1));
    const exact = await evaluate(walls, REFERENCE, clouds);
    const rows = sampleRows(COUNT, CHECKED_ROWS);
    const direct = directSum({ dimension: 3, box: unitBox(3), walls, kappa: 0 }, clouds[0], rows);
    yield {
      source,
      name: `${walls}, the reference against a direct sum`,
      limit: REFERENCE.tolerance,
      ours: fieldErrors(exact[0], direct, rows).potential,
    };

    for (const [k, degree] of DEGREES.entries()) {
      const options = { method: 'fe-p3m', degree, elements: 15 } as const;
      const errors = (await evaluate(walls, options, clouds)).map((field, i) =>
        largestErrors(field, exact[i]),
      );
      const rising = errors.map(({ pointwise }) => pointwise).sort((a, b) => a - b);
      const [least, most] = [rising[0], rising[DRAWS - 1]].map((error) => error.toExponential(1));
      const name = `${walls}, degree ${degree}`;
      yield {
        source,
        name: `Table 3.3, ${name}, median of ${least} to ${most}`,
        published: published[k],
        limit: MAGNITUDE * published[k],
        ours: rising[DRAWS >> 1],
      };
      const worst = Math.max(...errors.map(({ overRms }) => overRms));
      yield { source, name: `${name}, largest error over the rms`, limit: PROMISED[k], ours: worst };
      if (walls === 'periodic') continue;

      const [driven] = await evaluate({ dirichlet: drivenWall }, options, [clouds[0]]);
      yield {
        source,
        name: `driven wall, degree ${degree}, largest error over the rms`,
        limit: PROMISED[k],
        ours: largestErrors(driven, withDrivenWall(exact[0], clouds[0].positions)).overRms,
      };
    }
  }
}

/** The largest error of the potential: over the potential at the same charge, and over the rms of all. */
function largestErrors(field: Field, { potential }: Field): { pointwise: number; overRms: number } {
  const errors = field.potential.map((value, i) => value - potential[i]);
  const rms = Math.hypot(...potential) / Math.sqrt(potential.length);
  return {
    pointwise: maxNorm(errors.map((error, i) => error / potential[i])),
    overRms: maxNorm(errors) / rms,
  };
}

async function evaluate(walls: SumProblem['walls'], options: SumOptions, clouds: Cloud[]): Promise<Field[]> {
  const sum = await planSum({ box: unitBox(3), walls }, { ...options, backend: 'cpu' });
  try {
    return await Promise.all(clouds.map((cloud) => sum.evaluate(cloud)));
  } finally {
    sum.dispose();
  }
}

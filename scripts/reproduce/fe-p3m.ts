// Table 3.3 of Beams's thesis, and its driven wall: 10,000 charges in the unit cube, on 15^3 elements.
//
// The thesis does not define its maximum relative error. We take |error_i| / |potential_i| at each charge,
// which gives its magnitudes. But the largest of those belongs to whichever charge has a potential nearest
// zero, and the thesis's draw is unpublished. So the largest is shown with no limit, and the published
// figure bounds the 99.9th percentile, which is steadier. Relative 2-norm errors are shown too.
import { planFeP3m, type FeP3mSettings } from '../../src/host/sums/fe-p3m/method.js';
import type { SumInput, SumSpec } from '../../src/host/sums/spec.js';
import { createCpuBackend } from '../../src/kernels/cpu/backend.js';
import { drivenWall, oneCloud, twoClouds, withDrivenWall } from '../../test/sums/fe-p3m-cases.js';
import { directSum, fieldErrors, sampleRows, unitBox, type Field } from '../../test/sums/references.js';
import type { Comparison } from './comparison.js';

const source = "Beams, High-order hybrid methods using Green's functions and finite elements";
const COUNT = 10_000;
const DEGREES = [1, 2, 3, 4] as const;
/** A direct sum at every charge takes minutes. It is taken at this many of least potential, and as many others. */
const ROWS = 100;

const TABLE = [
  { walls: 'periodic', input: twoClouds, published: [2.701e-1, 5.507e-2, 5.077e-3, 1.464e-4] },
  { walls: 'grounded', input: oneCloud, published: [9.579e-2, 1.927e-2, 2.983e-3, 1.917e-4] },
] as const;
/** The relative 2-norm errors that each degree keeps to, for scattered charges. */
const PROMISED = [1e-2, 3e-3, 3e-4, 2e-5];

export async function* compare(): AsyncIterable<Comparison> {
  for (const { walls, input: draw, published } of TABLE) {
    const spec = { dimension: 3, box: unitBox(3), walls, kappa: 0, tolerance: 1e-6 };
    const input = draw(COUNT);
    const fields: Field[] = [];
    for (const degree of DEGREES) fields.push(await evaluate(spec, { degree }, input));

    const sizes = fields[3].potential.map(Math.abs);
    const least = [...sizes.keys()].sort((i, j) => sizes[i] - sizes[j]).slice(0, ROWS);
    const spread = sampleRows(COUNT, ROWS);
    const rows = [...spread, ...least];
    const exact = directSum(spec, input, rows);
    const sample = { potential: exact.potential.slice(0, ROWS), gradient: exact.gradient.slice(0, 3 * ROWS) };

    for (const [k, field] of fields.entries()) {
      const name = `Table 3.3, ${walls}, degree ${k + 1}`;
      const errors = new Map(
        rows.map((i, row) => [i, Math.abs(field.potential[i] / exact.potential[row] - 1)]),
      );
      const falling = [...errors.values()].sort((a, b) => b - a);
      const row = { source, published: published[k] };
      yield { ...row, name: `${name}, largest`, limit: Infinity, ours: falling[0] };
      yield { ...row, name: `${name}, 99.9th percentile`, ours: falling[COUNT / 1000] };
      yield {
        source,
        name: `${name}, 2-norm`,
        limit: PROMISED[k],
        ours: fieldErrors(field, sample, spread).potential,
      };
    }
    if (walls === 'periodic') continue;

    const points = Float64Array.from(spread.flatMap((i) => [...input.positions.subarray(3 * i, 3 * i + 3)]));
    for (const degree of DEGREES) {
      const field = await evaluate(spec, { degree, dirichlet: drivenWall }, input);
      const ours = fieldErrors(field, withDrivenWall(sample, points), spread).potential;
      yield { source, name: `driven wall, degree ${degree}, 2-norm`, limit: PROMISED[degree - 1], ours };
    }
  }
}

async function evaluate(spec: SumSpec, settings: FeP3mSettings, input: SumInput): Promise<Field> {
  const host = await createCpuBackend();
  try {
    return await planFeP3m({ ...settings, elements: 15 })(spec, host, host).evaluate(input);
  } finally {
    host.dispose();
  }
}

// Published values, and the inputs that users of such sums trip over, on both backends.
import { describe, expect, test } from 'vitest';
import { failure } from '../kernels/helpers.js';
import { engines } from '../kfbi/engines.js';
import * as published from './published.js';
import { directSum, fieldErrors, pointSet, strengths, unitBox, type Setting } from './references.js';

const SETTINGS = [2, 3].flatMap((dimension) =>
  (['periodic', 'open', 'grounded'] as const).map((walls): Setting => ({
    dimension,
    box: unitBox(dimension),
    walls,
    kappa: 0,
  })),
);

describe.each(engines)('$backend', ({ backend, engine }) => {
  const tolerance = backend === 'cpu' ? 1e-11 : 1e-5;
  /** The published values have 11 digits or more. */
  const limit = Math.max(tolerance, 1e-10);
  const options = async () => ({ engine: await engine(), tolerance });

  async function expectDirectSum(setting: Setting, input: Parameters<typeof directSum>[1]) {
    const result = await published.sumOnce(setting, input, await options());
    const errors = fieldErrors(result, directSum(setting, input));
    expect(errors.potential).toBeLessThan(tolerance);
    expect(errors.gradient).toBeLessThan(tolerance);
  }

  test.each(['all pairs', 'intermolecular'] as const)('NIST water, %s', async (pairs) => {
    for (const configuration of backend === 'cpu' ? [1, 2, 3, 4] : [1])
      expect(await published.waterError(configuration, pairs, await options())).toBeLessThan(limit);
  });

  test.each(published.CRYSTALS)('the Madelung constant of $name', async (crystal) => {
    expect(await published.madelungError(crystal, await options())).toBeLessThan(limit);
  });

  test.each(published.GREEN_VALUES)('the Green function of the box at $x, $y', async (entry) => {
    expect(await published.greenError(entry, await options())).toBeLessThan(limit);
  });

  test.each(published.STRAIN_ROWS.filter(({ count }) => count < 1e4))(
    "Strain's Table $table, $count points",
    async (row) => {
      expect(await published.strainError(row, await options())).toBeLessThan(
        backend === 'cpu' ? row.error : 1e-6,
      );
    },
  );

  test('one charge in a periodic cube has the Wigner constant, whatever the split', async () => {
    for (const asked of [1e-2, 1e-4, tolerance]) {
      const problem = { box: unitBox(3), walls: 'periodic' } as const;
      const data = { positions: [0.1, 0.7, 0.4], charges: [1] };
      const result = await published.sumOnce(problem, data, { engine: await engine(), tolerance: asked });
      expect(Math.abs((4 * Math.PI * result.potential[0]) / -2.8372974794806 - 1)).toBeLessThan(asked);
      expect(result.energy).toBe(result.potential[0] / 2);
    }
  });

  describe.each(SETTINGS)('$dimension axes, $walls', (setting) => {
    const { dimension, box, walls } = setting;
    const [positions, charges] = [pointSet('uniform', 20, box), strengths(20)];

    test('charges on nodes and faces', async () => {
      // The upper faces of a periodic box are its lower ones.
      const side = walls === 'periodic' ? 4 : 5;
      const nodes = new Float64Array(dimension * side ** dimension).map(
        (_, at) => (5 - side + (Math.floor(at / dimension / side ** (at % dimension)) % side)) / 4,
      );
      await expectDirectSum(setting, { positions: nodes, charges: strengths(side ** dimension) });
    });

    test('a target on a source leaves that source out', async () => {
      await expectDirectSum(setting, { positions, charges, targets: positions });
    });

    test('two charges at one point are named, unless they are an excluded pair', async () => {
      const doubled = positions.slice().copyWithin(17 * dimension, 4 * dimension, 5 * dimension);
      await expect(
        published.sumOnce(setting, { positions: doubled, charges }, await options()),
      ).rejects.toEqual(failure('input', /\b4\b.*\b17\b/));
      await expectDirectSum(setting, { positions: doubled, charges, excluded: Int32Array.of(17, 4) });
    });

    test('zero charges give zero', async () => {
      const result = await published.sumOnce(
        setting,
        { positions, charges: new Float64Array(20) },
        await options(),
      );
      expect([...result.potential, ...result.gradient, result.energy].filter((value) => value !== 0)).toEqual(
        [],
      );
    });
  });
});

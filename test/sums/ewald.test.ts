// The Ewald sum against direct sums, over walls, kernels, tolerances and the shapes of the point sets.
import { describe, expect, it } from 'vitest';
import { planSum } from '../../src/index.js';
import { engines } from '../kfbi/engines.js';
import {
  directSum,
  fieldErrors,
  pointSet,
  sampleRows,
  strengths,
  type PointShape,
  type Setting,
} from './references.js';

const BOX: [number, number][] = [
  [0, 1],
  [-1, 0.5],
  [2, 2.8],
];
const WALLS = ['periodic', 'open', 'grounded'] as const;
const settings = [2, 3].flatMap((dimension) =>
  WALLS.map((walls) => ({ dimension, walls, box: BOX.slice(0, dimension), kappa: 0 })),
);

describe.each(engines)('on the $backend', ({ backend, engine }) => {
  const tightest = backend === 'cpu' ? 1e-12 : 1e-5;

  /** The worse of the two errors on a sample of the targets, for each tolerance. */
  async function measure(setting: Setting, input: Parameters<typeof directSum>[1], tolerances: number[]) {
    const { box, walls, kappa, dimension } = setting;
    const rows = sampleRows((input.targets ?? input.positions).length / dimension, 60);
    const reference = directSum(setting, input, rows);
    const results = [];
    for (const tolerance of tolerances) {
      const sum = await planSum({ box, walls, kappa }, { engine: await engine(), tolerance });
      const result = await sum.evaluate(input);
      sum.dispose();
      const { potential, gradient } = fieldErrors(result, reference, rows);
      results.push({ share: Math.max(potential, gradient) / tolerance, levels: result.parameters.levels });
    }
    return results;
  }

  describe.each(settings)('$dimension dimensions, $walls', (setting) => {
    const { dimension, box } = setting;
    const positions = pointSet('uniform', 200, box);

    it('meets each tolerance, and not by far', async () => {
      const tolerances = [1e-2, 1e-5, 1e-8, 1e-12].filter((tolerance) => tolerance >= tightest);
      for (const { share } of await measure(
        setting,
        { positions, charges: strengths(200, 2, -0.7, 1) },
        tolerances,
      )) {
        expect(share).toBeLessThan(1);
        expect(share).toBeGreaterThan(1e-3);
      }
    });

    it.each([1e-8, 30])('sums dipoles at separate targets with kappa = %f', async (kappa) => {
      const dipoles = strengths(200 * dimension, 3, -0.1, 0.1);
      const input = { positions, charges: strengths(200), dipoles, targets: pointSet('uniform', 60, box, 7) };
      const [{ share }] = await measure({ ...setting, kappa }, input, [10 * tightest]);
      expect(share).toBeLessThan(1);
    });

    it('keeps its accuracy on close pairs, and with them left out', async () => {
      const input = { positions: pointSet('dimers', 60, box), charges: strengths(60) };
      expect((await measure(setting, input, [10 * tightest]))[0].share).toBeLessThan(1);
      const excluded = Int32Array.from({ length: 200 }, (_, i) => i);
      expect(
        (await measure(setting, { positions, charges: strengths(200), excluded }, [10 * tightest]))[0].share,
      ).toBeLessThan(1);
    });
  });

  it.each(settings)('sees a small cluster from afar: $dimension dimensions, $walls', async (setting) => {
    const corner = (low: number, high: number) =>
      setting.box.map(([a, b]) => [a + low * (b - a), a + high * (b - a)] as [number, number]);
    const input = {
      positions: pointSet('uniform', 300, corner(0.2, 0.21)),
      charges: strengths(300, 1, 0, 1),
      targets: pointSet('uniform', 60, corner(0.6, 0.9)),
    };
    expect((await measure(setting, input, [1e-4]))[0].share).toBeLessThan(1);
  });

  it.each<[PointShape, number, number]>([
    ['plummer', 2, 6000],
    ['curve', 2, 20_000],
    ...(backend === 'cpu'
      ? ([
          ['gaussian', 3, 30_000],
          ['curve', 3, 60_000],
        ] as [PointShape, number, number][])
      : []),
  ])('splits a %s in %i dimensions on several levels', async (shape, dimension, count) => {
    const setting = {
      dimension,
      box: BOX.slice(0, dimension),
      walls: 'open' as const,
      kappa: shape === 'plummer' ? 50 : 0,
    };
    const input = { positions: pointSet(shape, count, setting.box), charges: strengths(count) };
    const [{ share, levels }] = await measure(setting, input, [backend === 'cpu' ? 1e-7 : 1e-4]);
    expect(share).toBeLessThan(1);
    expect(levels).toBeGreaterThan(1);
  });
});

// The reference sums are themselves checked: against published values, each other and differences.
import { describe, expect, test } from 'vitest';
import { directSum, fieldErrors, pointSet, strengths, unitBox, type Setting } from './references.js';

const one = Float64Array.of(1);

test('a unit charge in a periodic cube has the Wigner constant', () => {
  const setting = { dimension: 3, box: unitBox(3), walls: 'periodic', kappa: 0 } as const;
  const { potential } = directSum(setting, { positions: Float64Array.of(0.1, 0.2, 0.3), charges: one });
  expect(4 * Math.PI * potential[0]).toBeCloseTo(-2.8372974794806, 12);
});

test.each([
  [[0.3, 0.4], [0.6, 0.8], 0.038626895019],
  [[0.5, 0.5], [0.5, 0.5], -0.0982599931672],
  [[0.3, 0.4, 0.5], [0.6, 0.8, 0.7], 0.0295490081119],
  [[0.5, 0.5, 0.5], [0.5, 0.5, 0.5], -0.139066771804],
])('the Green function of the box from %j to %j', (x, y, value) => {
  const setting = { dimension: x.length, box: unitBox(x.length), walls: 'grounded', kappa: 0 } as const;
  const input = { positions: Float64Array.from(x), charges: one, targets: Float64Array.from(y) };
  expect(directSum(setting, input).potential[0]).toBeCloseTo(value, 11);
});

describe.each([2, 3])('in %i dimensions', (dimension) => {
  const box = (
    [
      [-1, 0.5],
      [2, 3],
      [0, 0.8],
    ] as const
  ).slice(0, dimension);
  const input = {
    positions: pointSet('uniform', 12, box),
    charges: strengths(12, 1, -0.5),
    dipoles: strengths(12 * dimension, 2, -0.1, 0.1),
    excluded: Int32Array.of(0, 1, 5, 2, 2, 7),
  };
  const settings = (['open', 'periodic', 'grounded'] as const).flatMap((walls) =>
    [0, 3].map((kappa): Setting => ({ dimension, box, walls, kappa })),
  );

  test.each(settings.slice(2))('$walls, kappa $kappa: the split does not matter', (setting) => {
    const errors = fieldErrors(directSum(setting, input, undefined, 2.5), directSum(setting, input));
    expect(Math.max(errors.potential, errors.gradient)).toBeLessThan(2e-14);
  });

  test('the screened periodic sum is the sum over copies in open space', () => {
    const [kappa, reach] = [40, 7];
    const copies = { positions: [] as number[], charges: [] as number[], dipoles: [] as number[] };
    const side = 2 * reach + 1;
    for (let copy = 0; copy < side ** dimension; copy++) {
      const shift = box.map(
        ([a, b], axis) => (b - a) * (((Math.floor(copy / side ** axis) + reach) % side) - reach),
      );
      copies.positions.push(...input.positions.map((x, at) => x + shift[at % dimension]));
      copies.charges.push(...input.charges);
      copies.dipoles.push(...input.dipoles);
    }
    const [positions, charges, dipoles] = Object.values(copies).map((list) => Float64Array.from(list));
    const open = directSum(
      { dimension, box, walls: 'open', kappa },
      { positions, charges, dipoles },
      [0, 1, 2],
    );
    const periodic = directSum(
      { dimension, box, walls: 'periodic', kappa },
      { ...input, excluded: undefined },
    );
    const errors = fieldErrors(periodic, open, [0, 1, 2]);
    expect(Math.max(errors.potential, errors.gradient)).toBeLessThan(2e-14);
  });

  test.each(settings)('$walls, kappa $kappa: gradients and dipoles are derivatives', (setting) => {
    const h = 1e-6;
    const [source, target] = [1, 2].map((seed) => pointSet('uniform', 1, box, seed));
    const dipoles = strengths(dimension);
    const moved = (point: Float64Array, step: number) => point.map((x, axis) => x + step * dipoles[axis]);
    const dipole = { positions: source, charges: Float64Array.of(0), dipoles };
    const exact = directSum(setting, { ...dipole, targets: target });
    const positions = Float64Array.of(...moved(source, h), ...moved(source, -h));
    const pair = directSum(setting, {
      positions,
      charges: Float64Array.of(0.5 / h, -0.5 / h),
      targets: target,
    });
    const errors = fieldErrors(pair, exact);
    expect(Math.max(errors.potential, errors.gradient)).toBeLessThan(1e-6);
    const targets = Float64Array.of(...moved(target, h), ...moved(target, -h));
    const [ahead, behind] = directSum(setting, { ...dipole, targets }).potential;
    const slope = exact.gradient.reduce((sum, g, axis) => sum + g * dipoles[axis], 0);
    expect((ahead - behind) / (2 * h) / slope).toBeCloseTo(1, 6);
  });
});

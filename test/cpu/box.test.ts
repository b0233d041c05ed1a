// The paths of the CPU's box solver that depend on counts, weights and shifts.
import { expect, test } from 'vitest';
import { boxSolve, stencil, type BoxOperator } from '../../src/kernels/box.js';
import { unknowns } from '../../src/kernels/modes.js';
import { cpu } from '../backends.js';
import { checkSolve, operator } from '../kernels/checks.js';
import { axes, ENDS, error, get, put, random, scratch } from '../kernels/helpers.js';
import { maskField, nodeCount, sumOfModes } from '../kernels/oracles.js';

const MASSES = [0, 1 / 12];

test.each(MASSES)('one and two steps of reduction, with every mix of ends, mass %d', async (mass) => {
  const workspace = await scratch(cpu.backend);
  for (const x of ENDS) {
    for (const last of ENDS) {
      for (const shift of [0, 0.3]) {
        for (const cells of [8, 10, 20])
          for (const across of [2, 7, 18])
            await checkSolve(workspace, operator(`${x}${across} ${last}${cells}`, shift, mass));
        for (const y of ENDS) await checkSolve(workspace, operator(`${x}4 ${y}20 ${last}4`, shift, mass));
      }
    }
  }
});

/** Solves for the stencil of a random field. Returns the relative error and residual. */
async function roundTrip(box: BoxOperator) {
  const workspace = await scratch(cpu.backend);
  const u = maskField(box.axes, random(nodeCount(box.axes)), 0);
  const [x, y] = [put(workspace, u), workspace.vector(u.length)];
  const multiply = stencil(workspace, box, 1, x, 0, y);
  multiply();
  const f = await get(workspace, y);
  workspace.write(x, f);
  boxSolve(workspace, box, x)();
  multiply();
  return {
    error: error(maskField(box.axes, await get(workspace, x), 0), u),
    residual: error(await get(workspace, y), f),
  };
}

test.each(ENDS)('%s counts with several large primes', async (ends) => {
  for (const cells of [71 * 73, 2 * 71 * 71, 4 * 7 * 71, 8 * 11 * 11, 61 * 67])
    expect((await roundTrip(operator(`${ends}${cells} DD5`, 1))).error, `${cells}`).toBeLessThan(2e-14);
});

test.each(MASSES)('shifts and weights of any size, mass %d', async (mass) => {
  const workspace = await scratch(cpu.backend);
  for (const text of ['DD16 DN32', 'NN16 NN32', 'PP16 PP12', 'DD8 ND16 DD8']) {
    // With mass 1/12 the slices uncouple near a shift of 12.
    for (const shift of [1e-200, 1e-12, 4.8, 12, 1e12, 1e200])
      await checkSolve(workspace, operator(text, shift, mass));
    const box = operator(text, 0, mass);
    for (const unit of [1e-200, 1e200])
      await checkSolve(workspace, { ...box, weights: box.weights.map((weight) => unit * weight) });
    await checkSolve(workspace, { ...box, weights: box.weights.map(() => 0), shift: 1 });
  }
});

const RATIOS = [1e-8, 1e-2, 0.3, 0.7, 1, 1e8];

test.each(['DD512 DD512', 'ND256 DN512', 'DD48 DD48 DD48'])(
  'round-off on %s, however stretched',
  async (text) => {
    const workspace = await scratch(cpu.backend);
    for (const mass of MASSES) {
      for (const ratio of RATIOS) {
        const weights = axes(text).map((_, d, { length }) => (d === length - 1 ? ratio : 1));
        const box = { axes: axes(text), weights, shift: 0, mass };
        const { u, f } = sumOfModes(box, [box.axes.map((axis) => unknowns(axis)[0])]);
        const field = put(workspace, f);
        boxSolve(workspace, box, field)();
        expect(error(await get(workspace, field), u), `smoothest mode, ${ratio}, ${mass}`).toBeLessThan(
          1e-13,
        );
        expect((await roundTrip(box)).residual, `rough field, ${ratio}, ${mass}`).toBeLessThan(1e-13);
      }
    }
  },
);

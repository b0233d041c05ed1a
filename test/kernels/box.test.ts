import { describe, expect, test } from 'vitest';
import type { Workspace } from '../../src/kernels/backend.js';
import { boxSolve, stencil, type BoxOperator } from '../../src/kernels/box.js';
import { backends } from '../backends.js';
import { checkModes, checkSolve, operator } from './checks.js';
import { ENDS, error, get, put, random, range, roundOff, scratch } from './helpers.js';
import { apply, axpy, maskCopies, maskField, nodeCount, solve, sumOfModes } from './oracles.js';

const pairs = ENDS.flatMap((x) => ENDS.map((y) => [x, y]));
const triples = pairs.flatMap((pair) => ENDS.map((z) => [...pair, z]));

describe.each(backends)('box solve on the $kind', ({ backend }) => {
  test.each([0, 1 / 12])('every mix of ends in 2D, mass %f', async (mass) => {
    const workspace = await scratch(backend);
    for (const [x, y] of pairs) {
      for (const shift of [0, 0.3]) {
        await checkSolve(workspace, operator(`${x}16 ${y}8`, shift, mass));
        await checkSolve(workspace, operator(`${x}7 ${y}13`, shift, mass));
        await checkSolve(workspace, operator(`${x}2 ${y}2`, shift, mass));
      }
    }
  });

  test.each([0, 1 / 12])('every mix of ends in 3D, mass %f', async (mass) => {
    const workspace = await scratch(backend);
    for (const [x, y, z] of triples) {
      await checkSolve(workspace, operator(`${x}4 ${y}6 ${z}8`, 0, mass));
      await checkSolve(workspace, operator(`${x}5 ${y}2 ${z}3`, 0.3, mass));
    }
  });

  test.each(ENDS)('%s, every count from 2 to 70 on each axis', async (ends) => {
    const workspace = await scratch(backend);
    for (const cells of range(2, 70)) {
      const [other, mass] = [ENDS[cells % 5], cells % 2 ? 0 : 1 / 12];
      await checkSolve(workspace, operator(`${ends}${cells} ${other}4`, 0.01, mass));
      await checkSolve(workspace, operator(`${other}4 ${ends}${cells}`, 0.01, mass));
    }
  });

  test.each([1e-12, 1e12])('a shift of %d', async (shift) => {
    const workspace = await scratch(backend);
    for (const box of ['DD16 DD16', 'NN16 PP12', 'PP6 NN5 NN8']) {
      for (const mass of [0, 1 / 12]) await checkSolve(workspace, operator(box, shift, mass));
    }
  });

  test('very unequal spacings', async () => {
    const workspace = await scratch(backend);
    for (const weights of [
      [1, 1e-8],
      [1e-8, 1],
    ]) {
      for (const box of ['DD16 DD16', 'NN16 DD12', 'DN8 PP12'])
        await checkSolve(workspace, { ...operator(box), weights });
    }
  });

  test('a plan runs again on new data', async () => {
    const workspace = await scratch(backend);
    const box = operator('DN12 PP17', 0, 1 / 12);
    const field = workspace.vector(nodeCount(box.axes));
    const step = boxSolve(workspace, box, field);
    for (const f of [random(field.length), new Float64Array(field.length), random(field.length, 2)]) {
      workspace.write(field, f);
      step();
      expect(error(await get(workspace, field), solve(box, f))).toBeLessThan(roundOff(workspace));
    }
  });

  test.each(['DD510 NN1208', 'PP1208 DN510', 'DD10007 PP6', 'NN5 ND10007', 'PP100003 DD4', 'DD33 NN34 PP37'])(
    'awkward counts: %s',
    async (box) => checkModes(await scratch(backend), operator(box, 1, 1 / 12)),
  );

  test.each(['DD2048 DD2048', 'DD162 NN162 PP162'])('past 65,535 groups of 64: %s', async (box) =>
    checkModes(await scratch(backend), operator(box, 1)),
  );

  test('an ill-conditioned solve keeps its accuracy', async () =>
    checkModes(await scratch(backend), operator('DD512 DD512', 0, 1 / 12)));
});

describe.each(backends)('stencil on the $kind', ({ backend }) => {
  async function check(workspace: Workspace, box: BoxOperator, keep: 0 | 1) {
    const count = nodeCount(box.axes);
    const [x, y] = [random(count), random(count, 2)];
    const result = put(workspace, keep ? maskField(box.axes, y, NaN) : y.map(() => NaN));
    stencil(workspace, box, -0.5, put(workspace, maskCopies(box.axes, x, NaN)), keep, result)();
    const expected = axpy(
      -0.5,
      apply(box, x),
      maskField(
        box.axes,
        y.map((value) => keep * value),
        0,
      ),
    );
    expect(error(await get(workspace, result), expected), JSON.stringify(box)).toBeLessThan(
      roundOff(workspace),
    );
  }

  test.each([0, 1 / 12])('every mix of ends, mass %f', async (mass) => {
    const workspace = await scratch(backend);
    for (const [x, y] of pairs) {
      await check(workspace, operator(`${x}9 ${y}6`, 0.3, mass), 0);
      await check(workspace, operator(`${x}2 ${y}2`, 0, mass), 1);
    }
    for (const [x, y, z] of triples) {
      await check(workspace, operator(`${x}4 ${y}5 ${z}3`, 0.3, mass), 1);
      await check(workspace, operator(`${x}3 ${y}2 ${z}2`, 0, mass), 0);
    }
  });

  test('a small shift is not lost beside the differences of a constant', async () => {
    const workspace = await scratch(backend);
    const box = operator('NN8 NN8', 1e-12, 1 / 12);
    const ones = new Float64Array(81).fill(1);
    const y = workspace.vector(81);
    stencil(workspace, box, 1e12, put(workspace, ones), 0, y)();
    expect(error(await get(workspace, y), ones)).toBeLessThan(workspace.kind === 'gpu' ? 2e-6 : 1e-2);
  });

  test('past 65,535 groups of 64', async () => {
    const workspace = await scratch(backend);
    const box = operator('NN2048 NN2048', 1);
    const { u, f } = sumOfModes(box, [[700, 3]]);
    const y = workspace.vector(u.length);
    stencil(workspace, box, 1, put(workspace, u), 0, y)();
    expect(error(await get(workspace, y), f)).toBeLessThan(workspace.kind === 'gpu' ? 2e-6 : 1e-10);
  });
});

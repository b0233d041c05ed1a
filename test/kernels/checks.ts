// Comparisons with the oracles. Every entry that a kernel must not read holds NaN.
import { expect } from 'vitest';
import type { Workspace } from '../../src/kernels/backend.js';
import { boxSolve, type BoxOperator } from '../../src/kernels/box.js';
import { transform, type Lines } from '../../src/kernels/transform.js';
import { axes, error, get, put, random, roundOff } from './helpers.js';
import { analyse, mapLines, mask, maskField, nodeCount, solve, sumOfModes, synthesise } from './oracles.js';

export function operator(text: string, shift = 0, mass = 0): BoxOperator {
  const box = axes(text);
  return { axes: box, weights: [0.7, 1, 0.4].slice(0, box.length), shift, mass };
}

export async function checkTransform(workspace: Workspace, lines: Lines) {
  const { axis, inner, outer } = lines;
  const values = mapLines(lines, random(outer * (axis.cells + 1) * inner, axis.cells), (line) =>
    mask(axis, line, NaN),
  );
  for (const [direction, oracle] of [
    ['forward', analyse],
    ['inverse', synthesise],
  ] as const) {
    const field = put(workspace, values);
    transform(workspace, lines, direction, field)();
    const actual = await get(workspace, field);
    const expected = mapLines(lines, values, (line) => oracle(axis, line));
    const label = `${direction} ${JSON.stringify(lines)}`;
    expect(error(actual, expected), label).toBeLessThan(roundOff(workspace));
    expect(
      actual.every((value, i) => expected[i] !== 0 || !Number.isNaN(values[i]) || value === 0),
      label,
    ).toBe(true);
  }
}

/** The data have a mean: where A is singular it must go, and elsewhere it keeps the solution well scaled. */
export async function checkSolve(workspace: Workspace, operator: BoxOperator) {
  const count = nodeCount(operator.axes);
  const f = maskField(
    operator.axes,
    random(count, count).map((value) => Math.fround(value + 0.25)),
    NaN,
  );
  const field = put(workspace, f);
  boxSolve(workspace, operator, field)();
  const actual = await get(workspace, field);
  const expected = solve(operator, f);
  const label = JSON.stringify(operator);
  expect(error(actual, expected), label).toBeLessThan(roundOff(workspace));
  expect(
    actual.every((value, i) => expected[i] !== 0 || !Number.isNaN(f[i]) || value === 0),
    label,
  ).toBe(true);
}

/** For large grids. A shift of 1 gives the rough modes their say in the solution. */
export async function checkModes(workspace: Workspace, operator: BoxOperator) {
  const at = (...shares: number[]) =>
    operator.axes.map(({ cells }, d) => 1 + Math.floor(shares[d] * (cells - 2)));
  const { u, f } = sumOfModes(operator, [at(0, 0, 0), at(0.3, 0.9, 0.1), at(1, 0.01, 0.6)]);
  const field = put(workspace, f);
  boxSolve(workspace, operator, field)();
  expect(error(await get(workspace, field), u)).toBeLessThan(workspace.kind === 'gpu' ? 2e-6 : 1e-10);
}

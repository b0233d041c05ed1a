import { expect, onTestFinished } from 'vitest';
import type { Backend, Vector, Workspace } from '../../src/kernels/backend.js';
import type { Axis, End } from '../../src/kernels/box.js';

/** A workspace that lasts for the current test. */
export async function scratch<W extends Workspace>(backend: () => Promise<Backend<W>>) {
  const workspace = (await backend()).workspace();
  onTestFinished(() => workspace.dispose());
  return workspace;
}

export function put(workspace: Workspace, values: ArrayLike<number>) {
  const vector = workspace.vector(values.length);
  workspace.write(vector, Float64Array.from(values));
  return vector;
}

export async function get(workspace: Workspace, vector: Vector) {
  const values = new Float64Array(vector.length).fill(NaN);
  await workspace.read(vector, values);
  return values;
}

/** Repeatable numbers in (-1, 1) that f32 holds exactly, so that both backends get the same input. */
export function random(length: number, seed = 1) {
  let state = Math.imul(seed, 0x9e3779b1) | 1;
  return new Float64Array(length).map(() => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.fround(state / 2 ** 31);
  });
}

/** Relative error in the maximum norm; NaN if any entry is. */
export function error(actual: Float64Array, expected: Float64Array) {
  expect(actual.length).toBe(expected.length);
  let [worst, size] = [0, 0];
  for (let i = 0; i < expected.length; i++) {
    worst = Math.max(worst, Math.abs(actual[i] - expected[i]));
    size = Math.max(size, Math.abs(expected[i]));
  }
  return worst === 0 ? 0 : worst / size;
}

/** What a kernel may lose to round-off, relative to the largest entry of its result. */
export const roundOff = (workspace: Workspace) => (workspace.kind === 'gpu' ? 2e-6 : 1e-12);

const END: Record<string, End> = { D: 'dirichlet', N: 'neumann', P: 'periodic' };
export const ENDS = ['DD', 'NN', 'DN', 'ND', 'PP'];
export const axis = (ends: string, cells: number): Axis => ({
  cells,
  lower: END[ends[0]],
  upper: END[ends[1]],
});

/** Axes from a text such as 'DD8 PP5'. */
export const axes = (text: string) => text.split(' ').map((word) => axis(word, Number(word.slice(2))));

export const range = (first: number, last: number) =>
  Array.from({ length: last - first + 1 }, (_, i) => first + i);

/** Matches a `GreenfieldError`. */
export const failure = (code: string, message = /./) =>
  expect.objectContaining({ name: 'GreenfieldError', code, message: expect.stringMatching(message) });

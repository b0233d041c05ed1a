import { mixShader } from '../../shaders/pencils.js';
import { sequence, type Step, type Vector } from '../backend.js';
import { eigenvalue } from '../modes.js';
import type { Pencils } from '../pencils.js';
import { solveLines } from './transform.js';
import type { GpuWorkspace } from './workspace.js';

export function gpuPencils(
  workspace: GpuWorkspace,
  { axis, shifts, vectors }: Pencils,
  fields: readonly Vector[],
): Step {
  const lines = shifts.length / 2;
  const [first, second] = fields;
  const arrays = { vectors: workspace.table(new Float32Array(vectors)), first, second };
  const mix = (transposed: number): Step =>
    workspace.step(mixShader, arrays, { count: first.length, lines, transposed });
  const pairs = (count: number, pair: (k: number) => number[]): Vector =>
    workspace.table(new Float32Array(Array.from({ length: count }, (_, k) => pair(k)).flat()));
  const modeSymbols = pairs(axis.cells + 1, (k) => [1, eigenvalue(axis, k)]);
  const solves = fields.map((field, c) => {
    const lineSymbols = pairs(lines, (line) => [shifts[c * lines + line], 1]);
    return solveLines(workspace, { axis, inner: lines, outer: 1 }, { lineSymbols, modeSymbols }, field);
  });
  return sequence(mix(1), ...solves, mix(0));
}

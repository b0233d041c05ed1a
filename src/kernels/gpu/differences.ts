import { differencesShader } from '../../shaders/differences.js';
import type { Vector } from '../backend.js';
import type { DifferenceData, Differences } from '../differences.js';
import type { GpuWorkspace } from './workspace.js';

/** Stores the values over their largest size, which keeps f32 in range, and returns that size. */
function normalise(values: Float64Array, into: Float32Array): number {
  let unit = 0;
  for (let i = 0; i < values.length; i++) unit = Math.max(unit, Math.abs(values[i]));
  if (unit > 0) for (let i = 0; i < values.length; i++) into[i] = values[i] / unit;
  return unit;
}

/** Apart from the plans, so that they keep no host array. */
function store(
  workspace: GpuWorkspace,
  data: DifferenceData,
): { tables: Record<'weights' | 'diagonal' | 'fields', Vector>; weightUnit: number; units: number[] } {
  const count = data.weights.length;
  const weights = new Float32Array(count);
  const fields = new Float32Array(count * data.coefficients.length);
  const diagonal = new Float32Array(data.diagonal ? count : 0);
  data.diagonal?.forEach((value, i) => (diagonal[i] = value * data.weights[i]));
  const weightUnit = normalise(data.weights, weights);
  const units = data.coefficients.map((array, k) => normalise(array, fields.subarray(k * count)));
  const tables = {
    weights: workspace.table(weights),
    diagonal: workspace.table(diagonal),
    fields: workspace.table(fields),
  };
  return { tables, weightUnit, units };
}

export function gpuDifferences(workspace: GpuWorkspace, data: DifferenceData): Differences {
  const { tables, weightUnit, units } = store(workspace, data);
  const count = data.weights.length;
  const hasDiagonal = data.diagonal ? 1 : 0;
  return {
    product(taps, x, y) {
      const places = taps.flatMap(({ offset, coefficients, shift }) =>
        coefficients === undefined ? [offset, 0, 0, 0] : [offset, coefficients * count + shift, 1, 0],
      );
      const scales = taps.map(
        ({ scale, coefficients }) =>
          scale * weightUnit * (coefficients === undefined ? 1 : units[coefficients]),
      );
      const arrays = {
        ...tables,
        places: workspace.table(Int32Array.from(places)),
        scales: workspace.table(Float32Array.from(scales)),
        x,
        y,
      };
      return workspace.step(differencesShader, arrays, { count, taps: taps.length, hasDiagonal });
    },
  };
}

import { relaxationShader } from '../../shaders/relaxation.js';
import type { Relaxation } from '../relaxation.js';
import type { GpuWorkspace } from './workspace.js';

export function gpuRelaxation(workspace: GpuWorkspace, mostRows: number, width: number): Relaxation {
  const stored = {
    columns: workspace.vector(width * mostRows),
    weights: workspace.vector((width + 1) * mostRows),
  };
  const rounded = new Float32Array(stored.weights.length);
  return {
    load(columns, weights) {
      rounded.set(weights);
      workspace.writeWords(stored.columns, columns);
      workspace.writeWords(stored.weights, rounded.subarray(0, weights.length));
    },
    on(b, x) {
      const arrays = { ...stored, b, x };
      return (first, count) => {
        if (count > 0) workspace.launch(relaxationShader, arrays, { count, first, width });
      };
    },
  };
}

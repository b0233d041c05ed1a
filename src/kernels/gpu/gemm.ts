import { gemmShader } from '../../shaders/gemm.js';
import type { Step } from '../backend.js';
import type { GemmShape, Strided } from '../gemm.js';
import type { GpuWorkspace } from './workspace.js';

export function gpuGemm(
  workspace: GpuWorkspace,
  shape: GemmShape,
  a: Strided,
  b: Strided,
  keep: 0 | 1,
  c: Strided,
): Step {
  // Neighbouring threads write neighbouring entries.
  const order = [0, 1, 2].sort((p, q) => c.strides[p] - c.strides[q]);
  const arrange = (steps: readonly number[]): number[] => [...order.map((index) => steps[index]), steps[3]];
  return workspace.step(
    gemmShader,
    { a: a.vector, b: b.vector, c: c.vector },
    {
      count: shape[0] * shape[1] * shape[2],
      counts: arrange(shape),
      inA: arrange([a.strides[0], a.strides[1], 0, a.strides[2]]),
      inB: arrange([b.strides[0], 0, b.strides[2], b.strides[1]]),
      inC: arrange([...c.strides, 0]),
      offsets: [a.offset, b.offset, c.offset],
      keep,
    },
  );
}

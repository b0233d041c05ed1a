import { largestShader, operationWgsl, pointwiseShader } from '../../shaders/pointwise.js';
import { vectorsOf } from '../arithmetic/routine.js';
import { sequence, type Step, type Vector } from '../backend.js';
import { GreenfieldError } from '../errors.js';
import type { Operation, Routine, Slot } from '../pointwise.js';
import { gpuClear } from './vectors.js';
import type { GpuWorkspace } from './workspace.js';

/** The entries that one thread scans for the largest. */
const SCAN = 64;

function literal(value: number): string {
  if (Number.isFinite(Math.fround(value))) return `${Math.fround(value).toExponential(8)}f`;
  throw new GreenfieldError('limit', `the number ${value} is past the range of the GPU's f32`);
}

export function gpuPointwise(workspace: GpuWorkspace, routine: Routine): Step {
  const { operations, stores } = routine;
  const [nx, ny = 1, nz = 1] = routine.shape;
  const vectors = vectorsOf(routine);
  const entry = ({ vector, offset = 0 }: Slot, item: string): string =>
    `a${vectors.indexOf(vector)}[${offset}u + ${item}]`;
  const code = (operation: Operation): string => {
    if (operation.kind === 'number') return literal(operation.value);
    if (operation.kind === 'index')
      return `f32(item / ${[1, nx, nx * ny][operation.axis]}u % ${[nx, ny, nz][operation.axis]}u)`;
    if (operation.kind !== 'apply') return entry(operation, operation.kind === 'entry' ? 'item' : '0u');
    return operationWgsl(
      operation.operator,
      operation.operands.map((place) => `r${place}`),
    );
  };
  if (nx * ny * nz === 0) return () => {};
  const statements = [
    ...operations.map((operation, place) => `let r${place} = ${code(operation)};`),
    ...stores.map(([to, place]) => `${entry(to, 'item')} = r${place};`),
  ];
  const written = vectors.map((vector) => stores.some(([to]) => to.vector === vector));
  const arrays = Object.fromEntries(vectors.map((vector, v) => [`a${v}`, vector]));
  return workspace.step(pointwiseShader(statements, written), arrays, { count: nx * ny * nz });
}

export function gpuLargest(
  workspace: GpuWorkspace,
  { vector: x, offset = 0 }: Slot,
  length: number,
  into: Vector,
): Step {
  const parts = Math.ceil(length / SCAN);
  const launch = { count: parts * into.length, offset, length, parts };
  return sequence(gpuClear(workspace, into), workspace.step(largestShader, { x, into }, launch));
}

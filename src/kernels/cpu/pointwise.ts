// Routines become JavaScript loops, which the engine compiles as it would hand-written ones.
import { erf } from '../arithmetic/erf.js';
import { operationCode } from '../arithmetic/javascript.js';
import { vectorsOf } from '../arithmetic/routine.js';
import type { Step, Vector } from '../backend.js';
import type { Operation, Routine, Slot } from '../pointwise.js';
import type { CpuWorkspace } from './workspace.js';

export function cpuPointwise(workspace: CpuWorkspace, routine: Routine): Step {
  const { shape, operations, stores } = routine;
  const vectors = vectorsOf(routine);
  const entry = ({ vector, offset = 0 }: Slot, item: string): string =>
    `a${vectors.indexOf(vector)}[${offset} + ${item}]`;
  const code = (operation: Operation): string => {
    if (operation.kind === 'number') return String(operation.value);
    if (operation.kind === 'index') return 'ijk'[operation.axis];
    if (operation.kind !== 'apply') return entry(operation, operation.kind === 'entry' ? 'item' : '0');
    return operationCode(
      operation.operator,
      operation.operands.map((place) => `r${place}`),
    );
  };

  // What is the same along a row is computed once for it.
  const varies: boolean[] = [];
  const [perRow, perItem]: string[][] = [[], []];
  operations.forEach((operation, place) => {
    varies[place] =
      operation.kind === 'apply'
        ? operation.operands.some((operand) => varies[operand])
        : operation.kind === 'entry' || (operation.kind === 'index' && operation.axis === 0);
    (varies[place] ? perItem : perRow).push(`const r${place} = ${code(operation)};`);
  });
  const [nx, ny = 1, nz = 1] = shape;
  const source = `'use strict'; return (j, k, ${vectors.map((_, v) => `a${v}`)}) => {
    ${perRow.join('\n')}
    for (let i = 0, item = ${nx} * (j + ${ny} * k); i < ${nx}; i++, item++) {
      ${perItem.join('\n')}
      ${stores.map(([to, place]) => `${entry(to, 'item')} = r${place};`).join('\n')}
    }
  };`;
  const row = new Function('erf', source)(erf) as (j: number, k: number, ...arrays: Float64Array[]) => void;
  return () => {
    const arrays = vectors.map((vector) => workspace.view(vector));
    for (let k = 0; k < nz; k++) for (let j = 0; j < ny; j++) row(j, k, ...arrays);
  };
}

export function cpuLargest(
  workspace: CpuWorkspace,
  { vector, offset = 0 }: Slot,
  length: number,
  into: Vector,
): Step {
  return () => {
    const [values, out] = [workspace.view(vector), workspace.view(into)];
    for (let run = 0; run < out.length; run++) out[run] = largestIn(values, offset + run * length, length);
  };
}

function largestIn(values: Float64Array, first: number, length: number): number {
  let most = 0;
  for (let i = first; i < first + length; i++) {
    const size = Math.abs(values[i]);
    if (!(size <= most)) most = size > most ? size : Infinity;
  }
  return most;
}

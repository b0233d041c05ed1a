import { stencilShader } from '../../shaders/stencil.js';
import { sequence, type Step, type Vector } from '../backend.js';
import type { Axis, BoxOperator } from '../box.js';
import { GreenfieldError } from '../errors.js';
import { eigenvalue, unknowns } from '../modes.js';
import type { Lines } from '../transform.js';
import { gpuTransform, solveLines, type Symbols } from './transform.js';
import type { GpuWorkspace } from './workspace.js';

/** Eigenvalues within this factor of 1 leave f32 room for the data. */
const RANGE = 1e30;

const nodeCount = (axes: readonly Axis[]): number =>
  axes.reduce((count, { cells }) => count * (cells + 1), 1);

function linesOf(axes: readonly Axis[]): Lines[] {
  return axes.map((axis, d) => ({
    axis,
    inner: nodeCount(axes.slice(0, d)),
    outer: nodeCount(axes.slice(d + 1)),
  }));
}

/** Transforms all axes but the last, solves along that, and transforms back. */
export function gpuBoxSolve(workspace: GpuWorkspace, operator: BoxOperator, field: Vector): Step {
  const others = linesOf(operator.axes);
  const last = others.pop()!;
  return sequence(
    ...others.map((lines) => gpuTransform(workspace, lines, 'forward', field)),
    solveLines(workspace, last, symbolsOf(workspace, operator), field),
    ...others.toReversed().map((lines) => gpuTransform(workspace, lines, 'inverse', field)),
  );
}

/**
 * The eigenvalues, built up an axis at a time from (A, P) = (shift, 1): A <- A M + P weight K, P <- P M.
 * The shader does the last axis. No term is negative, so f32 loses nothing to cancellation.
 */
function symbolsOf(workspace: GpuWorkspace, { axes, weights, shift, mass }: BoxOperator): Symbols {
  const factors = axes.map((axis, d) =>
    Array.from({ length: axis.cells + 1 }, (_, k) => [
      1 - mass * eigenvalue(axis, k),
      weights[d] * eigenvalue(axis, k),
    ]),
  );
  const lowest = axes.reduce((sum, axis, d) => sum + factors[d][unknowns(axis)[0]][1], shift);
  if (lowest > RANGE || (lowest > 0 && lowest < 1 / RANGE)) {
    throw new GreenfieldError(
      'limit',
      `an eigenvalue of ${lowest.toExponential(0)} is out of the GPU's range`,
    );
  }

  const modes = factors.pop()!;
  let lines = Float64Array.of(shift, 1);
  for (const axis of factors) {
    const next = new Float64Array(lines.length * axis.length);
    axis.forEach(([m, weightedK], k) => {
      for (let i = 0; i < lines.length; i += 2) {
        next[k * lines.length + i] = lines[i] * m + lines[i + 1] * weightedK;
        next[k * lines.length + i + 1] = lines[i + 1] * m;
      }
    });
    lines = next;
  }
  return {
    lineSymbols: workspace.table(new Float32Array(lines)),
    modeSymbols: workspace.table(new Float32Array(modes.flat())),
  };
}

export function gpuStencil(
  workspace: GpuWorkspace,
  { axes, weights, shift, mass }: BoxOperator,
  scale: number,
  x: Vector,
  keep: 0 | 1,
  y: Vector,
): Step {
  return workspace.step(
    stencilShader(axes.length, mass !== 0),
    { x, y },
    {
      count: nodeCount(axes),
      cells: axes.map(({ cells }) => cells),
      strides: linesOf(axes).map(({ inner }) => inner),
      first: axes.map((axis) => unknowns(axis)[0]),
      last: axes.map((axis) => unknowns(axis)[1]),
      periodic: axes.map(({ lower }) => (lower === 'periodic' ? 1 : 0)),
      weights: weights.map((weight) => scale * weight),
      shift: scale * shift,
      mass,
      keep,
    },
  );
}

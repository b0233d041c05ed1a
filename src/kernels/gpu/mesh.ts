import {
  FRACTION_BITS,
  interpolateShader,
  multiplyEvenShader,
  realsShader,
  RUN,
  spreadShader,
  weightsShader,
} from '../../shaders/mesh.js';
import { clearShader, multiplyShader } from '../../shaders/update.js';
import type { Step, Vector } from '../backend.js';
import type { Axis } from '../box.js';
import type { MeshTransfer, Window } from '../mesh.js';
import { Bins, perPoint, Strengths } from './bins.js';
import type { Launch } from './pipelines.js';
import type { GpuWorkspace } from './workspace.js';

/** The points whose weights are held at a time. It also bounds the work in one submit. */
const SLICE = 2 ** 16;

export function gpuMultiply(workspace: GpuWorkspace, factors: Vector, field: Vector): Step {
  return workspace.step(multiplyShader, { factors, field }, { count: field.length });
}

export function gpuMultiplyEven(
  workspace: GpuWorkspace,
  axes: readonly Axis[],
  kept: readonly number[],
  factors: Vector,
  field: Vector,
): Step {
  const nodes = [0, 1, 2].map((a) => (axes[a]?.cells ?? 0) + 1);
  const turns = axes.map(({ cells, lower }) => (lower === 'periodic' ? cells : 2 * cells));
  return workspace.step(
    multiplyEvenShader,
    { factors, field },
    { count: nodes[0] * nodes[1] * nodes[2], nodes, turns, kept: [0, 1, 2].map((a) => kept[a] ?? 1) },
  );
}

export function gpuMeshTransfer(
  workspace: GpuWorkspace,
  dimension: number,
  window: Window,
  capacity: number,
): MeshTransfer {
  const { width, degree, values, slopes } = window;
  const bins = new Bins(workspace, dimension, capacity);
  const strengths = new Strengths(workspace, dimension, capacity);
  const results = perPoint(workspace, capacity, dimension + 1);
  const weights = workspace.vector(2 * dimension * width * Math.min(capacity, SLICE));
  const coefficients = workspace.table(
    Float32Array.from([...values].flatMap((value, i) => [value, slopes[i]])),
  );
  const arrays = {
    keys: bins.keys,
    offsets: bins.offsets,
    strengths: strengths.vector,
    coefficients,
    weights,
    results,
  };
  const [spread, interpolate] = [spreadShader(dimension, width), interpolateShader(dimension, width)];
  // Whatever the strengths, a node's sum stays below 2^FRACTION_BITS, times 8 if images coincide.
  const total = 2 ** FRACTION_BITS / peak(window) ** dimension;
  let box: readonly Axis[] = [];

  function forEachSlice(use: (slice: Launch<'begin' | 'end' | 'cells' | 'periodic'>) => void): void {
    const cells = box.map((axis) => axis.cells);
    const periodic = box.map((axis) => Number(axis.lower === 'periodic'));
    for (let begin = 0; begin < bins.count; begin += SLICE) {
      if (begin > 0) workspace.queue.submit();
      const count = Math.min(SLICE, bins.count - begin);
      const slice = { count, begin, end: begin + count, cells, periodic };
      workspace.launch(weightsShader, arrays, {
        ...slice,
        count: count * dimension * width,
        dimension,
        width,
        degree,
      });
      use(slice);
    }
  }

  return {
    place(axes, positions) {
      box = [...axes];
      // width / 2 - x = t - first.
      bins.sort(positions, (x, axis) => {
        const { cells, lower } = axes[axis];
        return (
          width / 2 -
          (lower === 'periodic' ? x - cells * Math.floor(x / cells) : Math.min(Math.max(x, 0), cells))
        );
      });
    },

    spread(charges, dipoles, field) {
      const count = box.reduce((nodes, { cells }) => nodes * (cells + 1), 1);
      const high = workspace.shared(`high words ${field.length}`, () => workspace.vector(field.length));
      const unit = strengths.write(bins.count, charges, dipoles, total);
      for (const x of [field, high]) workspace.launch(clearShader, { x }, { count });
      forEachSlice((slice) => {
        const threads = Math.ceil(slice.count / RUN) * width ** (dimension - 1);
        workspace.launch(spread, { ...arrays, low: field, high }, { ...slice, count: threads });
      });
      workspace.launch(realsShader, { high, field }, { count, scale: unit * 2 ** FRACTION_BITS });
    },

    interpolate(field, out) {
      forEachSlice((slice) => workspace.launch(interpolate, { ...arrays, field }, slice));
      return workspace.read(results, out, 1, bins.count * (dimension + 1));
    },
  };
}

/** A bound on the window and its slope. */
function peak({ width, values, slopes }: Window): number {
  const bounds = new Float64Array(width);
  values.forEach((value, i) => (bounds[i % width] += Math.max(Math.abs(value), Math.abs(slopes[i]))));
  return Math.max(...bounds);
}

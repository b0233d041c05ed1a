// Points on the device: sorted by cell, and with their strengths.
import { mergeShader, WAYS } from '../../shaders/sort.js';
import type { Shader } from '../../shaders/shader.js';
import type { Vector } from '../backend.js';
import { GreenfieldError } from '../errors.js';
import type { GpuWorkspace } from './workspace.js';

/** Cells and their neighbours must fit in an i32. */
const MAX_CELL = 2 ** 31 - 4;

/** Room for `size` numbers a point. */
export function perPoint(workspace: GpuWorkspace, capacity: number, size: number): Vector {
  workspace.checkFits(size * capacity, `a set of ${capacity} points`);
  return workspace.vector(size * capacity);
}

/** Merges runs of 1, WAYS, WAYS^2... entries between two vectors. `fill` gets the one to start from. */
export function mergeRuns(
  workspace: GpuWorkspace,
  pass: Shader<'length', 'runs' | 'merged'>,
  count: number,
  [result, spare]: readonly Vector[],
  fill: (start: Vector) => void,
): void {
  const lengths: number[] = [];
  for (let length = 1; length < count; length *= WAYS) lengths.push(length);
  let [runs, merged] = lengths.length % 2 ? [spare, result] : [result, spare];
  fill(runs);
  for (const length of lengths) {
    workspace.launch(pass, { runs, merged }, { count, length });
    [runs, merged] = [merged, runs];
  }
}

export class Bins {
  count = 0;
  /** A vec4i for each point, sorted: its cell, and then its index. */
  readonly keys: Vector;
  /** A vec4u for each index: the offset in the cell, in units of 2^-32. */
  readonly offsets: Vector;

  private readonly spare: Vector;
  private readonly hostKeys: Int32Array;
  private readonly hostOffsets: Uint32Array;
  private readonly populations: Uint32Array;

  constructor(
    private readonly workspace: GpuWorkspace,
    private readonly dimension: number,
    private readonly capacity: number,
  ) {
    [this.keys, this.spare, this.offsets] = [0, 1, 2].map(() => perPoint(workspace, capacity, 4));
    this.hostKeys = new Int32Array(4 * capacity);
    this.hostOffsets = new Uint32Array(4 * capacity);
    this.populations = new Uint32Array(2 * capacity);
  }

  /** Sorts the points, after `inCells` has taken each coordinate to the grid of unit cells. */
  sort(positions: Float64Array, inCells: (x: number, axis: number) => number): void {
    const { workspace, dimension, capacity, hostKeys, hostOffsets } = this;
    const count = positions.length / dimension;
    if (count > capacity)
      throw new GreenfieldError('input', `${count} points exceed the capacity of ${capacity}`);
    for (let i = 0; i < count; i++) {
      for (let axis = 0; axis < dimension; axis++) {
        const x = inCells(positions[i * dimension + axis], axis);
        const cell = Math.floor(x);
        if (!(Math.abs(cell) <= MAX_CELL)) {
          if (!Number.isFinite(x)) throw new GreenfieldError('input', `point ${i} is not finite`);
          throw new GreenfieldError('limit', `point ${i} is not within ${MAX_CELL} cells of the others`);
        }
        hostKeys[4 * i + axis] = cell;
        // Just below 0, the difference rounds to 1.
        hostOffsets[4 * i + axis] = Math.min((x - cell) * 2 ** 32, 2 ** 32 - 1);
      }
      hostKeys[4 * i + 3] = i;
    }
    this.count = count;
    workspace.writeWords(this.offsets, hostOffsets.subarray(0, 4 * count));
    mergeRuns(workspace, mergeShader, count, [this.keys, this.spare], (start) =>
      workspace.writeWords(start, hostKeys.subarray(0, 4 * count)),
    );
  }

  /** A bound on the sum over cells of their population squared. Cells that share a hash only raise it. */
  crowding(): number {
    const { count, hostKeys: keys } = this;
    const bits = 32 - Math.clz32(count | 1);
    const populations = this.populations.fill(0, 0, 2 ** bits);
    let squares = 0;
    for (let i = 0; i < 4 * count; i += 4) {
      const hash =
        Math.imul(keys[i], 0x9e3779b1) +
        Math.imul(keys[i + 1], 0x85ebca6b) +
        Math.imul(keys[i + 2], 0xc2b2ae35);
      squares += 2 * populations[hash >>> (32 - bits)]++ + 1;
    }
    return squares;
  }
}

/** A vec4f for each index: the dipole, and then the charge. */
export class Strengths {
  readonly vector: Vector;
  private readonly host: Float32Array;

  constructor(
    private readonly workspace: GpuWorkspace,
    private readonly dimension: number,
    capacity: number,
  ) {
    this.vector = perPoint(workspace, capacity, 4);
    this.host = new Float32Array(4 * capacity);
  }

  /** Scales the magnitudes to add up to `total` at most, and returns what 1 then stands for. */
  write(count: number, charges: Float64Array, dipoles: Float64Array | undefined, total: number): number {
    const { dimension, host } = this;
    let size = 0;
    for (let i = 0; i < count; i++) size += Math.abs(charges[i]);
    if (dipoles) for (let i = 0; i < count * dimension; i++) size += Math.abs(dipoles[i]);
    const unit = powerAbove(size / total);
    for (let i = 0; i < count; i++) {
      for (let axis = 0; axis < dimension; axis++) {
        host[4 * i + axis] = dipoles ? dipoles[i * dimension + axis] / unit : 0;
      }
      host[4 * i + 3] = charges[i] / unit;
    }
    this.workspace.writeWords(this.vector, host.subarray(0, 4 * count));
    return unit;
  }
}

/** The least power of 2 that reaches `size`: a scale that costs no digits. It is 1 for 0. */
export function powerAbove(size: number): number {
  return 2 ** Math.ceil(Math.log2(size)) || 1;
}

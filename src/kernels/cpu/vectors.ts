import type { Step, Vector } from '../backend.js';
import type { KrylovSpace } from '../vectors.js';
import { wholeLines } from './heap.js';
import type { CpuWorkspace } from './workspace.js';

/** Entries in a task. A chunk of one vector stays in the first cache while a basis streams past it. */
const CHUNK = 2048;
const STREAMING_CHUNK = 16 * CHUNK;
/** Nanoseconds for one entry of one vector. */
const COST = 0.4;
/** What orthogonalisation leaves of an image is round-off if it is less than this part of it. */
const NOTHING = 4 * Number.EPSILON;
const STALL = 0.3;
/** A pass that leaves this part of an image has cancelled too little to need a second. */
const ORTHOGONAL = Math.SQRT1_2;

function streaming(
  workspace: CpuWorkspace,
  name: 'clear' | 'multiply' | 'update',
  length: number,
  fields: { y: number; x?: number; scale?: number; keep?: 0 | 1 },
): Step {
  const record = workspace.record('Update', { ...fields, bytes: 8 * length, chunk: 8 * STREAMING_CHUNK });
  return workspace.job(name, record, Math.ceil(length / STREAMING_CHUNK), COST * length);
}

export function cpuClear(workspace: CpuWorkspace, x: Vector): Step {
  return streaming(workspace, 'clear', x.length, { y: workspace.address(x) });
}

export function cpuUpdate(workspace: CpuWorkspace, scale: number, x: Vector, keep: 0 | 1, y: Vector): Step {
  return streaming(workspace, 'update', y.length, {
    x: workspace.address(x),
    y: workspace.address(y),
    scale,
    keep,
  });
}

export function cpuMultiply(workspace: CpuWorkspace, factors: Vector, y: Vector): Step {
  return streaming(workspace, 'multiply', y.length, {
    x: workspace.address(factors),
    y: workspace.address(y),
  });
}

/** The 2-norm of entries whose squares leave the range of doubles. */
function scaledNorm(x: Float64Array): number {
  let unit = 0;
  for (let i = 0; i < x.length; i++) unit = Math.max(unit, Math.abs(x[i]));
  return unit === 0 ? 0 : unit * Math.sqrt(x.reduce((sum, value) => sum + (value / unit) ** 2, 0));
}

export function cpuKrylovSpace(workspace: CpuWorkspace, size: number, capacity: number): KrylovSpace {
  const [residual, solution, direction, image] = [0, 1, 2, 3].map(() => workspace.vector(size));
  const log = workspace.vector(3 * (capacity + 1));
  const tasks = Math.ceil(size / CHUNK);
  const shares = workspace.vector(tasks * Math.max(capacity, 1));
  const coefficients = workspace.vector(Math.max(capacity, 1));
  // Each u_j lies beside its c_j, so the pairs in use are all that is ever touched.
  const half = wholeLines(8 * size);
  const us = workspace.allocate(2 * half * capacity, 'any');
  const cs = us + half;

  /** One operation between a vector and the first `count` of a run of vectors. */
  const against = (name: 'dots' | 'combine', vectors: number, x: Vector): ((count: number) => void) => {
    const numbers = workspace.address(name === 'dots' ? shares : coefficients);
    const fields = {
      vectors,
      stride: 2 * half,
      x: workspace.address(x),
      bytes: 8 * size,
      chunk: 8 * CHUNK,
      numbers,
    };
    const record = workspace.record('Basis', fields);
    // A long run may be worth sharing between threads where a short one is not.
    const [one, many] = [1, 8].map((count) => workspace.job(name, record, tasks, COST * size * count));
    return (count) => (count < 8 ? one : many)(count);
  };

  /** Sets the coefficients to b_j . x, summing the tasks' shares in a fixed order, and returns them. */
  const dots = (vectors: number, x: Vector): ((count: number) => Float64Array) => {
    const job = against('dots', vectors, x);
    return (count) => {
      job(count);
      const parts = workspace.view(shares);
      const sums = workspace.view(coefficients).fill(0);
      for (let task = 0; task < tasks; task++)
        for (let j = 0; j < count; j++) sums[j] += parts[task * count + j];
      return sums;
    };
  };

  const norm = (x: Vector): (() => number) => {
    const square = dots(workspace.address(x), x);
    return () => {
      const [sum] = square(1);
      return sum > 1e-280 && sum < 1e280 ? Math.sqrt(sum) : scaledNorm(workspace.view(x));
    };
  };

  /** y <- y + a x */
  const accumulate = (x: Vector, y: Vector): ((a: number) => void) => {
    const job = against('combine', workspace.address(x), y);
    return (a) => {
      workspace.view(coefficients)[0] = a;
      job(1);
    };
  };

  const negate = (a: Float64Array, count: number): void => {
    for (let j = 0; j < count; j++) a[j] = -a[j];
  };

  const [residualNorm, solutionNorm, directionNorm, imageNorm] = [residual, solution, direction, image].map(
    norm,
  );
  const residualDots = dots(cs, residual);
  const imageDots = dots(cs, image);
  const overlap = dots(workspace.address(image), residual);
  const addToResidual = against('combine', cs, residual);
  const addToImage = against('combine', cs, image);
  const addToSolution = against('combine', us, solution);
  const addToDirection = against('combine', us, direction);
  const stepResidual = accumulate(image, residual);
  const stepSolution = accumulate(direction, solution);
  const clearSolution = cpuClear(workspace, solution);
  const followResidual = cpuUpdate(workspace, 1, residual, 0, direction);
  const followImage = cpuUpdate(workspace, 1, image, 0, direction);

  const record = (row: number): void => {
    const rows = workspace.view(log);
    rows[3 * row] = residualNorm();
    rows[3 * row + 1] = solutionNorm();
  };

  /** to <- factor x, which is also left in x. */
  const keep = (x: Vector): ((factor: number, to: number) => void) => {
    const y = workspace.address(x);
    const scaling = workspace.record('Update', { x: y, y, bytes: 8 * size, chunk: 8 * STREAMING_CHUNK });
    const job = workspace.job('update', scaling, Math.ceil(size / STREAMING_CHUNK), COST * size);
    return (scale, to) => {
      workspace.amend('Update', scaling, { scale });
      job();
      workspace.doubles(to, size).set(workspace.view(x));
    };
  };
  const [keepImage, keepDirection] = [image, direction].map(keep);

  const check = (pairs: number): void => {
    if (pairs > capacity) throw new RangeError(`The Krylov space holds ${capacity} pairs, not ${pairs}.`);
  };

  return {
    residual,
    solution,
    direction,
    image,
    log,
    project(count) {
      check(count);
      const a = residualDots(count);
      clearSolution();
      addToSolution(count);
      negate(a, count);
      addToResidual(count);
      followResidual();
      record(count);
    },
    extend(count) {
      check(count + 1);
      const whole = imageNorm();
      let left = whole;
      for (let pass = 0; pass < 2 && count > 0; pass++) {
        negate(imageDots(count), count);
        addToImage(count);
        addToDirection(count);
        left = imageNorm();
        if (left > ORTHOGONAL * whole) break;
      }
      const factor = left <= NOTHING * whole ? 0 : 1 / left;
      keepImage(factor, cs + 2 * half * count);
      keepDirection(factor, us + 2 * half * count);
      const before = residualNorm();
      const [a] = overlap(1);
      stepSolution(a);
      stepResidual(-a);
      record(count + 1);
      workspace.view(log)[3 * (count + 1) + 2] = directionNorm();
      (Math.abs(a) < STALL * before ? followImage : followResidual)();
    },
  };
}

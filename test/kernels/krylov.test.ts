import { describe, expect, test } from 'vitest';
import type { Workspace } from '../../src/kernels/backend.js';
import { krylovSpace, type KrylovSpace } from '../../src/kernels/vectors.js';
import { backends } from '../backends.js';
import { error, get, random, roundOff, scratch } from './helpers.js';
import { axpy, dot, norm } from './oracles.js';

/** The contract of `KrylovSpace`, word for word. */
class Oracle {
  pairs: { u: Float64Array; c: Float64Array }[] = [];
  residual!: Float64Array;
  solution!: Float64Array;
  direction!: Float64Array;

  project(count: number, residual: Float64Array) {
    [this.residual, this.solution] = [residual, residual.map(() => 0)];
    for (const { u, c } of this.pairs.slice(0, count)) {
      const a = dot(c, residual);
      [this.solution, this.residual] = [axpy(a, u, this.solution), axpy(-a, c, this.residual)];
    }
    this.direction = this.residual;
    return [norm(this.residual), norm(this.solution)];
  }

  extend(count: number, image: Float64Array) {
    let [u, c] = [this.direction, image];
    const earlier = this.pairs.slice(0, count);
    for (const pair of [...earlier, ...earlier]) {
      const a = dot(pair.c, c);
      [u, c] = [axpy(-a, pair.u, u), axpy(-a, pair.c, c)];
    }
    const size = norm(c);
    [u, c] = [u, c].map((vector) => vector.map((value) => value / size));
    this.pairs[count] = { u, c };
    const a = dot(c, this.residual);
    const stalled = Math.abs(a) < 0.3 * norm(this.residual);
    [this.solution, this.residual] = [axpy(a, u, this.solution), axpy(-a, c, this.residual)];
    this.direction = stalled ? c : this.residual;
    return [norm(this.residual), norm(this.solution), norm(u)];
  }
}

const convection = (x: Float64Array) =>
  x.map((value, i) => 2 * value - 1.2 * (x[i - 1] ?? 0) - 0.5 * (x[i + 1] ?? 0));
const rotation = (x: Float64Array) => x.map((_, i) => x.at(i - 1)!);

describe.each(backends)('Krylov space on the $kind', ({ backend }) => {
  async function extend(workspace: Workspace, space: KrylovSpace, count: number, operator: typeof rotation) {
    workspace.write(space.image, operator(await get(workspace, space.direction)));
    space.extend(count);
  }

  test.each([37, 1000, 70001])('follows its definition, size %d', async (size) => {
    const workspace = await scratch(backend);
    const [space, oracle] = [krylovSpace(workspace, size, 6), new Oracle()];
    const tolerance = 5 * roundOff(workspace);
    async function compare(row: number, norms: number[]) {
      for (const name of ['residual', 'solution', 'direction'] as const) {
        expect(error(await get(workspace, space[name]), oracle[name]), `${name} ${row}`).toBeLessThan(
          tolerance,
        );
      }
      const log = await get(workspace, space.log);
      expect(log.length).toBe(21);
      norms.forEach((value, i) =>
        expect(Math.abs(log[3 * row + i] - value)).toBeLessThanOrEqual(tolerance * value),
      );
    }
    for (const [from, to] of [
      [0, 4],
      [4, 6],
      [2, 3],
    ]) {
      const residual = random(size, to);
      workspace.write(space.residual, residual);
      space.project(from);
      await compare(from, oracle.project(from, residual));
      for (let count = from; count < to; count++) {
        await extend(workspace, space, count, convection);
        await compare(count + 1, oracle.extend(count, convection(oracle.direction)));
      }
    }
  });

  test('gets through a total stall', async () => {
    const workspace = await scratch(backend);
    const space = krylovSpace(workspace, 5, 5);
    workspace.write(space.residual, Float64Array.of(1, 0, 0, 0, 0));
    space.project(0);
    for (let count = 0; count < 5; count++) await extend(workspace, space, count, rotation);
    expect(error(await get(workspace, space.solution), Float64Array.of(0, 0, 0, 0, 1))).toBeLessThan(
      roundOff(workspace),
    );
  });

  test('steps past convergence do no harm', async () => {
    const workspace = await scratch(backend);
    const space = krylovSpace(workspace, 3, 12);
    const b = random(3);
    workspace.write(space.residual, b);
    space.project(0);
    for (let count = 0; count < 12; count++) await extend(workspace, space, count, convection);
    expect(error(convection(await get(workspace, space.solution)), b)).toBeLessThan(roundOff(workspace));

    const next = random(3, 2);
    workspace.write(space.residual, next);
    space.project(12);
    expect(error(convection(await get(workspace, space.solution)), next)).toBeLessThan(roundOff(workspace));
  });

  test.each([0, 10])('zero data give zeros, size %d', async (size) => {
    const workspace = await scratch(backend);
    const space = krylovSpace(workspace, size, 2);
    space.project(0);
    space.extend(0);
    space.extend(1);
    for (const vector of [space.solution, space.residual, space.direction, space.log]) {
      expect((await get(workspace, vector)).every((value) => value === 0)).toBe(true);
    }
  });

  test('holds no more pairs than its capacity', async () => {
    const space = krylovSpace(await scratch(backend), 4, 2);
    expect(() => space.extend(2)).toThrow(RangeError);
    expect(() => space.project(3)).toThrow(RangeError);
  });

  test('a norm of a million equal terms', async () => {
    const workspace = await scratch(backend);
    const space = krylovSpace(workspace, 1e6, 1);
    workspace.write(space.residual, new Float64Array(1e6).fill(0.3));
    space.project(0);
    const [size] = await get(workspace, space.log);
    expect(Math.abs(size / 300 - 1)).toBeLessThan(workspace.kind === 'gpu' ? 1e-6 : 1e-10);
  });
});

import { afterAll, describe, expect, test, vi } from 'vitest';
import { Backends } from '../../src/host/engine.js';
import {
  createEngine,
  GreenfieldError,
  plan,
  solve,
  type PlanOptions,
  type Problem,
} from '../../src/index.js';
import type { Backend, Workspace } from '../../src/kernels/backend.js';
import { cpu, gpu } from '../backends.js';

const unit = [-1, 1];
const cubic: Problem = { box: [unit, [0, 1]], cells: [8, 6], inside: { exact: 'x^3 - x*y^2 + y' } };
const disc: Problem = {
  box: [unit, unit],
  cells: 32,
  geometry: 'x^2 + y^2 - 0.5',
  inside: { f: 4, exact: '0.5 - x^2 - y^2' },
};

const engine = await createEngine({ backend: 'cpu', threads: 1 });
afterAll(() => engine.dispose());

describe('a solution', () => {
  test('says how it was made', async () => {
    const solution = await solve({ ...cubic, order: 4 }, { engine, order: 2 });
    expect(solution).toMatchObject({ method: 'box', order: 2, backend: 'cpu', warnings: [], imbalance: 0 });
    expect(solution.grid).toEqual({ cells: [8, 6], origin: [-1, 0], spacing: [1 / 4, 1 / 6] });
    expect(solution.values).toHaveLength(9 * 7);
    expect(solution.seconds).toBeGreaterThan(0);
    expect(solution.error?.max).toBeLessThan(1e-12);
    expect(solution.surface).toBeUndefined();
  });

  test('outlives the engine that the one-liner made', async () => {
    const { method, values, sample, surface } = await solve(disc);
    expect([method, values[0]]).toEqual(['kfbi', NaN]);
    const near = (value: number) => expect.closeTo(value, 7);
    expect(sample([0.1, 0.2])).toEqual({ value: near(0.45), gradient: [near(-0.2), near(-0.4)] });
    expect(surface?.inside?.fluxes).toHaveLength(surface?.weights.length ?? NaN);
    for (const flux of surface?.inside?.fluxes ?? []) expect(flux).toEqual(near(-Math.SQRT2));
  });

  test('is NaN outside the box and the solved sides', async () => {
    const nothing = { value: NaN, gradient: [NaN, NaN] };
    const { sample } = await solve(cubic, { engine });
    expect(sample([1, 1]).value).toBeCloseTo(1, 12);
    expect([sample([1.01, 1]), sample([0, 0.5], 'outside')]).toEqual([nothing, nothing]);
    expect((await solve(disc, { engine })).sample([0.9, 0.9])).toEqual(nothing);
    expect(() => sample([0])).toThrow('point: expected 2 coordinates');
  });

  test('has the norms of its error', async () => {
    const problem = { ...cubic, inside: { f: 0, exact: 'x > 0.9' }, walls: { dirichlet: 0 } };
    expect((await solve(problem, { engine })).error).toEqual({ max: 1, rms: expect.closeTo(1 / 3, 14) });
    expect((await solve({ ...cubic, inside: {} }, { engine })).error).toBeUndefined();
  });

  test('is compared up to a free constant', async () => {
    const problem = { ...cubic, inside: { exact: '100 + x^2 - y^2' }, walls: { neumann: 'exact' } };
    expect((await solve(problem, { engine })).error?.max).toBeLessThan(1e-10);
  });

  test("is compared on each side's own nodes", async () => {
    const exact = (x: number, y: number) => (x * x + y * y < 0.5 ? x : NaN);
    const problem = { ...disc, inside: { f: 0, exact }, outside: { exact: 'y' } };
    const { error } = await solve(
      { ...problem, surface: { jump: 'y - x', fluxJump: 'ny - nx' } },
      { engine },
    );
    expect(error?.max).toBeLessThan(1e-8);
  });
});

describe('a solver', () => {
  test('takes new data, and runs overlapping calls in turn', async () => {
    const solver = await plan(disc, { engine });
    const scaled = (scale: number) =>
      solver.solve({ inside: { f: new Float64Array(33 * 33).fill(4 * scale) } });
    const results = await Promise.allSettled([scaled(2), scaled(NaN), scaled(3), solver.solve()]);
    const centres = results.map((result) =>
      'value' in result ? result.value.sample([0, 0]).value : 'refused',
    );
    expect(centres).toEqual([
      expect.closeTo(1, 8),
      'refused',
      expect.closeTo(1.5, 8),
      expect.closeTo(0.5, 8),
    ]);
    solver.dispose();
  });

  test('writes into out, and never reports on values that are gone', async () => {
    const solver = await plan(cubic, { engine });
    const out = new Float64Array(63);
    const first = await solver.solve({}, { out });
    const second = await solver.solve({ inside: { exact: 'x' } }, { out });
    expect(second.values).toBe(out);
    expect(second.error?.max).toBeLessThan(1e-12);
    expect(() => first.error).toThrow('overwritten');
    expect(() => first.sample([0, 0])).toThrow('overwritten');
    await expect(solver.solve({}, { out: out.subarray(1) })).rejects.toThrow('length 63');
    await expect(solver.solve({ inside: { f: out } }, { out })).rejects.toThrow(
      'shares memory with inside.f',
    );
    solver.dispose();
  });

  test('does not evaluate exact until the error is read', async () => {
    const exact = vi.fn(() => 0);
    const solution = await solve({ ...cubic, inside: { f: 0, exact }, walls: { dirichlet: 0 } }, { engine });
    expect(exact).not.toHaveBeenCalled();
    expect([solution.error?.max, solution.error?.rms]).toEqual([0, 0]);
    expect(exact).toHaveBeenCalledTimes(63);
  });

  test('reports progress, stops on a signal, and can go on', async () => {
    const stages = new Set();
    await solve(disc, { engine, onProgress: ({ stage }) => stages.add(stage) });
    expect([...stages]).toEqual(['plan', 'solve']);

    const solver = await plan(disc, { engine });
    const controller = new AbortController();
    const options = { signal: controller.signal, onProgress: () => controller.abort() };
    await expect(solver.solve({}, options)).rejects.toMatchObject({ name: 'AbortError' });
    expect((await solver.solve()).error?.max).toBeLessThan(1e-8);
    solver.dispose();
  });

  test('rejects once it or its engine is disposed of', async () => {
    const own = await createEngine({ backend: 'cpu', threads: 2 });
    const [first, second] = [await plan(disc, { engine: own }), await plan(cubic, { engine: own })];
    const disposed = { code: 'disposed' };
    await expect(first.solve({}, { onProgress: () => first.dispose() })).rejects.toMatchObject(disposed);
    own.dispose();
    await expect(second.solve()).rejects.toMatchObject(disposed);
    await expect(plan(cubic, { engine: own })).rejects.toMatchObject(disposed);
    second.dispose();
    own.dispose();
  });
});

test.each<[object, string]>([
  [{ tolerence: 1e-6 }, 'did you mean "tolerance"?'],
  [{ backend: 'cuda' }, 'expected auto, gpu or cpu'],
  [{ threads: 0 }, 'threads: expected a whole number'],
  [{ device: {} }, 'device: expected a GPUDevice'],
  [{ engine: Promise.resolve(engine) }, 'the awaited result of createEngine'],
  [{ engine, backend: 'gpu' }, 'backend: cannot be given with an engine'],
])('refuses mistaken option %#', async (options, message) => {
  await expect(solve(cubic, options as PlanOptions)).rejects.toThrow(message);
});

describe('the choice of backend', () => {
  /** A real backend with another limit, whose workspaces are shown to `watch`. */
  function altered<W extends Workspace>(real: Backend<W>, maxLength: number, watch?: (workspace: W) => void) {
    const workspace = () => {
      const made = real.workspace();
      watch?.(made);
      return made;
    };
    return { kind: real.kind, description: real.description, maxLength, workspace, dispose() {} };
  }
  const withGpu = async (fallsBack: boolean, maxLength: number, watch?: (workspace: Workspace) => void) => ({
    engine: new Backends(await cpu.backend(), altered(await gpu.backend(), maxLength, watch), fallsBack),
  });

  test('gpu and cpu agree', async () => {
    const [onGpu, onCpu] = [await solve(disc, { backend: 'gpu' }), await solve(disc, { engine })];
    expect(onGpu.backend).toBe('gpu');
    expect(onGpu.values.filter((value, node) => Math.abs(value - onCpu.values[node]) > 1e-8)).toHaveLength(0);
  });

  test('auto passes over a software adapter', async () => {
    const auto = await createEngine();
    expect(auto.description).not.toMatch(/swiftshader|llvmpipe/i);
    auto.dispose();
  });

  test('a grid that does not fit is refused with one that does, or goes to the CPU', async () => {
    await expect(plan({ ...cubic, cells: [64, 32] }, await withGpu(false, 33 * 17))).rejects.toMatchObject({
      code: 'limit',
      message: expect.stringContaining('at most 32 x 16 cells fit'),
    });
    const solution = await solve(cubic, await withGpu(true, 10));
    expect(solution).toMatchObject({ backend: 'cpu', warnings: [expect.stringContaining('cells fit')] });
  });

  test('a GPU that cannot reach the tolerance is an error, or gives way to the CPU', async () => {
    const spoil = (workspace: Workspace) => {
      const read = workspace.read.bind(workspace);
      workspace.read = (vector, out, scale = 1) => read(vector, out, 2 * scale);
    };
    await expect(solve(cubic, await withGpu(false, 1e6, spoil))).rejects.toMatchObject({
      code: 'convergence',
    });
    const solution = await solve(cubic, await withGpu(true, 1e6, spoil));
    expect(solution).toMatchObject({ backend: 'cpu', warnings: [expect.stringContaining('reached')] });
    expect(solution.error?.max).toBeLessThan(1e-12);
  });

  test('a plan that runs out of memory blames the grid', async () => {
    const exhaust = (workspace: Workspace) => {
      workspace.vector = () => {
        throw new GreenfieldError('limit', 'no room');
      };
    };
    await expect(plan(cubic, await withGpu(false, 1e6, exhaust))).rejects.toThrow(
      'cells: 8 x 6 are too many: no room',
    );
  });

  test('a failed plan frees its workspaces', async () => {
    const disposals: unknown[] = [];
    const watch = (workspace: Workspace) => void disposals.push(vi.spyOn(workspace, 'dispose'));
    const watched = new Backends(
      altered(await cpu.backend(), 1e6, watch),
      altered(await gpu.backend(), 1e6, watch),
      true,
    );
    const problem = { ...disc, geometry: 'x' };
    await expect(plan(problem, { engine: watched, method: 'kfbi' })).rejects.toMatchObject({
      code: 'unsupported',
    });
    expect(disposals).toHaveLength(2);
    for (const dispose of disposals) expect(dispose).toHaveBeenCalledOnce();
  });
});

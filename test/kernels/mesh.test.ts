import { describe, expect, test } from 'vitest';
import { prolateWindow } from '../../src/host/sums/tables.js';
import type { Workspace } from '../../src/kernels/backend.js';
import type { Axis } from '../../src/kernels/box.js';
import {
  meshTransfer,
  multiply,
  multiplyEven,
  type MeshTransfer,
  type Window,
} from '../../src/kernels/mesh.js';
import { backends, gpu } from '../backends.js';
import { axes, error, get, put, random, range, scratch } from './helpers.js';
import { maskField, nodeCount } from './oracles.js';

const windowOf = (width: number) => prolateWindow(width, 0.75 * Math.PI * width);
const bound = (workspace: Workspace) => (workspace.kind === 'gpu' ? 6e-7 : 1e-12);

/** The unknowns that x touches, each with its weight and slope. */
function touched({ width, degree, values, slopes }: Window, { cells, lower }: Axis, x: number) {
  const first = Math.ceil(x - width / 2);
  const u = 2 * (first - x + width / 2) - 1;
  return range(0, width - 1).flatMap((i) => {
    const period = lower === 'periodic' ? cells : 2 * cells;
    const j = (((first + i) % period) + period) % period;
    if (lower === 'dirichlet' && j % cells === 0) return [];
    const [node, sign] = j > cells ? [period - j, -1] : [j, 1];
    const at = (table: Float64Array) =>
      sign * range(0, degree).reduce((sum, k) => sum + table[k * width + i] * u ** k, 0);
    return [{ node, value: at(values), slope: at(slopes) }];
  });
}

/** Spreading and interpolation, term by term. A strength is a charge and then a dipole. */
function naive(
  window: Window,
  box: Axis[],
  positions: Float64Array,
  strengths: number[][],
  field: Float64Array,
) {
  const dimension = box.length;
  const [spread, squares] = [0, 1].map(() => new Float64Array(field.length));
  const interpolated = new Float64Array(strengths.length * (dimension + 1));
  strengths.forEach((strength, p) => {
    const [xs, ys, zs] = [0, 1, 2].map((d) =>
      d < dimension
        ? touched(window, box[d], positions[p * dimension + d])
        : [{ node: 0, value: 1, slope: 0 }],
    );
    for (const z of zs)
      for (const y of ys)
        for (const x of xs) {
          const node = x.node + (box[0].cells + 1) * (y.node + ((box[1]?.cells ?? 0) + 1) * z.node);
          for (let c = 0; c <= dimension; c++) {
            const term =
              (c === 1 ? x.slope : x.value) * (c === 2 ? y.slope : y.value) * (c === 3 ? z.slope : z.value);
            spread[node] += (strength[c] ?? 0) * term;
            squares[node] += ((strength[c] ?? 0) * term) ** 2;
            interpolated[p * (dimension + 1) + c] += field[node] * term;
          }
        }
  });
  return { spread, squares, interpolated };
}

/** Points all over the box, and over several periods of a periodic axis. */
const scattered = (box: Axis[], count: number, seed = 1) =>
  random(count * box.length, seed).map((value, i) => {
    const { cells, lower } = box[i % box.length];
    return (lower === 'periodic' ? 2.3 * value : Math.abs(value)) * cells * (1 - 1e-9);
  });

/** Makes its calls before it first waits. The fields are longer than the box, as when boxes share them. */
async function check(
  workspace: Workspace,
  transfer: MeshTransfer,
  window: Window,
  box: Axis[],
  positions: Float64Array,
  { dipolar = true, scale = 1 } = {},
) {
  const [dimension, nodes] = [box.length, nodeCount(box)];
  const count = positions.length / dimension;
  const charges = random(count, 2).map((value) => scale * value);
  const dipoles = dipolar ? random(count * dimension, 3).map((value) => scale * value) : undefined;
  const values = maskField(box, random(nodes, 4), NaN);
  const strengths = Array.from(charges, (q, p) => [
    q,
    ...(dipoles?.subarray(p * dimension, (p + 1) * dimension) ?? []),
  ]);
  const expected = naive(window, box, positions, strengths, values);

  const source = put(workspace, [...values, NaN, NaN]);
  const target = put(workspace, new Float64Array(nodes + 2).fill(NaN));
  const interpolated = new Float64Array(count * (dimension + 1)).fill(NaN);
  const lent = positions.slice();
  transfer.place(box, lent);
  lent.fill(NaN);
  transfer.spread(charges, dipoles, target);
  charges.fill(NaN);
  const [spread] = await Promise.all([get(workspace, target), transfer.interpolate(source, interpolated)]);
  // On a grid of a few nodes every sum may happen to cancel; round-off goes by the terms.
  const size = expected.spread.reduce(
    (most, sum, i) => Math.max(most, Math.abs(sum), expected.squares[i] ** 0.5),
    0,
  );
  const misses = maskField(box, spread.slice(0, nodes), 0).map((sum, i) =>
    Math.abs(sum - expected.spread[i]),
  );
  expect(misses.reduce((a, b) => Math.max(a, b))).toBeLessThanOrEqual(bound(workspace) * size);
  expect(error(interpolated, expected.interpolated)).toBeLessThan(bound(workspace));
}

describe.each(backends)('mesh transfers on the $kind', ({ backend }) => {
  async function open(dimension: number, width: number, capacity: number) {
    const workspace = await scratch(backend);
    const window = windowOf(width);
    const transfer = meshTransfer(workspace, dimension, window, capacity);
    return { workspace, window, transfer, check: check.bind(null, workspace, transfer, window) };
  }

  test.each([
    ['PP30', 6],
    ['PP2 DD2', 2],
    ['DD9 PP40', 3],
    ['PP33 PP20', 8],
    ['DD13 DD30', 13],
    ['PP16 DD17', 16],
    ['PP5 PP5 PP5', 5],
    ['DD5 DD6 DD7', 5],
    ['PP12 DD9 PP31', 8],
    ['DD8 PP21 DD10', 8],
  ])('%s with width %i', async (text, width) => {
    const box = axes(text);
    const { check } = await open(box.length, width, 300);
    await check(box, scattered(box, 300));
    await check(box, scattered(box, 77, 5), { dipolar: false });
  });

  test.each([3, 8])('points on nodes, midpoints and faces, with width %i', async (width) => {
    const { check } = await open(2, width, 400);
    const lattice = range(0, 16).flatMap((i) => range(0, 18).flatMap((j) => [i / 2, j / 2]));
    for (const text of ['PP8 DD9', 'DD8 PP9']) await check(axes(text), Float64Array.from(lattice));
  });

  test('offsets keep their digits on a long axis', async () => {
    const box = axes('PP20000 DD4');
    await (await open(2, 3, 200)).check(box, scattered(box, 200));
  });

  test.each([0, 1e-19, 1e19])('strengths of size %d', async (scale) => {
    const box = axes('PP9 DD9');
    await (await open(2, 3, 50)).check(box, scattered(box, 50), { scale });
  });

  test('calls in a row, with changing axes and counts', async () => {
    const { check } = await open(3, 5, 130);
    const boxes = ['PP6 PP7 PP8', 'DD20 DD5 DD9', 'PP5 DD5 PP11'].map(axes);
    await Promise.all(
      [130, 0, 1, 17, 64, 5].map((count, i) => check(boxes[i % 3], scattered(boxes[i % 3], count, i + 1))),
    );
  });

  test('a node takes 100,000 terms of one sign', async () => {
    const [box, copies] = [axes('PP8 DD8'), 1000];
    const few = random(200).map((value) => 3.1 + 0.3 * value);
    const count = 100 * copies;
    const { workspace, window, transfer } = await open(2, 3, count);
    const values = maskField(box, random(nodeCount(box)), 0);
    const expected = naive(window, box, few, Array(100).fill([0.1 * copies]), values);
    const [field, out] = [put(workspace, values), new Float64Array(3 * count)];
    transfer.place(
      box,
      new Float64Array(2 * count).map((_, i) => few[i % 200]),
    );
    await transfer.interpolate(field, out);
    transfer.spread(new Float64Array(count).fill(0.1), undefined, field);
    expect(error(maskField(box, await get(workspace, field), 0), expected.spread)).toBeLessThan(
      bound(workspace),
    );
    expect(
      error(
        out,
        out.map((_, i) => expected.interpolated[i % 300]),
      ),
    ).toBeLessThan(bound(workspace));
  });

  test('equal input gives equal bits', async () => {
    const box = axes('PP9 DD8 PP10');
    const { workspace, transfer } = await open(3, 5, 3000);
    const field = workspace.vector(nodeCount(box));
    const spread = async (count: number) => {
      transfer.place(box, scattered(box, count));
      transfer.spread(random(count), random(3 * count), field);
      return maskField(box, await get(workspace, field), 0);
    };
    const [first, , again] = [await spread(3000), await spread(100), await spread(3000)];
    expect(again).toEqual(first);
  });

  test.each(['PP9 PP4', 'DD5 PP6', 'PP4 PP7 PP6', 'DD3 DD4 DD5'])(
    'multiply by even factors on %s',
    async (name) => {
      const workspace = await scratch(backend);
      const box = axes(name);
      const kept = [5, 2, 3].slice(-box.length).map((most, a) => Math.min(most, 1 + (box[a].cells >> 1)));
      let [places, size] = [[0], 1];
      for (const [a, { cells, lower }] of box.entries()) {
        const twins = range(0, cells).map((k) => (lower === 'periodic' ? Math.min(k, cells - k) : k));
        places = twins.flatMap((twin) => places.map((place) => (twin < kept[a] ? place + size * twin : NaN)));
        size *= kept[a];
      }
      const [factors, values] = [random(size, 1), random(places.length + 5, 2)];
      const field = put(workspace, values);
      multiplyEven(workspace, box, kept, put(workspace, factors), field)();
      const expected = values.map((value, i) =>
        i < places.length ? (factors[places[i]] ?? 0) * value : value,
      );
      expect(error(await get(workspace, field), expected)).toBeLessThan(bound(workspace));
    },
  );

  test.each([0, 1, 1001])('multiply %i entries', async (length) => {
    const workspace = await scratch(backend);
    const [factors, values] = [random(length, 1), random(length, 2)];
    const field = put(workspace, values);
    multiply(workspace, put(workspace, factors), field)();
    const expected = values.map((value, i) => factors[i] * value);
    expect(error(await get(workspace, field), expected)).toBeLessThan(bound(workspace));
  });
});

test('warm transfers on the gpu make nothing, and share a round trip', async () => {
  const workspace = await scratch(gpu.backend);
  const transfer = meshTransfer(workspace, 2, windowOf(3), 500);
  const boxes = ['PP9 DD8', 'DD30 DD20', 'PP4 PP4'].map(axes);
  const fields = boxes.map((box) => workspace.vector(nodeCount(box)));
  const run = () =>
    Promise.all(
      range(0, 29).map((i) => {
        const count = 500 - 16 * i;
        transfer.place(boxes[i % 3], scattered(boxes[i % 3], count));
        transfer.spread(random(count), undefined, fields[i % 3]);
        const out = new Float64Array(3 * count);
        return transfer.interpolate(fields[i % 3], out).then(() => out);
      }),
    );
  const cold = await run();
  const { buffers, bindGroups, pipelines, readbacks } = workspace.backend.counters;
  expect(await run()).toEqual(cold);
  expect(workspace.backend.counters).toMatchObject({
    buffers,
    bindGroups,
    pipelines,
    readbacks: readbacks + 1,
  });
});

import { describe, expect, test } from 'vitest';
import { nodeCount, nodePosition, massMatrix, type ElementAxis } from '../../src/host/elements/axis.js';
import { ElementBox } from '../../src/host/elements/box.js';
import { symmetricEigensystem } from '../../src/host/elements/eigen.js';
import { LineElement, lobatto } from '../../src/host/elements/element.js';
import { DenseMatrix, dot } from '../../src/host/elements/matrix.js';
import { TensorProducts } from '../../src/host/elements/tensor.js';
import { Screen } from '../../src/host/sums/fe-p3m/screen.js';
import type { Backend, Step, Vector } from '../../src/kernels/backend.js';
import type { End } from '../../src/kernels/box.js';
import { backends } from '../backends.js';
import { seeded } from './references.js';

const distance = (a: ArrayLike<number>, b: ArrayLike<number>) =>
  Math.max(...Array.from(a, (x, i) => Math.abs(x - b[i])));

test.each([1, 2, 3, 6, 9])('the Lobatto rule of degree %i integrates the powers', (degree) => {
  const { nodes, weights } = lobatto(degree);
  expect([nodes[0], nodes[degree]]).toEqual([0, 1]);
  for (let power = 0; power < 2 * degree; power++)
    expect(
      dot(
        weights,
        nodes.map((x) => x ** power),
      ),
    ).toBeCloseTo(1 / (power + 1), 14);
});

test.each([1, 2, 7, 30])('an eigensystem of size %i makes both matrices diagonal', (n) => {
  const random = seeded(n);
  const [a, b] = [0, 1].map(() => DenseMatrix.of(n, n, () => random() - 0.5));
  const stiffness = DenseMatrix.of(n, n, (i, j) => a.at(i, j) + a.at(j, i));
  const mass = DenseMatrix.of(n, n, (i, j) => dot(b.row(i), b.row(j)) + Number(i === j));
  const { values, vectors } = symmetricEigensystem(stiffness, mass);
  const inModes = (matrix: DenseMatrix) => vectors.transposed().times(matrix).times(vectors).values;
  expect(distance(inModes(mass), DenseMatrix.of(n, n, (i, j) => Number(i === j)).values)).toBeLessThan(1e-13);
  expect(
    distance(inModes(stiffness), DenseMatrix.of(n, n, (i, j) => (i === j ? values[i] : 0)).values),
  ).toBeLessThan(1e-13);
  expect(values).toEqual(values.toSorted());
});

describe('screens', () => {
  /** The screen of a unit charge at an offset from the centre, at its element's nodes. */
  const weights = ({ basis, source }: Screen, offset: number) =>
    Array.from(source.nodes, (_, i) => dot(basis.row(i), source.shapes(0.5 + offset)));

  test('have the weights that the moment equations give', () => {
    expect(distance(weights(new Screen(1), 0.25), [0.25, 0.75])).toBeLessThan(1e-14);
    expect(distance(weights(new Screen(2), 0.25), [-0.5625, 1.3125, 0.9375])).toBeLessThan(1e-13);
  });

  test.each([
    [1, 9e-4],
    [2, 9e-5],
    [3, 6e-6],
    [4, 3e-7],
  ])(
    'of degree %i leave a tail near %d at 6 elements, which falls as the power degree + 2',
    (degree, size) => {
      const screen = new Screen(degree);
      const { nodes, weights: rule } = lobatto(9);
      /** Places and charges of a quadrature of the screen, element by element. */
      const lumps = (offset: number) => {
        const w = weights(screen, offset);
        const pieces = [w.map((_, i) => (i === degree ? w[0] : 0)), w, w.map((_, i) => (i ? 0 : w[degree]))];
        return pieces.flatMap((piece, e) =>
          Array.from(nodes, (t, k) => [
            e - 1.5 + t - offset,
            rule[k] * dot(Float64Array.from(piece), screen.source.shapes(t)),
          ]),
        );
      };
      const tail = (radius: number) => {
        const random = seeded(1);
        let largest = 0;
        for (let sample = 0; sample < 60; sample++) {
          const [xs, ys, zs] = [0, 1, 2].map(() => lumps(random() - 0.5));
          const direction = [0, 1, 2].map(() => random() - 0.5);
          const [x, y, z] = direction.map((d) => (radius * d) / Math.hypot(...direction));
          let potential = 0;
          for (const a of xs)
            for (const b of ys)
              for (const c of zs)
                potential +=
                  (a[1] * b[1] * c[1]) / Math.sqrt((x - a[0]) ** 2 + (y - b[0]) ** 2 + (z - c[0]) ** 2);
          largest = Math.max(largest, Math.abs(1 / radius - potential));
        }
        return largest;
      };
      const [near, far, farther] = [6, 12, 24].map(tail);
      expect(Math.abs(Math.log2(near / size))).toBeLessThan(1);
      expect(Math.abs(Math.log2(far / farther) - (degree + 2))).toBeLessThan(0.15);
    },
  );
});

describe.each(backends)('the element box on the $kind', ({ kind, backend }) => {
  const tolerance = kind === 'cpu' ? 1e-12 : 2e-5;
  const axis = (element: LineElement, cells: number, length: number, lower: End, upper = lower) => ({
    element,
    cells,
    spacing: length / cells,
    lower,
    upper,
  });

  const atNodes = (axes: ElementAxis[], f: (...point: number[]) => number) => {
    const points = axes.reduce<number[][]>(
      (inner, axis) =>
        Array.from({ length: nodeCount(axis) }, (_, node) =>
          inner.map((point) => [...point, nodePosition(axis, node)]),
        ).flat(),
      [[]],
    );
    return Float64Array.from(points, (point) => f(...point));
  };

  async function inPlace(
    device: Backend,
    values: Float64Array,
    plan: (products: TensorProducts, field: Vector) => Step,
  ) {
    const workspace = device.workspace();
    const field = workspace.vector(values.length);
    workspace.write(field, values);
    plan(new TensorProducts(workspace, values.length), field)();
    await workspace.read(field, values);
    workspace.dispose();
    return values;
  }

  const solve = async (box: ElementBox, f: Float64Array) =>
    inPlace(await backend(), f, (products, field) =>
      box.solve(products, field, field, { before: box.axes.map(massMatrix) }),
    );

  test('is exact for a polynomial of its space, with mixed ends and kappa', async () => {
    const element = new LineElement(2);
    const axes = [axis(element, 3, 1, 'dirichlet'), axis(element, 4, 2, 'neumann', 'dirichlet')];
    const u = (x: number, y: number) => x * (1 - x) * (4 - y * y);
    const f = atNodes(axes, (x, y) => 3 * u(x, y) + 2 * (4 - y * y) + 2 * x * (1 - x));
    expect(distance(await solve(new ElementBox(axes, 3), f), atNodes(axes, u))).toBeLessThan(tolerance);
  });

  test('extends wall values to a harmonic polynomial', async () => {
    const element = new LineElement(3);
    const axes = [2, 1, 3].map((cells) => axis(element, cells, 1, 'dirichlet'));
    const u = (x: number, y: number, z: number) => x * y * z + x ** 3 - 3 * x * z * z;
    const walls = atNodes(axes, (x, y, z) => ([x, y, z].some((t) => t % 1 === 0) ? u(x, y, z) : 0));
    const box = new ElementBox(axes);
    const field = await inPlace(await backend(), walls, (products, field) => box.extend(products, field));
    expect(distance(field, atNodes(axes, u))).toBeLessThan(tolerance);
  });

  test.each([1, 2, 3])('converges at degree %i on a ring, and balances the load', async (degree) => {
    const errors = [];
    for (const cells of [4, 8]) {
      const axes = [axis(new LineElement(degree), cells, 2 * Math.PI, 'periodic')];
      const u = await solve(
        new ElementBox(axes),
        atNodes(axes, (x) => 1 + Math.sin(x + 1)),
      );
      errors.push(
        distance(
          u,
          atNodes(axes, (x) => Math.sin(x + 1)),
        ),
      );
    }
    expect(Math.log2(errors[0] / errors[1])).toBeGreaterThan(degree + 0.5);
  });
});

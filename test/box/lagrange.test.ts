import { expect, test } from 'vitest';
import { makeGrid, nodePosition } from '../../src/host/grid.js';
import { sampleGrid } from '../../src/host/linear/lagrange.js';

test.each([[[1.37, 0.4, 2.2]], [[1, -1, 2]], [[1.9, 1.1, 2.5]], [[1.3, 0.2, 2.25]]])(
  'interpolation at %j is exact to degree 5, or what the axis has nodes for',
  (point) => {
    const grid = makeGrid([9, 7, 2], [1, -1, 2], [0.1, 0.3, 0.25]);
    const values = new Float64Array(grid.size).map((_, node) => {
      const [x, y, z] = nodePosition(grid, node);
      return x ** 5 * y ** 4 * z ** 2;
    });
    const [x, y, z] = point;
    const u = x ** 5 * y ** 4 * z ** 2;
    const { value, gradient } = sampleGrid(grid, values, point);
    expect(value).toBeCloseTo(u, 10);
    [(5 * u) / x, (4 * u) / y, (2 * u) / z].forEach((slope, axis) =>
      expect(gradient[axis]).toBeCloseTo(slope, 9),
    );
  },
);

import { describe, expect, test } from 'vitest';
import type { Workspace } from '../../src/kernels/backend.js';
import { gemm, strided, type GemmShape, type Strided } from '../../src/kernels/gemm.js';
import { backends } from '../backends.js';
import { error, get, put, random, roundOff, scratch } from '../kernels/helpers.js';

const SHAPES: GemmShape[] = [
  [1, 1, 1, 1],
  [50, 2, 1, 2],
  [2, 9, 1, 300],
  [3, 1, 7, 1],
  [1, 4, 8, 5],
  [2, 13, 18, 37],
  [1, 7, 5, 3],
];

describe.each(backends)('$kind', ({ backend }) => {
  test.each(SHAPES)('gemm of %i matrices, %i x %i, with %i terms', async (...shape) => {
    const [batch, rows, columns, terms] = shape;
    const workspace = await scratch<Workspace>(backend);
    for (const transposed of [false, true])
      for (const keep of [0, 1] as const) {
        // Each matrix has an offset and gaps between its lines, which must stay as they are.
        const operand = (height: number, width: number, seed: number) => {
          const area = (height + 1) * (width + 1);
          const values = random(seed + batch * area, seed);
          const strides: Strided['strides'] = transposed ? [area, 1, height + 1] : [area, width + 1, 1];
          const at = (n: number, i: number, j: number) => seed + n * area + i * strides[1] + j * strides[2];
          return { values, at, view: strided(put(workspace, values), strides, seed) };
        };
        const [a, b, c] = [operand(rows, terms, 1), operand(terms, columns, 2), operand(rows, columns, 3)];
        gemm(workspace, shape, a.view, b.view, keep, c.view)();
        for (let n = 0; n < batch; n++)
          for (let i = 0; i < rows; i++)
            for (let j = 0; j < columns; j++) {
              c.values[c.at(n, i, j)] *= keep;
              for (let k = 0; k < terms; k++)
                c.values[c.at(n, i, j)] += a.values[a.at(n, i, k)] * b.values[b.at(n, k, j)];
            }
        expect(error(await get(workspace, c.view.vector), c.values)).toBeLessThan(roundOff(workspace));
      }
  });
});

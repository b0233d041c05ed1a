import { expect, test } from 'vitest';
import { Arena, type Rows } from '../../src/kernels/arena.js';
import { random } from './helpers.js';

const SIZE = 600;

/** A dense matrix in which about one entry in a hundred is not zero. */
const matrixOf = (seed: number) => random(SIZE * SIZE, seed).map((v) => (Math.abs(v) < 0.01 ? 100 * v : 0));

function compress(arena: Arena, dense: Float64Array): Rows {
  const rows = arena.rows(SIZE, dense.length);
  const [starts, columns, values] = rows.parts.map((part) => part.view());
  let count = 0;
  dense.forEach((value, at) => {
    if (value !== 0) [columns[count], values[count++]] = [at % SIZE, value];
    starts[Math.floor(at / SIZE) + 1] = count;
  });
  return rows;
}

function times(a: Float64Array, b: Float64Array): Float64Array {
  const product = new Float64Array(a.length);
  a.forEach((value, at) => {
    const k = at % SIZE;
    for (let j = 0; value !== 0 && j < SIZE; j++) product[at - k + j] += value * b[k * SIZE + j];
  });
  return product;
}

test('a triple product is right, whether or not it outgrows its room', () => {
  const [r, b, p] = [1, 2, 3].map(matrixOf);
  const expected = times(times(r, b), p);
  for (const capacity of [0, SIZE * SIZE])
    Arena.use((arena) => {
      const factors = [r, b, p].map((dense) => compress(arena, dense));
      const sums = [arena.accumulator(SIZE), arena.accumulator(SIZE)];
      const product = arena.build('tripleProduct', SIZE, capacity, ...factors, ...sums);
      // What the product gave back is handed out again.
      arena.list(Float64Array, SIZE * SIZE);
      const { starts, columns, values } = product.view();
      const left = expected.slice();
      for (let i = 0; i < SIZE; i++)
        for (let m = starts[i]; m < starts[i + 1]; m++) left[i * SIZE + columns[m]] -= values[m];
      expect(values.length).toBeGreaterThan(10 * SIZE);
      expect(left.every((value) => Math.abs(value) < 1e-13)).toBe(true);
    });
});

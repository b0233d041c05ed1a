import { describe, expect, test } from 'vitest';
import { relaxation } from '../../src/kernels/relaxation.js';
import { backends } from '../backends.js';
import { error, get, put, random, roundOff, scratch } from './helpers.js';

describe.each(backends)('relaxation on the $kind', ({ backend }) => {
  test.each([
    { half: 5, width: 3 },
    { half: 70, width: 4 },
    { half: 9001, width: 9 },
  ])('red and black rows of width $width, loaded twice', async ({ half, width }) => {
    const workspace = await scratch(backend);
    const [b, expected] = [random(2 * half, 1), random(2 * half, 2)];
    const x = put(workspace, expected);
    const matrix = relaxation(workspace, 2 * half, width);
    const relax = matrix.on(put(workspace, b), x);

    for (const rows of [2 * half, half + 2]) {
      // The first rows set the even entries from the odd ones, and the rest do the reverse.
      const columns = Int32Array.from(random(rows * width, rows), (draw, k) => {
        const row = Math.floor(k / width);
        const colour = row < half ? 0 : 1;
        if (k % width === 0) return 2 * (row % half) + colour;
        return 2 * (Math.floor(Math.abs(draw) * half) % half) + 1 - colour;
      });
      const weights = random(rows * (width + 1), 3).map((weight) => weight / width);
      matrix.load(columns, weights);
      relax(0, half);
      relax(half, 0);
      relax(half, rows - half);
      for (let row = 0; row < rows; row++) {
        const own = columns[width * row];
        let sum = weights[(width + 1) * row + width] * b[own];
        for (let k = 0; k < width; k++)
          sum += weights[(width + 1) * row + k] * expected[columns[width * row + k]];
        expected[own] = sum;
      }
      expect(error(await get(workspace, x), expected)).toBeLessThan(roundOff(workspace));
    }
  });
});

import { describe, expect, test } from 'vitest';
import { unknowns } from '../../src/kernels/modes.js';
import { solvePencils } from '../../src/kernels/pencils.js';
import { backends } from '../backends.js';
import { axis, ENDS, error, get, put, random, range, roundOff, scratch } from './helpers.js';

describe.each(backends)('pencils on the $kind', ({ backend }) => {
  test.each(ENDS)('%s: undoes the operator', async (ends) => {
    const workspace = await scratch(backend);
    for (const [cells, count] of [
      [2, 1],
      [9, 19],
      [12, 531],
    ]) {
      const line = axis(ends, cells);
      const [first, last] = unknowns(line);
      const isPeriodic = ends === 'PP';
      const shifts = random(2 * count).map((value) => 1.5 + value);
      const vectors = random(4 * count, 2).map((value, k) => value / 2 + (Math.floor(k / count) % 3 ? 0 : 2));
      const size = (cells + 1) * count;
      const parted = [3, 4].map((seed) => random(size, seed));
      const at = (c: number, j: number, i: number) => {
        const k = isPeriodic ? (j + cells) % cells : j < 0 ? 1 : j > cells ? cells - 1 : j;
        return k < first || k > last ? 0 : parted[c][k * count + i];
      };
      const [sources, solutions] = [0, 1].map(() => [0, 1].map(() => new Float64Array(size)));
      for (const i of range(0, count - 1))
        for (const j of range(first, isPeriodic ? cells : last)) {
          const [a, b, c, d] = range(0, 3).map((run) => vectors[run * count + i]);
          const [f, g] = [0, 1].map(
            (k) => (shifts[k * count + i] + 2) * at(k, j, i) - at(k, j - 1, i) - at(k, j + 1, i),
          );
          sources[0][j * count + i] = (d * f - c * g) / (a * d - b * c);
          sources[1][j * count + i] = (a * g - b * f) / (a * d - b * c);
          solutions[0][j * count + i] = a * at(0, j, i) + b * at(1, j, i);
          solutions[1][j * count + i] = c * at(0, j, i) + d * at(1, j, i);
        }
      const fields = sources.map((values) => put(workspace, values));
      solvePencils(workspace, { axis: line, shifts, vectors }, fields)();
      for (const c of [0, 1])
        expect(error(await get(workspace, fields[c]), solutions[c])).toBeLessThan(roundOff(workspace));
    }
  });
});

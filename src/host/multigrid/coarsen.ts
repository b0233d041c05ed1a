// Classical algebraic coarsening: which unknowns stay, and how the others follow from them.
import type { Arena, List, Rows } from '../../kernels/arena.js';

interface Split {
  /** From 1 at the coarse unknowns, and 0 at the others. */
  readonly numbers: List<Int32Array>;
  readonly width: number;
  readonly coarseRanks: List<Uint8Array>;
}

/**
 * Those with a rank are asked first, so where the stencil is regular the coarse grid is too, and its own
 * stencil stays narrow.
 */
function split(arena: Arena, strong: Rows, ranks: List<Uint8Array>): Split {
  const { size } = strong;
  const [numbers, reachedFrom, count] = [size, size, 1].map((length) => arena.list(Int32Array, length));
  const coarseRanks = arena.list(Uint8Array, size);
  for (const ranked of [1, 0]) arena.run('chooseCoarse', size, strong, ranks, ranked, reachedFrom, numbers);
  arena.run('numberCoarse', size, numbers, count, ranks, coarseRanks);
  const [width] = count.view();
  arena.free(reachedFrom, count);
  return { numbers, width, coarseRanks };
}

/** The interpolation for a matrix with a positive diagonal, and the number and ranks of its columns. */
export function interpolation(
  arena: Arena,
  matrix: Rows,
  ranks: List<Uint8Array>,
): { weights: Rows } & Omit<Split, 'numbers'> {
  const { size } = matrix;
  const [leaks, sums, wholes] = [0, 1, 2].map(() => arena.list(Float64Array, size, 'any'));
  const strong = arena.build(
    'strength',
    size,
    Math.min(matrix.view().columns.length, 8 * size),
    matrix,
    leaks,
  );
  const { numbers, width, coarseRanks } = split(arena, strong, ranks);
  const direct = arena.build('directPart', size, 2 * size, strong, numbers, sums);
  arena.run('findWholes', size, strong, sums, leaks, wholes);
  const operands = [strong, direct, numbers, sums, leaks, wholes, arena.accumulator(width)];
  const weights = arena.build('interpolateRows', size, 4 * size, ...operands);
  arena.free(...operands);
  // The weights lie amid what was freed, and would split the room that the next matrix needs.
  return { weights: arena.move(weights), width, coarseRanks };
}

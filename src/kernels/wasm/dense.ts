// Small dense algebra for planning. Matrices are stored by rows of `pitch` bytes, a multiple of 16.
import { add, both, mul, pair, scale, sub, word, zero } from './simd';
import { accumulate, dot } from './vectors';

/** A row counts as a combination of the earlier ones below this share of its squared length. */
const DEPENDENT: f64 = 1e-9;

/**
 * Row m of `out` <- a p_m + d . grad p_m at each site, for the monomial p_m = p_parent x_axis. Rows 0
 * to 5 of `sites` hold x and d, row 0 of `out` holds a, and `tree` the pairs (parent, axis).
 */
export function tabulate(
  sites: usize,
  tree: usize,
  terms: usize,
  pitch: usize,
  plain: usize,
  out: usize,
): void {
  for (let i: usize = 0; i < pitch; i += 16) v128.store(plain + i, both(1));
  for (let m: usize = 1; m < terms; m++) {
    const parent = word(tree, 2 * m) * pitch;
    const x = sites + word(tree, 2 * m + 1) * pitch;
    const d = x + 3 * pitch;
    for (let i: usize = 0; i < pitch; i += 16) {
      const p = pair(plain + parent + i);
      v128.store(plain + m * pitch + i, mul(p, pair(x + i)));
      v128.store(out + m * pitch + i, add(mul(pair(out + parent + i), pair(x + i)), mul(p, pair(d + i))));
    }
  }
}

/** out <- S B, for a sparse S. */
export function mixRows(
  starts: usize,
  columns: usize,
  values: usize,
  rows: usize,
  B: usize,
  pitch: usize,
  out: usize,
): void {
  for (let row: usize = 0; row < rows; row++, out += pitch) {
    zero(out, pitch);
    for (let m = word(starts, row); m < word(starts, row + 1); m++)
      accumulate(out, B + word(columns, m) * pitch, pitch, load<f64>(values + 8 * m));
  }
}

/** y <- B x */
export function rowProducts(B: usize, rows: usize, pitch: usize, x: usize, y: usize): void {
  for (let row: usize = 0; row < rows; row++) store<f64>(y + 8 * row, dot(B + row * pitch, x, pitch));
}

/** x <- B^T y */
export function sumRows(B: usize, rows: usize, pitch: usize, y: usize, x: usize): void {
  zero(x, pitch);
  for (let row: usize = 0; row < rows; row++) accumulate(x, B + row * pitch, pitch, load<f64>(y + 8 * row));
}

export function scaleColumns(B: usize, rows: usize, pitch: usize, factors: usize): void {
  for (const end = B + rows * pitch; B < end; B += pitch)
    for (let i: usize = 0; i < pitch; i += 16) v128.store(B + i, mul(pair(B + i), pair(factors + i)));
}

/** out <- B^T, with no padding. */
export function transpose(B: usize, rows: usize, columns: usize, pitch: usize, out: usize): void {
  for (let column: usize = 0; column < columns; column++)
    for (let row: usize = 0; row < rows; row++, out += 8)
      store<f64>(out, load<f64>(B + row * pitch + 8 * column));
}

/** L <- the Cholesky factor of B B^T, with its diagonal inverted, and zero there for a dependent row. */
export function factorGram(B: usize, rows: usize, pitch: usize, L: usize): void {
  const least = dot(B, B, pitch);
  for (let i: usize = 0; i < rows; i++)
    for (let j: usize = 0; j <= i; j++) {
      const whole = dot(B + i * pitch, B + j * pitch, pitch);
      const rest = whole - dot(L + 8 * i * rows, L + 8 * j * rows, 8 * j);
      let entry = rest * load<f64>(L + 8 * (j * rows + j));
      if (j == i) entry = rest > DEPENDENT * max(whole, least) ? 1 / sqrt(rest) : 0;
      store<f64>(L + 8 * (i * rows + j), entry);
    }
}

/** B <- Q, for B = L Q with orthonormal rows, by modified Gram-Schmidt. L is stored as `factorGram` has it. */
export function orthonormalise(B: usize, rows: usize, pitch: usize, L: usize): void {
  for (let i: usize = 0; i < rows; i++) {
    const row = B + i * pitch;
    for (let j: usize = 0; j < i; j++) {
      const share = dot(row, B + j * pitch, pitch);
      store<f64>(L + 8 * (i * rows + j), share);
      accumulate(row, B + j * pitch, pitch, -share);
    }
    const square = dot(row, row, pitch);
    const inverse = square > 0 ? 1 / sqrt(square) : 0;
    store<f64>(L + 8 * (i * rows + i), inverse);
    scale(row, row, pitch, inverse);
  }
}

/** x <- L^-1 x */
export function substitute(L: usize, rows: usize, x: usize): void {
  for (let i: usize = 0; i < rows; i++, L += 8 * rows)
    store<f64>(x + 8 * i, (load<f64>(x + 8 * i) - dot(L, x, 8 * i)) * load<f64>(L + 8 * i));
}

/** X <- (L L^T)^-1 X */
export function solveGram(L: usize, rows: usize, X: usize, pitch: usize): void {
  const across = rows * 8;
  for (let i: usize = 0; i < rows; i++) {
    subtractRows(X + i * pitch, X, i, pitch, L + i * across, 8);
    scale(X + i * pitch, X + i * pitch, pitch, load<f64>(L + i * across + 8 * i));
  }
  for (let below = rows; below > 0; below--) {
    const row = X + (below - 1) * pitch;
    const diagonal = L + (below - 1) * (across + 8);
    subtractRows(row, row + pitch, rows - below, pitch, diagonal + across, across);
    scale(row, row, pitch, load<f64>(diagonal));
  }
}

/** Takes multiples of `count` rows off a row, four at a pass. The multipliers are `step` bytes apart. */
function subtractRows(
  row: usize,
  others: usize,
  count: usize,
  pitch: usize,
  multipliers: usize,
  step: usize,
): void {
  for (; count >= 4; count -= 4, others += 4 * pitch, multipliers += 4 * step) {
    const a = v128.load64_splat(multipliers);
    const b = v128.load64_splat(multipliers + step);
    const c = v128.load64_splat(multipliers + 2 * step);
    const d = v128.load64_splat(multipliers + 3 * step);
    for (let i: usize = 0; i < pitch; i += 16) {
      const at = others + i;
      const first = add(mul(a, pair(at)), mul(b, pair(at + pitch)));
      const second = add(mul(c, pair(at + 2 * pitch)), mul(d, pair(at + 3 * pitch)));
      v128.store(row + i, sub(pair(row + i), add(first, second)));
    }
  }
  for (; count > 0; count--, others += pitch, multipliers += step)
    accumulate(row, others, pitch, -load<f64>(multipliers));
}

/** A <- A^-1 by Gauss-Jordan with row pivoting; `spare` holds n words. Returns false if A is singular. */
export function invertInPlace(A: usize, n: usize, spare: usize): bool {
  const pitch = n * 8;
  for (let k: usize = 0; k < n; k++) {
    const column = A + 8 * k;
    let best = k;
    for (let i = k + 1; i < n; i++)
      if (abs(load<f64>(column + i * pitch)) > abs(load<f64>(column + best * pitch))) best = i;
    const pivot = load<f64>(column + best * pitch);
    if (!(abs(pivot) > 0)) return false;
    store<u32>(spare + 4 * k, <u32>best);
    const row = A + k * pitch;
    swap(row, A + best * pitch, n, 8);
    store<f64>(row + 8 * k, 1);
    scale(row, row, pitch, 1 / pivot);
    for (let i: usize = 0; i < n; i++) {
      if (i == k) continue;
      const factor = load<f64>(column + i * pitch);
      store<f64>(column + i * pitch, 0);
      accumulate(A + i * pitch, row, pitch, -factor);
    }
  }
  for (let k = n; k > 0; k--) swap(A + 8 * (k - 1), A + 8 * word(spare, k - 1), n, pitch);
  return true;
}

function swap(a: usize, b: usize, count: usize, step: usize): void {
  for (; count > 0; count--, a += step, b += step) {
    const entry = load<f64>(a);
    store<f64>(a, load<f64>(b));
    store<f64>(b, entry);
  }
}

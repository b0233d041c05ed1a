// The three sums term by term, at some rows of their results.

const modeAt = (modes: number[], index: number) =>
  modes.map((count, a) => {
    const stride = modes.slice(0, a).reduce((all, n) => all * n, 1);
    return (Math.floor(index / stride) % count) - Math.floor(count / 2);
  });

export const modeCount = (modes: number[]) => modes.reduce((all, n) => all * n, 1);

/** The sum of data_j exp(i phase(j)). */
function series(data: ArrayLike<number>, phase: (j: number) => number) {
  let [re, im] = [0, 0];
  for (let j = 0; 2 * j < data.length; j++) {
    const angle = phase(j);
    const cos = Math.cos(angle);
    const sin = Math.sin(angle);
    re += data[2 * j] * cos - data[2 * j + 1] * sin;
    im += data[2 * j] * sin + data[2 * j + 1] * cos;
  }
  return [re, im];
}

function dot(k: number[], positions: ArrayLike<number>, j: number) {
  let sum = 0;
  for (let a = 0; a < k.length; a++) sum += k[a] * positions[k.length * j + a];
  return sum;
}

interface Series {
  positions: ArrayLike<number>;
  modes: number[];
  sign?: number;
}

export function directModes(input: Series & { weights: ArrayLike<number> }, rows: number[]) {
  const { positions, modes, weights, sign = -1 } = input;
  return rows.map((row) => {
    const k = modeAt(modes, row);
    return series(weights, (j) => sign * dot(k, positions, j));
  });
}

export function directPoints(input: Series & { coefficients: ArrayLike<number> }, rows: number[]) {
  const { positions, modes, coefficients, sign = 1 } = input;
  const ks = Array.from({ length: modeCount(modes) }, (_, index) => modeAt(modes, index));
  return rows.map((row) => series(coefficients, (index) => sign * dot(ks[index], positions, row)));
}

interface Gaussians {
  dimension: number;
  positions: ArrayLike<number>;
  weights: ArrayLike<number>;
  delta: number;
  targets?: ArrayLike<number>;
}

export function directGauss(input: Gaussians, rows: number[]) {
  const { dimension, positions, weights, delta, targets = positions } = input;
  return rows.map((row) => {
    let sum = 0;
    for (let j = 0; j < weights.length; j++) {
      let s = 0;
      for (let a = 0; a < dimension; a++) {
        const gap = targets[dimension * row + a] - positions[dimension * j + a];
        s += gap * gap;
      }
      if (s < 50 * delta) sum += weights[j] * Math.exp(-s / delta);
    }
    return [sum];
  });
}

/** The relative 2-norm error, and the largest error of one value, real or complex. */
export function errors(values: Float64Array, reference: number[][], rows: number[]) {
  const gaps = reference.map((parts, i) =>
    Math.hypot(...parts.map((part, p) => values[parts.length * rows[i] + p] - part)),
  );
  const gap = Math.hypot(...gaps);
  return { relative: gap && gap / Math.hypot(...reference.flat()), max: Math.max(...gaps) };
}

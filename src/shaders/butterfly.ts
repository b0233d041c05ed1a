// One butterfly of Stockham's FFT, which sorts as it goes. Both transform shaders are made of these.
import { unroll, wgsl } from './shader.js';

/** A sweep of butterflies. Input r of butterfly j is first multiplied by a tabulated factor. */
export interface Stage {
  readonly radix: number;
  /** The length of the transforms that earlier stages have finished. */
  readonly span: number;
  /** The factor is `factors[offset + j % period + r * period]`. A period of 0 means no factors. */
  readonly period: number;
  readonly offset: number;
}

export const complexProduct = wgsl`
  fn times(a: vec2f, b: vec2f) -> vec2f { return a.x * b + a.y * vec2f(-b.y, b.x); }
  fn timesMinusI(a: vec2f) -> vec2f { return vec2f(a.y, -a.x); }`;

/** Straight-line code for the DFT of the inputs. `bind` gives an expression a name. */
function dft(inputs: string[], bind: (expression: string) => string): string[] {
  const n = inputs.length;
  const cos = (k: number): string => Math.cos((2 * Math.PI * k) / n).toExponential(9);
  const sin = (k: number): string => Math.sin((2 * Math.PI * k) / n).toExponential(9);
  if (n === 1) return inputs;

  if (n % 2 === 0) {
    const [even, odd] = [0, 1].map((parity) =>
      dft(
        inputs.filter((_, j) => j % 2 === parity),
        bind,
      ),
    );
    const turned = odd.map((z, k) =>
      k === 0 ? z : bind(4 * k === n ? `timesMinusI(${z})` : `times(${z}, vec2f(${cos(k)}, ${sin(-k)}))`),
    );
    return ['+', '-'].flatMap((sign) => even.map((z, k) => bind(`${z} ${sign} ${turned[k]}`)));
  }

  // Outputs k and n - k share the cosine sum of z_j + z_(n-j) and the sine sum of z_j - z_(n-j).
  const half = Array.from({ length: (n - 1) / 2 }, (_, j) => j + 1);
  const [sums, differences] = ['+', '-'].map((sign) =>
    half.map((j) => bind(`${inputs[j]} ${sign} ${inputs[n - j]}`)),
  );
  const outputs = [bind([inputs[0], ...sums].join(' + '))];
  for (const k of half) {
    const cosines = bind([inputs[0], ...half.map((j) => `${cos(j * k)} * ${sums[j - 1]}`)].join(' + '));
    const sines = bind(
      `timesMinusI(${half.map((j) => `${sin(j * k)} * ${differences[j - 1]}`).join(' + ')})`,
    );
    outputs[k] = bind(`${cosines} + ${sines}`);
    outputs[n - k] = bind(`${cosines} - ${sines}`);
  }
  return outputs;
}

/** Where a shader keeps the numbers of a butterfly: each is WGSL for input or output r. */
export interface Wiring {
  load(r: number): string;
  store(r: number, value: string): string;
}

/** Statements that do butterfly `j`, given `period` and `offset`. All of it stays in registers. */
export function butterfly(radix: number, { load, store }: Wiring): string {
  const statements: string[] = [];
  const bind = (expression: string): string => {
    const name = `t${statements.length}`;
    statements.push(`let ${name} = ${expression};`);
    return name;
  };
  const outputs = dft(
    Array.from({ length: radix }, (_, r) => `z${r}`),
    bind,
  );
  return wgsl`
    ${unroll(radix, (r) => `var z${r} = ${load(r)};`)}
    if (period > 0) {
      let factor = offset + j % max(period, 1);
      ${unroll(radix, (r) => `z${r} = times(z${r}, factors[factor + ${r} * period]);`)}
    }
    ${statements.join('\n')}
    ${unroll(radix, (r) => store(r, outputs[r]))}`;
}

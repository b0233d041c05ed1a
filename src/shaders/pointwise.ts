import { shader, wgsl, type Shader } from './shader.js';

/** WGSL promises as few as 11 bits of these, and leaves some arguments undefined, so they are our own. */
const FUNCTIONS = wgsl`
  const PI = 3.14159265359;

  // sin(x + turns pi / 2), by Taylor's series about the nearest multiple of pi / 2.
  fn wave(x: f32, turns: i32) -> f32 {
    let k = round(x * (2 / PI));
    let r = (x - k * 1.5703125) - k * 4.83826794897e-4;
    let s = r * r;
    let quadrant = i32(k) + turns;
    let sine = r * (1 - s / 6 * (1 - s / 20 * (1 - s / 42 * (1 - s / 72))));
    let cosine = 1 - s / 2 * (1 - s / 12 * (1 - s / 30 * (1 - s / 56)));
    return select(sine, cosine, (quadrant & 1) == 1) * select(1.0, -1.0, (quadrant & 2) == 2);
  }
  fn our_sin(x: f32) -> f32 { return wave(x, 0); }
  fn our_cos(x: f32) -> f32 { return wave(x, 1); }
  fn our_tan(x: f32) -> f32 { return wave(x, 0) / wave(x, 1); }

  // The angle in the first octant is halved twice, for the series to converge fast.
  fn our_atan2(y: f32, x: f32) -> f32 {
    var t = min(abs(x), abs(y)) / max(max(abs(x), abs(y)), 1e-37);
    t /= 1 + sqrt(1 + t * t);
    t /= 1 + sqrt(1 + t * t);
    let s = t * t;
    var angle = 4 * t * (1 - s * (1.0 / 3 - s * (1.0 / 5 - s * (1.0 / 7 - s / 9))));
    if (abs(y) > abs(x)) { angle = PI / 2 - angle; }
    if (x < 0) { angle = PI - angle; }
    return select(angle, -angle, y < 0);
  }
  fn our_atan(x: f32) -> f32 { return our_atan2(x, 1); }
  fn our_asin(x: f32) -> f32 { return our_atan2(x, sqrt((1 - x) * (1 + x))); }
  fn our_acos(x: f32) -> f32 { return our_atan2(sqrt((1 - x) * (1 + x)), x); }

  fn our_sinh(x: f32) -> f32 {
    let s = x * x;
    return select((exp(x) - exp(-x)) / 2, x * (1 + s / 6 * (1 + s / 20 * (1 + s / 42))), s < 0.25);
  }
  fn our_tanh(x: f32) -> f32 {
    let y = clamp(x, -20, 20);
    return our_sinh(y) / cosh(y);
  }

  // erf x = 2 exp(-x^2) / sqrt(pi) times the sum of 2^n x^(2n + 1) / (2n + 1)!!
  fn our_erf(x: f32) -> f32 {
    if (abs(x) > 3.9) { return sign(x); }
    var term = x;
    var sum = x;
    for (var n = 1.0; n < 48; n += 1) {
      term *= 2 * x * x / (2 * n + 1);
      sum += term;
    }
    return 2 / sqrt(PI) * exp(-x * x) * sum;
  }

  fn our_pow(x: f32, y: f32) -> f32 {
    if (y == 0) { return 1; }
    if (x == 0 && y > 0) { return 0; }
    if (x < 0 && y == round(y)) { return pow(-x, y) * select(1.0, -1.0, abs(y % 2) == 1); }
    return pow(x, y);
  }`;

const OURS = ['sin', 'cos', 'tan', 'asin', 'acos', 'atan', 'atan2', 'sinh', 'tanh', 'erf'];

/** One operation of the expression language, on operands that are names. */
export function operationWgsl(operator: string, operands: readonly string[]): string {
  const [a, b, c] = operands;
  if (operator === 'if') return `select(${c}, ${b}, ${a} != 0)`;
  if (operator === 'negate') return `-${a}`;
  if (operator === '^') return `our_pow(${a}, ${b})`;
  if (/^[-+*/]$/.test(operator)) return `${a} ${operator} ${b}`;
  if (/^[<>=!]/.test(operator)) return `f32(${a} ${operator} ${b})`;
  return `${OURS.includes(operator) ? 'our_' : ''}${operator}(${operands})`;
}

/** `statements` may use `item`, and the arrays a0, a1, ..., of which those marked are written. */
export function pointwiseShader(statements: readonly string[], written: readonly boolean[]): Shader<never> {
  const body = statements.join('\n');
  return {
    name: `pointwise ${body}`,
    uniforms: {},
    arrays: Object.fromEntries(
      written.map((writes, v) => [`a${v}`, [writes ? 'read_write' : 'read', 'f32']]),
    ),
    code: `${body.includes('our_') ? FUNCTIONS : ''}\nfn run(item: u32) {\n${body}\n}`,
  };
}

/** Magnitudes order as their bits do, and in that form a NaN cannot be lost. */
export const largestShader = shader({
  name: 'largest',
  uniforms: { offset: 'u32', length: 'u32', parts: 'u32' },
  arrays: { x: ['read', 'u32'], into: ['read_write', 'atomic<u32>'] },
  code: wgsl`
    fn run(item: u32) {
      let row = item / my.parts;
      var most = 0u;
      for (var i = item % my.parts; i < my.length; i += my.parts) {
        most = max(most, x[my.offset + row * my.length + i] & 0x7fffffffu);
      }
      atomicMax(&into[row], min(most, 0x7f800000u));
    }`,
});

import { describe, expect, test } from 'vitest';
import { failure } from '../kernels/helpers.js';
import { DISC, errorOf, INSULATED, largest, R, run, type Fields, type Solution } from './reactors.js';

describe('a shape near the walls', () => {
  const [mode, flux] = ['exp(-5*t)*sin(x + 2*y)', 'exp(-5*t)*cos(x + 2*y)*(nx + 2*ny)'];
  const exact: Solution = (x, y) => Math.exp(-0.25) * Math.sin(x + 2 * y);
  const time = { end: 0.05, step: 0.01 };
  const SHAPES = ['x^2 + y^2 - 1', 'x^2 + y^2 - 0.98', 'max(abs(x), abs(y)) - 1'];
  const SURFACES = [
    { dirichlet: mode },
    { neumann: flux },
    { robin: { alpha: 2, g: `${flux} + 2*${mode}` } },
  ];

  test.each(SHAPES)("keeps the surface's condition: %s", async (geometry) => {
    for (const surface of SURFACES) {
      const result = await run({ geometry, time, species: { u: { diffusion: 1, initial: mode, surface } } });
      expect(errorOf(result, exact)).toBeLessThan(5e-3);
    }
  });

  test('takes the data of a wall only where it meets it', async () => {
    const geometry = 'min((x + 0.5)^2 + (y + 0.6)^2 - 0.39^2, (x - 0.5)^2 + (y + 1)^2 - 0.4^2)';
    const species = { u: { diffusion: 1, initial: mode, surface: { neumann: flux } } };
    const result = await run({ geometry, time, species, walls: { dirichlet: `${mode}*(x > 0)` } });
    expect(errorOf(result, exact)).toBeLessThan(1e-2);
  });
});

test.each([
  { initial: `${DISC} < 0` },
  { initial: (x: number, y: number) => (Math.hypot(x, y) < R ? 1 : 1000) },
  { initial: 1, reaction: `if(${DISC} <= 0, 0, 1000)` },
  { initial: 1, reaction: `min(0, sqrt(-t*(${DISC})))` },
])('what data do outside the shape has no effect: %o', async (data) => {
  const result = await run({
    geometry: DISC,
    species: { u: { diffusion: 0.1, surface: INSULATED, ...data } },
  });
  expect(errorOf(result, () => 1)).toBeLessThan(1e-6);
});

test('initial values that miss the walls do not overshoot at a tiny diffusion', async () => {
  const { values } = await run({ species: { u: { diffusion: 1e-9, initial: 1 } } });
  expect(largest(values)).toBeCloseTo(1, 6);
});

test.each([
  ['u^2', 5.5, true],
  ['-80*u', 1, true],
  ['t^4', 0, false],
  ['5*u', 1, false],
])('warns if %s runs away while it is still finite', async (reaction, initial, warns) => {
  const species = { u: { diffusion: 1, reaction, initial } };
  const { warnings } = await run({ cells: 4, walls: 'periodic', species, time: { end: 0.25, step: 0.05 } });
  expect(warnings).toEqual(warns ? [expect.stringMatching(/u more than doubles/)] : []);
});

test('species may be called e, and z in the plane', async () => {
  const species = { e: { diffusion: 1, initial: 1, reaction: 'z' }, z: { diffusion: 0, reaction: '-e' } };
  const result = await run({ cells: 4, walls: 'periodic', species });
  expect(errorOf(result, () => Math.cos(0.2))).toBeLessThan(1e-4);
  expect(result.warnings).toEqual([expect.stringMatching(/^species\.e: /)]);
});

const u = { diffusion: 1 };
test.each([
  [{}, /^species: missing/],
  [{ species: {} }, /^species: is empty/],
  [{ species: { x: u } }, /^species\.x: .*meaning/],
  [{ species: { u: { difusion: 1 } } }, /^species\.u\.difusion: .*did you mean .?diffusion/],
  [{ species: { u: { diffusion: -1 } } }, /^species\.u\.diffusion: must be zero or more/],
  [{ species: { u: { ...u, reaction: 'u*w' } } }, /^species\.u\.reaction: .*w/],
  [{ species: { u: { ...u, initial: 'log(x)' } } }, /^species\.u\.initial: is NaN at/],
  [{ species: { u }, geometry: DISC }, /^species\.u\.surface: missing/],
  [{ species: { u: { ...u, surface: INSULATED } } }, /^species\.u\.surface: there is no geometry/],
  [{ species: { u, v: { ...u, walls: 'periodic' } } }, /^species\.v\.walls: x must be periodic/],
  [{ species: { u }, walls: { dirichlet: 'sqrt(0.1 - t)' } }, /^walls\.dirichlet: is NaN/],
  [{ species: { u: { diffusion: 0 } }, geometry: DISC, probes: [[0.9, 0]] }, /^probes\[0\]: .*outside/],
  [{ species: { u }, scheme: 'sbdf' }, /^scheme: .*did you mean .?sbdf2/],
  [{ species: { u }, scheme: { alpha: 0.5, beta: 1 } }, /^scheme\.alpha: .*unstable/],
  [{ species: { u }, scheme: { alpha: -0.5, beta: 0.2 } }, /^scheme\.beta: .*unstable/],
])('refuses %j', async (fields, message) => {
  await expect(run(fields as Fields)).rejects.toEqual(failure('input', message));
});

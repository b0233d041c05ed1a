import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { inPackage, solveExample } from './command.js';

const checks: Record<string, (summary: ReturnType<typeof solveExample>) => void> = {
  // The flux out of the star is minus its area.
  'star-torsion': ({ totalFlux }) =>
    expect(totalFlux.inside).toBeCloseTo(-Math.PI * (0.7 ** 2 + 0.15 ** 2 / 2), 3),
  'dielectric-cylinder': ({ error }) => expect(error.max).toBeLessThan(1e-5),
  // C = 4 pi r
  'sphere-capacitance': ({ totalFlux }) => expect(totalFlux.outside / (2 * Math.PI)).toBeCloseTo(1, 3),
  // All the heat of the source, pi, leaves through the surface.
  'cooling-kite': ({ totalFlux }) => expect(totalFlux.inside).toBeCloseTo(-Math.PI, 3),
  // The walls are insulating, so the electrodes carry opposite charges, and the dielectric none.
  electrodes: ({ bodies }) => {
    const [dielectric, anode, cathode] = bodies.map(
      (body: { totalFlux: { outside: number } }) => body.totalFlux.outside,
    );
    expect(anode).toBeGreaterThan(1);
    expect(cathode / anode).toBeCloseTo(-1, 3);
    expect(dielectric / anode).toBeCloseTo(0, 3);
  },
  'imperfect-contact': ({ error }) => expect(error.max).toBeLessThan(1e-5),
  'periodic-box': ({ error }) => expect(error.max).toBeLessThan(1e-5),
};

const problems = readdirSync(inPackage('examples')).filter(
  (file) =>
    file.endsWith('.json') && !readFileSync(inPackage(`examples/${file}`), 'utf8').includes('"model"'),
);

test.each(problems.map((file) => file.replace(/\.json$/, '')))('%s', (name) => {
  const summary = solveExample(name);
  expect(summary.warnings).toEqual([]);
  checks[name](summary);
});

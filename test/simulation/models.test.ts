// What the stepper promises, on every model.
import { describe, expect, onTestFinished, test } from 'vitest';
import { planSimulation, resumeSimulation, simulate } from '../../src/index.js';
import type { BidomainModel, ModelFile, Simulation } from '../../src/index.js';
import { cpu } from '../kfbi/engines.js';
import { cell, disc, distance } from './cases.js';

const engine = await cpu.engine();
const shared = { box: disc.box, cells: 12, geometry: 'x^2 + y^2 - 0.7', time: { end: 0.05, step: 0.01 } };

const tissue = {
  ...shared,
  model: 'bidomain',
  parameters: { a: 1 },
  conductivity: { intracellular: [0.03, 0.01], extracellular: '0.02*a' },
  initial: { V: 'exp(-9*x^2)' },
  stimuli: [
    { kind: 'membrane', amplitude: 1, region: 'x < 0', start: 0.015, duration: 0.02 },
    { kind: 'voltage', amplitude: 0.5, region: 'y < 0', start: 0.02 },
  ],
} satisfies BidomainModel;

const MODELS: [file: ModelFile, writable?: string][] = [
  [{ ...disc, ...shared }, 'u'],
  [tissue, 'V'],
  [
    { ...cell, parameters: { a: 1 }, field: { strength: '1e4*a' }, time: { end: 5e-7, step: 1e-7 } },
    'voltage',
  ],
  [{ ...shared, model: 'curvature-flow', parameters: { a: 1 } }],
];

describe.each(MODELS.map(([file, writable]) => ({ name: file.model, file, writable })))(
  '$name',
  ({ file, writable }) => {
    /** How far the end is from that of an unbroken run, if the run is cancelled at step 2 and then disturbed. */
    async function effectOf(disturb: (simulation: Simulation) => Promise<Simulation | void>) {
      const first = await planSimulation(file, { engine });
      const control = new AbortController();
      const onProgress = () => first.steps === 2 && control.abort();
      await expect(first.run({ signal: control.signal, onProgress })).rejects.toThrow();
      expect(first.steps).toBe(2);
      const second = (await disturb(first)) ?? first;
      onTestFinished(() => [first, second].forEach((simulation) => simulation.dispose()));
      await second.run();
      return distance(await second.read(), await simulate(file, { engine }));
    }

    test('resumes to the same bits', async () => {
      expect(await effectOf(async (run) => resumeSimulation(await run.checkpoint(), { engine }))).toBe(0);
    });

    test('keeps its state through changes and edits that cancel', async () => {
      const effect = await effectOf(async (run) => {
        for (const a of [2, 1]) await run.change({ parameters: { a } });
        if (writable) await run.write(writable, (await run.read(writable)).values);
      });
      expect(effect).toBeLessThan(1e-6);
    });
  },
);

test('initial values outside the tissue have no effect', async () => {
  const initial = { V: `${shared.geometry} < 0` };
  const passive = { ...tissue, initial, stimuli: [], kinetics: { current: 0, gates: {} } };
  const { values } = await simulate(passive, { engine });
  for (const value of values.filter(Number.isFinite)) expect(value).toBeCloseTo(1, 6);
});

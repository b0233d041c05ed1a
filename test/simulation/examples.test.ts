import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { parseJson } from '../../src/host/formats/json.js';
import { planSimulation, resumeSimulation, type ModelFile } from '../../src/index.js';
import { inPackage } from '../interface/command.js';
import { cpu } from '../kfbi/engines.js';

const examples = readdirSync(inPackage('examples'))
  .filter((name) => name.endsWith('.json'))
  .map((name) => ({
    name,
    file: parseJson(readFileSync(inPackage(`examples/${name}`), 'utf8'), name) as ModelFile,
  }))
  .filter(({ file }) => file.model);

/** The same proportions, with at most 48 cells along an axis in 2D, and 24 in 3D. */
function coarsen({ box, cells }: ModelFile) {
  const counts = box.map((_, axis) => (typeof cells === 'number' ? cells : cells[axis]));
  const scale = Math.min(1, (box.length === 2 ? 48 : 24) / Math.max(...counts));
  return counts.map((count) => Math.max(2, Math.round(scale * count)));
}

test.each(examples)(
  '$name takes a step on a coarse grid, and the same one from a checkpoint',
  async ({ file }) => {
    const engine = await cpu.engine();
    const simulation = await planSimulation({ ...file, cells: coarsen(file) }, { engine });
    const resumed = await resumeSimulation(await simulation.checkpoint(), { engine });
    for (const each of [simulation, resumed]) await each.step(file.time ? 1 : 0);
    const field = await simulation.read();
    expect(field.values.some(Number.isFinite)).toBe(true);
    expect(await resumed.read()).toEqual(field);
    for (const each of [simulation, resumed]) each.dispose();
  },
);

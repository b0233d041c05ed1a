import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decodeArchive, encodeArchive } from '../../src/host/formats/archive.js';
import { GreenfieldError, planSimulation, resumeSimulation, simulate } from '../../src/index.js';
import type { ModelFile, ResumeOptions } from '../../src/index.js';
import { cpu, engines, gpu } from '../kfbi/engines.js';
import { decay, disc, distance, drop, first } from './cases.js';

const engine = await cpu.engine();

async function checkpointOf(model: ModelFile, steps: number) {
  const simulation = await planSimulation(model, { engine });
  await simulation.step(steps);
  return simulation.checkpoint().finally(() => simulation.dispose());
}

async function finish(bytes: Uint8Array, options: ResumeOptions = {}) {
  const simulation = await resumeSimulation(bytes, { engine, ...options });
  await simulation.run();
  return simulation;
}

describe('resuming', () => {
  test.each(engines)(
    'from the $backend gives the same bits there, and nearly the same on the other',
    async (home) => {
      const [here, there] = await Promise.all([home.engine(), (home === cpu ? gpu : cpu).engine()]);
      const unbroken = await planSimulation(drop, { engine: here });
      await unbroken.step(3);
      const bytes = await unbroken.checkpoint();
      await unbroken.run();

      const resumed = await finish(bytes, { engine: here });
      expect(await resumed.read()).toEqual(await unbroken.read());
      expect([resumed.traces(), resumed.iterations]).toEqual([unbroken.traces(), unbroken.iterations]);
      const moved = await finish(bytes, { engine: there });
      expect(moved.backend).toBe(there.backend);
      expect(distance(await moved.read(), await unbroken.read())).toBeLessThan(1e-4);
    },
  );

  test('keeps what was changed and edited', async () => {
    const simulation = await planSimulation(disc, { engine });
    await simulation.step(2);
    await simulation.write('v', (await simulation.read('u')).values);
    await simulation.change({ step: 0.04 });
    await simulation.step(2);
    await simulation.change({ parameters: { a: 3 } });
    await simulation.step();
    const resumed = await finish(await simulation.checkpoint());
    await simulation.run();
    expect(await resumed.checkpoint()).toEqual(await simulation.checkpoint());
  });

  test('is not misled by later edits of the model', async () => {
    const model = structuredClone(decay);
    const simulation = await planSimulation(model, { engine });
    model.species.u.reaction = '0';
    expect(first(await (await finish(await simulation.checkpoint())).read())).toBeCloseTo(Math.exp(-1), 4);
  });

  test('to a later end gives the bits of a longer run', async () => {
    const model = { ...disc, time: { end: 0.7, step: 0.05 } };
    const resumed = await finish(await checkpointOf(disc, 8), { model });
    expect((await resumed.read()).values).toEqual((await simulate(model, { engine })).values);
  });

  test('takes an end between steps, and new parameters, and says so', async () => {
    const model = { ...decay, parameters: { rate: 2 }, time: { end: 0.755, step: 0.01 } };
    const resumed = await finish(await checkpointOf(decay, 50), { model });
    expect(resumed).toMatchObject({ time: 0.755, steps: 76 });
    expect(resumed.warnings.join()).toMatch(
      /shortened.*parameters.rate: was 1 in the checkpoint, and is now 2/,
    );
    expect(first(await resumed.read())).toBeCloseTo(Math.exp(-1.01), 4);
  });

  test('keeps nodal values, and asks for functions', async () => {
    const { values } = await simulate(drop, { engine });
    const withInitial = (initial: typeof values | number[] | (() => number)) => ({
      ...drop,
      species: { v: { ...drop.species.v, initial } },
    });
    for (const model of [withInitial(values), withInitial([...values])])
      for (const options of [{}, { model }]) await finish(await checkpointOf(model, 3), options);

    const model = withInitial(() => 1);
    const bytes = await checkpointOf(model, 3);
    await expect(finish(bytes)).rejects.toThrow('species.v.initial: is a function');
    expect((await (await finish(bytes, { model })).read()).values).toEqual(
      (await simulate(model, { engine })).values,
    );
  });

  let early: Uint8Array;
  test.each([
    [{ cells: 20 }, 'cells: differs from the checkpoint'],
    [{ probes: [[0.1, 0.3]] }, 'probes[0][1]: differs'],
    [{ scheme: 'ars' }, 'scheme: differs'],
    [
      { species: { v: disc.species.v, u: disc.species.u } },
      'has the fields v, u, but the checkpoint has u, v',
    ],
    [{ parameters: { r: 0.7, a: 1 } }, 'the geometry uses'],
    [{ time: { end: 0.05, step: 0.05 } }, 'time.end: 0.05 is before the present time'],
  ])('refuses a model with %j', async (fields, message) => {
    const model = { ...disc, ...fields } as ModelFile;
    await expect(finish((early ??= await checkpointOf(disc, 2)), { model })).rejects.toThrow(message);
  });
});

describe('the format', async () => {
  const bytes = await checkpointOf(decay, 2);
  const view = Buffer.from(bytes);
  const refusalOf = (file: Uint8Array) =>
    resumeSimulation(file, { engine }).then(
      () => undefined,
      (error: unknown) => error,
    );

  test('is as documented', () => {
    expect(view.toString('latin1', 0, 8)).toBe('\x89GFC\r\n\x1a\n');
    expect(view.readUInt32LE(8)).toBe(1);
    const data = 24 + view.readUInt32LE(12);
    expect(bytes.length).toBe(data + 8 * Number(view.readBigUInt64LE(16)) + 4);
    const { model, time, steps, traces } = JSON.parse(view.toString('utf8', 24, data));
    expect({ model, time, steps }).toEqual({ model: decay, time: 0.02, steps: 2 });
    const row = traces.rows.$array[0] + 2 * (1 + traces.names.length);
    expect(view.readDoubleLE(data + 8 * (row + 1))).toBeCloseTo(Math.exp(-0.02), 6);
    // The trailer of gzip starts with the same checksum.
    expect(gzipSync(view.subarray(0, -4)).subarray(-8, -4)).toEqual(view.subarray(-4));
  });

  test('is read from any offset', async () => {
    expect(await refusalOf(Buffer.concat([Buffer.of(0), view]).subarray(1))).toBeUndefined();
  });

  test.each([
    ['is empty', new Uint8Array(0)],
    ['is not a Greenfield checkpoint', Buffer.from(JSON.stringify(decay))],
    ['copied as text', Buffer.from(view.toString('latin1').replaceAll('\r\n', '\n'), 'latin1')],
    ['has format version 2; this release reads version 1', bytes.with(8, 2)],
    ['is cut short', bytes.subarray(0, 10)],
    [`is cut short: it has 500 of ${bytes.length} bytes`, bytes.subarray(0, 500)],
    [`should have ${bytes.length}`, Buffer.concat([view, view])],
    ['its checksum does not match', bytes.with(-9, bytes[bytes.length - 9] ^ 1)],
    ['expected a Uint8Array', 'run.checkpoint' as unknown as Uint8Array],
  ])('a file that %s is refused', async (message, file) => {
    expect(await refusalOf(file)).toMatchObject({ code: 'input', message: expect.stringContaining(message) });
  });

  test('no change of its bytes goes unnoticed', async () => {
    const splice = fc.tuple(
      fc.oneof(fc.nat(30), fc.nat(bytes.length)),
      fc.oneof(fc.nat(3), fc.nat(bytes.length)),
      fc.uint8Array({ maxLength: 3 }),
    );
    const property = fc.asyncProperty(splice, async ([at, removed, added]) => {
      const file = Buffer.concat([view.subarray(0, at), added, view.subarray(at + removed)]);
      fc.pre(!file.equals(view));
      expect(await refusalOf(file)).toMatchObject({ code: 'input', field: 'checkpoint' });
    });
    await fc.assert(property, { seed: 1, numRuns: 1000 });
  });

  test('content that another program got wrong is refused, though its checksum holds', async () => {
    const content = decodeArchive(bytes, 'checkpoint') as Record<string, object>;
    const wrong = Object.keys(content).flatMap((name) => [{ [name]: null }, { [name]: -1 }]);
    for (const fields of [
      ...wrong,
      { steps: 3 },
      { time: 0.5 },
      { state: {} },
      { clock: { ...content.clock, step: 0 } },
    ])
      expect(
        await refusalOf(encodeArchive({ ...content, ...fields })),
        JSON.stringify(fields),
      ).toBeInstanceOf(GreenfieldError);
  });
});

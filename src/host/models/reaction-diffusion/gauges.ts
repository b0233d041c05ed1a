// What is read back from each step: a few numbers for each species.
import { sequence, type Vector, type Workspace } from '../../../kernels/backend.js';
import { largest } from '../../../kernels/pointwise.js';
import { sparse } from '../../../kernels/products.js';
import type { Domain } from '../../embedded/domain.js';
import { substitute } from '../../expression/assign.js';
import { subtract } from '../../expression/tree.js';
import { RowBuilder } from '../../linear/sparse.js';
import { probeWeights } from '../probes.js';
import type { Species } from './species.js';
import type { Store } from './store.js';

export interface Reading {
  /** The largest magnitude of each species; infinite if it is not finite. */
  readonly sizes: Float64Array;
  readonly traces: Float64Array;
}

export interface Gauges {
  readonly names: readonly string[];
  /** Of the store's `next`, at the end of the step. All its reads begin in this tick. */
  read(): Promise<Reading>;
}

export function planGauges(
  device: Workspace,
  domain: Domain,
  species: readonly Species[],
  store: Store,
  probes: readonly (readonly number[])[],
): Gauges {
  const { size, spacing } = domain.grid;
  const { on } = store;
  const [weights, volumes] = [probeWeights(domain, probes), domain.volumes()];
  const cell = spacing.reduce((product, h) => product * h);
  const names: string[] = [];
  const rows = new RowBuilder();
  species.forEach(({ name }, s) => {
    weights.forEach(({ points, value }, p) => {
      for (let j = 0; j < points.length; j++) rows.add(s * size + points[j], value[j]);
      rows.endRow();
      names.push(`${name}[${p}]`);
    });
    for (let node = 0; node < size; node++)
      if (volumes[node]) rows.add(s * size + node, cell * volumes[node]);
    rows.endRow();
    names.push(`${name}.mass`);
  });
  const [sizes, sums] = [species.length, names.length].map((length) => device.vector(length));
  const steps = [
    largest(device, store.slot('nextU', 0), size, sizes),
    sparse(device, rows.finish()).product(store.next, 0, sums),
  ];

  const errors: Vector[] = [];
  species.forEach(({ name, exact }, s) => {
    if (!exact) return;
    const [miss, error] = [store.slot('carry', s), device.vector(1)];
    const difference = subtract(on.entry(store.slot('nextU', s)), substitute(exact, store.symbols(0)));
    steps.push(on.plan([miss, store.within('inside', difference)]), largest(device, miss, size, error));
    errors.push(error);
    names.push(`${name}.error`);
  });

  const measure = sequence(...steps);
  return {
    names,
    async read() {
      measure();
      const reading = { sizes: new Float64Array(sizes.length), traces: new Float64Array(names.length) };
      await Promise.all([
        device.read(sizes, reading.sizes),
        device.read(sums, reading.traces.subarray(0, sums.length)),
        ...errors.map((error, e) =>
          device.read(error, reading.traces.subarray(sums.length + e).subarray(0, 1)),
        ),
      ]);
      return reading;
    },
  };
}

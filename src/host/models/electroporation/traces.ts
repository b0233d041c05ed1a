// The few numbers that are read back from each step.
import { sequence, type Vector, type Workspace } from '../../../kernels/backend.js';
import { largest } from '../../../kernels/pointwise.js';
import { sparse } from '../../../kernels/products.js';
import { Interpolator } from '../../cut/interpolate.js';
import { Assignments } from '../../expression/assign.js';
import { apply } from '../../expression/tree.js';
import { formatPoint } from '../../grid.js';
import { RowBuilder } from '../../linear/sparse.js';
import { refuse } from '../../problem/check.js';
import type { Law } from './laws.js';
import type { Space } from './space.js';

export interface Traces {
  readonly names: readonly string[];
  /** All its reads begin in this tick. */
  read(): Promise<Float64Array>;
}

/** The rows that give the potential at the probes. */
function probeRows({ cut, order }: Space, probes: readonly (readonly number[])[]): RowBuilder {
  const interpolator = new Interpolator(cut, order / 2 + 2, 'all points');
  const rows = new RowBuilder();
  probes.forEach((probe, p) => {
    const [x, y, z = 0] = probe;
    const { points, value } =
      interpolator.at([x, y, z], cut.regionAt(x, y, z)) ??
      refuse(`probes[${p}]`, `the grid does not see the part at ${formatPoint(probe)}; use more cells`);
    value.forEach((weight, j) =>
      rows.add(cut.isNode(points[j]) ? cut.original(points[j]) : points[j], weight),
    );
    rows.endRow();
  });
  return rows;
}

function nearestSite({ cut, sites }: Space, probe: readonly number[]): number {
  const distances = sites.map(({ inner }) => {
    const position = cut.position(inner);
    return Math.hypot(...probe.map((x, axis) => x - position[axis]));
  });
  // Sites that tie by symmetry must not be told apart by round-off.
  const least = distances.reduce((a, b) => Math.min(a, b));
  return distances.findIndex((distance) => distance <= least * (1 + 1e-9));
}

/** `state` holds V and then X. */
export function planTraces(
  device: Workspace,
  space: Space,
  laws: readonly Law[],
  probes: readonly (readonly number[])[],
  { potential, state }: Record<'potential' | 'state', Vector>,
): Traces {
  const { sites } = space;
  const count = sites.length;
  const total = sites.reduce((sum, { area }) => sum + area, 0);
  const [picks, shares] = [new RowBuilder(), new RowBuilder()];
  const nearest = probes.map((probe) => nearestSite(space, probe));
  for (const site of [...nearest, ...nearest.map((k) => count + k)]) {
    picks.add(site, 1);
    picks.endRow();
  }
  sites.forEach(({ area }, k) => {
    picks.add(count + k, area / total);
    shares.add(k, area / total);
  });
  for (const rows of [picks, shares]) rows.endRow();

  // A site counts as permeabilised where its pores conduct more than the intact membrane.
  const [levels, isOpen] = [device.vector(count), device.vector(count)];
  device.write(
    levels,
    Float64Array.from(sites, ({ cell }) => Math.min(laws[cell].leak / laws[cell].pores, 1)),
  );
  const on = new Assignments(device, [count]);
  const parts = [probes.length, 2 * probes.length + 1, 1, 1].map((length) => device.vector(length));
  const measure = sequence(
    sparse(device, probeRows(space, probes).finish()).product(potential, 0, parts[0]),
    sparse(device, picks.finish()).product(state, 0, parts[1]),
    on.plan([
      { vector: isOpen },
      apply('>', on.entry({ vector: state, offset: count }), on.entry({ vector: levels })),
    ]),
    sparse(device, shares.finish()).product(isOpen, 0, parts[2]),
    largest(device, { vector: state }, count, parts[3]),
  );
  return {
    names: [
      ...['potential', 'voltage', 'permeabilisation'].flatMap((name) =>
        probes.map((_, p) => `${name}[${p}]`),
      ),
      'permeabilisation.mean',
      'permeabilisation.share',
      'voltage.largest',
    ],
    async read() {
      measure();
      const values = parts.map(({ length }) => new Float64Array(length));
      await Promise.all(parts.map((part, k) => device.read(part, values[k])));
      return Float64Array.from(values.flatMap((part) => [...part]));
    },
  };
}

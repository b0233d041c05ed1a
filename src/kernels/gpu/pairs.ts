import { pairsShader, SHARE, sharesShader, totalsShader, type PairsShader } from '../../shaders/pairs.js';
import { scanShader } from '../../shaders/sort.js';
import type { Vector } from '../backend.js';
import { GreenfieldError } from '../errors.js';
import type { PairSum, RadialTable } from '../pairs.js';
import { Bins, mergeRuns, perPoint, powerAbove, Strengths } from './bins.js';
import type { GpuWorkspace } from './workspace.js';

/** The shares in one launch, which has a submit to itself. */
const BATCH = 2 ** 18;
/** The words of a share's `Sum`. */
const SUM_WORDS = 8;

interface DeviceTable {
  readonly table: Vector;
  /** What 1 in the table stands for. */
  readonly unit: number;
  readonly shader: PairsShader;
}

export function gpuPairSum(workspace: GpuWorkspace, dimension: number, capacity: number): PairSum {
  const size = dimension + 2;
  const results = perPoint(workspace, capacity, size);
  const [sources, others] = [0, 1].map(() => new Bins(workspace, dimension, capacity));
  const strengths = new Strengths(workspace, dimension, capacity);
  const [ends, spare] = [0, 1].map(() => workspace.vector(capacity));
  const sums = workspace.vector(SUM_WORDS * Math.min(BATCH, capacity * Math.ceil(capacity / SHARE)));
  const fixed = {
    sourceKeys: sources.keys,
    sourceOffsets: sources.offsets,
    strengths: strengths.vector,
    ends,
    sums,
    results,
  };

  /**
   * Only the device knows how many shares there are, and asking would cost a round trip. So the host
   * launches enough, by Cauchy and Schwarz for each of the neighbouring cells; spare threads end at once.
   */
  function enoughShares(targets: Bins, wanted: number): number {
    const all = wanted * Math.ceil(sources.count / SHARE);
    if (all <= BATCH) return all;
    const crowding = sources.crowding();
    const candidates =
      3 ** dimension * Math.sqrt(crowding * (targets === sources ? crowding : targets.crowding()));
    const shares = Math.min(all, wanted + Math.ceil(candidates / SHARE));
    if (shares < 2 ** 32) return shares;
    throw new GreenfieldError('limit', `the points may form ${SHARE * shares} pairs, too many for the GPU`);
  }

  return {
    async sum(radial, { positions, charges, dipoles }, places, out) {
      const own = typeof places === 'number';
      const wanted = own ? places : places.length / dimension;
      if (wanted === 0 || positions.length === 0) return void out.fill(0, 0, wanted * size);

      // Cells are 32-bit, and so are counted from a point of the set.
      const origin = positions.slice(0, dimension).map(Math.floor);
      const inCells = (x: number, axis: number): number => x - origin[axis];
      const targets = own ? sources : others;
      const { table, unit, shader } = deviceTable(workspace, radial);
      const strength = strengths.write(positions.length / dimension, charges, dipoles, 1);
      sources.sort(positions, inCells);
      if (!own) others.sort(places, inCells);

      const { binades, bits } = radial;
      const arrays = { ...fixed, targetKeys: targets.keys, targetOffsets: targets.offsets, table };
      const uniforms = {
        sources: sources.count,
        targets: targets.count,
        own: Number(own),
        dimension,
        binades,
        bits,
      };
      mergeRuns(workspace, scanShader, targets.count, [ends, spare], (counts) =>
        workspace.launch(
          sharesShader,
          { ...arrays, counts },
          { ...uniforms, count: targets.count, begin: 0, wanted },
        ),
      );
      const shares = enoughShares(targets, wanted);
      for (let begin = 0; begin < shares; begin += BATCH) {
        if (begin > 0) workspace.queue.submit();
        const batch = { ...uniforms, begin, count: Math.min(BATCH, shares - begin) };
        workspace.launch(shader, arrays, batch);
        workspace.launch(totalsShader, arrays, batch);
      }

      await workspace.read(results, out, 1, wanted * size);
      for (let i = 0; i < wanted * size; i += size) {
        for (let c = 0; c <= dimension; c++) out[i + c] *= strength * unit;
      }
    },
  };
}

/** The workspace's copy of a table: a vec4f for each power on each piece, scaled so that F is at most 1. */
function deviceTable(workspace: GpuWorkspace, radial: RadialTable): DeviceTable {
  const copies = workspace.shared('radial tables', () => new WeakMap<RadialTable, DeviceTable>());
  const known = copies.get(radial);
  if (known) return known;
  const { degree, coefficients } = radial;
  const unit = powerAbove(
    coefficients.reduce((most, c, i) => (i % 3 ? most : Math.max(most, Math.abs(c))), 0),
  );
  const words = new Float32Array((4 * coefficients.length) / 3);
  coefficients.forEach((c, i) => (words[i + Math.floor(i / 3)] = c / unit));
  const copy = { table: workspace.table(words), unit, shader: pairsShader(degree) };
  copies.set(radial, copy);
  return copy;
}

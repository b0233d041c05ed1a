// A formulation and its floating regions as sparse matrices. The unknowns z are those of the points,
// kind by kind, then the levels. The matrices act on x, which is z and then the pinned regions' means.
import type { SparseData } from '../../kernels/products.js';
import { RowBuilder } from '../linear/sparse.js';
import type { Cloud } from './cloud.js';
import type { Formulation, Material } from './conditions.js';
import { profile, profileSlope, type Floating, type Part } from './floating.js';

export interface Equations {
  readonly size: number;
  /** z to x. */
  readonly extend: SparseData;
  /** x to each side's Cauchy data. */
  readonly cauchy: SparseData[];
  /** The equations are `direct` x plus, for each side, `weigh` times its readings. */
  readonly direct: SparseData;
  readonly weigh: SparseData[];
}

/** An unknown of the points stands for this many, which keeps the two kinds of equation in scale. */
const levelScale = ({ points }: Part): number => Math.sqrt(points.length);

/** The levels in a vector of unknowns. */
export function levelsIn(z: Float64Array, levels: readonly Part[]): Float64Array {
  return Float64Array.from(levels, (level, j) => z[z.length - levels.length + j] / levelScale(level));
}

export function assemble(
  cloud: Cloud,
  sides: readonly Material[],
  formulation: Formulation,
  floating: Floating,
): Equations {
  const { count } = cloud;
  const { width, values } = formulation;
  const { levels, pinned } = floating;
  const size = width * count + levels.length;
  const noTraces = new Array<number>(2 * sides.length).fill(0);
  const noUnknowns = new Array<number>(width).fill(0);

  const extend = new RowBuilder(2 * size);
  for (let row = 0; row < size; row++) {
    extend.add(row, 1);
    extend.endRow();
  }
  for (const { gauge, points } of pinned) {
    for (const p of points) extend.add(values[gauge.side] * count + p, 1 / points.length);
    extend.endRow();
  }

  const direct = new RowBuilder(size);
  const byUnknown = probe(count, width, (p, z) => formulation.equations(p, noTraces, z));
  const pinAt = partsAt(count, sides.length, pinned);
  for (let row = 0; row < size; row++) {
    const [kind, p] = [Math.floor(row / count), row % count];
    if (kind < width) {
      for (let j = 0; j < width; j++) direct.add(j * count + p, byUnknown(p, kind, j));
      pinAt.forEach((pins, side) => values[side] === kind && pins[p] >= 0 && direct.add(size + pins[p], 1));
    }
    direct.endRow();
  }

  const byTrace = probe(count, 2 * sides.length, (p, traces) => formulation.equations(p, traces, noUnknowns));
  const weigh = sides.map(({ sign }, side) => {
    const rows = new RowBuilder(2 * size);
    for (let row = 0; row < width * count; row++) {
      const [kind, p] = [Math.floor(row / count), row % count];
      rows.add(p, byTrace(p, kind, 2 * side));
      rows.add(count + p, sign * byTrace(p, kind, 2 * side + 1));
      rows.endRow();
    }
    for (const level of levels) {
      if (level.gauge.side === side)
        rows.add(
          2 * count + level.gauge.index,
          (-levelScale(level) * cloud.cellVolume) / fluxPerLevel(cloud, formulation, level),
        );
      rows.endRow();
    }
    return rows.finish();
  });

  const cauchy = cauchyMatrices(cloud, sides, formulation, levels);
  return { size, extend: extend.finish(), cauchy, direct: direct.finish(), weigh };
}

/** A side's field v has the data of u, less its level times psi. Where u is an unknown, that unknown is v. */
function cauchyMatrices(
  cloud: Cloud,
  sides: readonly Material[],
  formulation: Formulation,
  levels: readonly Part[],
): SparseData[] {
  const { count, points, normals } = cloud;
  const { width, values } = formulation;
  const entry = probe(count, width, (p, z) => formulation.cauchy(p, z, [0, 0]));
  const levelAt = partsAt(count, sides.length, levels);
  return sides.map(({ sign }, side) => {
    const rows = new RowBuilder(2 * count * width);
    for (const derivative of [0, 1])
      for (let p = 0; p < count; p++) {
        const orientation = derivative ? sign : 1;
        for (let j = 0; j < width; j++)
          rows.add(j * count + p, orientation * entry(p, 2 * side + derivative, j));
        for (let owner = 0; owner < sides.length; owner++) {
          const j = levelAt[owner][p];
          if (j < 0) continue;
          const { gauge } = levels[j];
          const psi = profile(gauge, points[3 * p]);
          const ofU =
            values[owner] < 0 ? 0 : orientation * psi * entry(p, 2 * side + derivative, values[owner]);
          const ofPsi =
            owner !== side ? 0 : derivative ? profileSlope(gauge, points[3 * p]) * normals[3 * p] : psi;
          rows.add(width * count + j, (ofU - ofPsi) / levelScale(levels[j]));
        }
        rows.endRow();
      }
    return rows.finish();
  });
}

/** About how much flux a unit level draws from its region. */
export function fluxPerLevel(cloud: Cloud, formulation: Formulation, { gauge, points }: Part): number {
  let flux = 0;
  for (const p of points)
    flux +=
      Math.abs(formulation.conductance(gauge.side, p)) +
      Math.abs(profileSlope(gauge, cloud.points[3 * p]) * cloud.normals[3 * p]);
  return flux;
}

/** For each side and point, the index of the part that the point bounds, or -1. */
function partsAt(count: number, sideCount: number, parts: readonly Part[]): Int32Array[] {
  const tables = Array.from({ length: sideCount }, () => new Int32Array(count).fill(-1));
  parts.forEach(({ gauge, points }, j) => points.forEach((p) => (tables[gauge.side][p] = j)));
  return tables;
}

/** The entries of a small linear map at each point. */
function probe(
  count: number,
  inputs: number,
  map: (p: number, input: readonly number[]) => number[],
): (p: number, output: number, input: number) => number {
  const units = Array.from({ length: inputs }, (_, j) =>
    Array.from({ length: inputs }, (_, i) => (i === j ? 1 : 0)),
  );
  const outputs = map(0, units[0]).length;
  const entries = new Float64Array(count * inputs * outputs);
  for (let p = 0, m = 0; p < count; p++)
    for (const unit of units) for (const value of map(p, unit)) entries[m++] = value;
  return (p, output, input) => entries[(p * inputs + input) * outputs + output];
}

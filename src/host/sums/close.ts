// The terms that the host adds in f64: each source's own, the pairs too close for the kernels, and
// the pairs that the user leaves out.
import { GreenfieldError } from '../../kernels/errors.js';

import { formatPoint } from '../grid.js';
import { CellHash } from './cell-hash.js';
import { addTerm, green } from './green.js';
import { targetsOf, type Group } from './group.js';
import type { Batch } from './machine.js';
import type { SumSpec } from './spec.js';
import type { NearKernel } from './split.js';
import type { Radial } from './tables.js';

/** Hears that a source of a group lies on one of its targets. */
export type Coincide = (group: Group, target: number, source: number) => void;

/** Refuses two sources at one point, when the result is wanted there and they are not an excluded pair. */
export function refuseCoincident(excluded: Int32Array | undefined): Coincide {
  let allowed: Set<string> | undefined;
  const name = (i: number, j: number): string => `${Math.min(i, j)} and ${Math.max(i, j)}`;
  return ({ ids, targets, positions, dimension }, target, source) => {
    if (targets || ids[target] === ids[source]) return;
    allowed ??= new Set(
      Array.from({ length: (excluded?.length ?? 0) / 2 }, (_, m) =>
        name(excluded![2 * m], excluded![2 * m + 1]),
      ),
    );
    const pair = name(ids[target], ids[source]);
    if (allowed.has(pair)) return;
    const place = formatPoint(positions.subarray(dimension * target, dimension * (target + 1)));
    throw new GreenfieldError(
      'input',
      `charges ${pair} are both at ${place}, where their potential is infinite`,
      'positions',
    );
  };
}

/**
 * Completes a batch of the near field, in its own units. A source on its target gives `regular`, which is
 * the kernel less its free-space term.
 */
export function addCloseTerms(
  group: Group,
  { sums, width }: Batch,
  kernel: NearKernel,
  regular: ReturnType<Radial>,
  range: number,
  closest: number,
  coincide: Coincide,
): void {
  const { dimension, positions, charges, dipoles, rows } = group;
  const places = targetsOf(group);
  const apart = new Array<number>(dimension).fill(0);
  const dipole = dipoles && new Float64Array(dimension);
  let search: CellHash | undefined;
  for (let i = 0; i < rows.length; i++) {
    if (!group.targets) {
      sums[width * i] += regular[0] * charges[i];
      for (let a = 0; dipoles && a < dimension; a++)
        sums[width * i + 1 + a] -= (regular[1] * dipoles[dimension * i + a]) / range;
    }
    const count = sums[width * i + width - 1];
    if (count === 0) continue;

    search ??= new CellHash(dimension, positions, 4 * closest * range);
    const place = places.subarray(dimension * i, dimension * (i + 1));
    const separate = (j: number): number => {
      let s = 0;
      for (let a = 0; a < dimension; a++) {
        apart[a] = (place[a] - positions[dimension * j + a]) / range;
        s += apart[a] * apart[a];
      }
      return s;
    };
    const around = search.around(place).filter((j) => group.targets || j !== i);
    let close = around.filter((j) => separate(j) < closest * closest);
    // The backend drew the line in its own precision, so its count says who is left.
    if (close.length !== count) close = around.sort((j, k) => separate(j) - separate(k)).slice(0, count);
    for (const j of close) {
      const s = separate(j);
      if (s === 0) coincide(group, i, j);
      for (let a = 0; dipoles && a < dimension; a++) dipole![a] = dipoles[dimension * j + a] / range;
      addTerm(s === 0 ? regular : kernel.at(s), apart, charges[j], dipole, sums, width * i);
    }
  }
}

/** Takes the free-space terms of the excluded pairs, at their nearest images, off the sums of the sources. */
export function subtractExcluded(
  { dimension, box, walls, kappa }: SumSpec,
  { positions, charges, dipoles }: Group,
  excluded: Int32Array,
  sums: Float64Array,
): void {
  const K = green(dimension, Math.sqrt(kappa));
  const apart = new Array<number>(dimension).fill(0);
  for (let m = 0; m < excluded.length; m++) {
    const [i, j] = [excluded[m], excluded[m ^ 1]];
    let s = 0;
    for (let a = 0; a < dimension; a++) {
      apart[a] = positions[dimension * i + a] - positions[dimension * j + a];
      if (walls === 'periodic')
        apart[a] -= (box[a][1] - box[a][0]) * Math.round(apart[a] / (box[a][1] - box[a][0]));
      s += apart[a] ** 2;
    }
    const dipole = dipoles?.subarray(dimension * j, dimension * (j + 1)).map((p) => -p);
    if (s > 0) addTerm(K(s), apart, -charges[j], dipole, sums, (dimension + 1) * i);
  }
}

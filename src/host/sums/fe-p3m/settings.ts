// What the method is asked to do, whether it can, and on what mesh.
import { GreenfieldError } from '../../../kernels/errors.js';
import type { SumSpec } from '../spec.js';
import type { WallValues } from './walls.js';

export interface FeP3mSettings {
  /** The degree of the screens, which sets the accuracy. The mesh's is two more. */
  readonly degree: 1 | 2 | 3 | 4;
  /** Elements along each axis, or along all. By default they follow from the number of charges. */
  readonly elements?: number | readonly number[];
  /** The potential on grounded walls, in place of zero. */
  readonly dirichlet?: WallValues;
}

/** Charges to an element at which the mesh and the near field cost about the same, by degree. */
const OCCUPANCY = [3, 5, 9, 14];
/** The least elements along the shortest axis by default. Wall values need more, to be resolved. */
const FEWEST = 3;
const FEWEST_WITH_VALUES = 8;
/** The modes of an axis come from a dense eigenproblem, of at most this size. */
const MOST_NODES = 768;
/** The near zone is measured in an element's short side, and the tail of a screen in its long one. */
const MOST_OBLONG = 2;

export function unsupported(what: string, field: string): GreenfieldError {
  return new GreenfieldError('unsupported', `fe-p3m cannot do ${what}; the method ewald can`, field);
}

export function checkSettings(spec: SumSpec, { degree, elements, dirichlet }: FeP3mSettings): void {
  if (![1, 2, 3, 4].includes(degree))
    throw new GreenfieldError('input', `must be 1, 2, 3 or 4, not ${degree}`, 'degree');
  if (spec.walls === 'open') throw unsupported('open space', 'walls');
  if (spec.dimension !== 3) throw unsupported(`${spec.dimension} dimensions`, 'box');
  if (spec.kappa !== 0) throw unsupported('a screened kernel', 'kappa');
  if (dirichlet !== undefined && typeof dirichlet !== 'function')
    throw new GreenfieldError('input', 'must be a function of x, y and z', 'dirichlet');
  if (dirichlet && spec.walls !== 'grounded')
    throw new GreenfieldError('input', 'needs grounded walls, and a periodic box has none', 'dirichlet');
  if (elements === undefined) return;
  const counts: readonly number[] = Array.isArray(elements) ? elements : [elements, elements, elements];
  if (counts.length !== 3 || !counts.every((count) => Number.isInteger(count) && count > 0))
    throw new GreenfieldError('input', 'must be a positive integer, or one for each of 3 axes', 'elements');
}

/** The elements along each axis, for a number of charges. */
export function chooseElements(
  { box }: SumSpec,
  settings: FeP3mSettings,
  charges: number,
): readonly number[] {
  const { degree, elements, dirichlet } = settings;
  const sides = box.map(([lower, upper]) => upper - lower);
  const most = Math.floor(MOST_NODES / (degree + 2));
  if (elements !== undefined) {
    const counts = typeof elements === 'number' ? sides.map(() => elements) : elements;
    if (Math.max(...counts) > most)
      throw new GreenfieldError('limit', `degree ${degree} takes at most ${most} along an axis`, 'elements');
    const spacings = sides.map((side, a) => side / counts[a]);
    const ratio = Math.max(...spacings) / Math.min(...spacings);
    if (ratio > MOST_OBLONG * (1 + 1e-9)) {
      const cause = `these are ${ratio.toPrecision(3)} times as long as wide, and the screens allow ${MOST_OBLONG}`;
      throw new GreenfieldError('resolution', `${cause}; give counts in proportion to the box`, 'elements');
    }
    return counts;
  }

  const shape = sides.map((side) => side / Math.min(...sides));
  const room = Math.floor(most / Math.max(...shape));
  if (room < 1) throw unsupported(`a box over ${most} times as long as wide at degree ${degree}`, 'box');
  const balanced = Math.cbrt(charges / OCCUPANCY[degree - 1] / (shape[0] * shape[1] * shape[2]));
  const across = Math.min(room, Math.max(Math.round(balanced), dirichlet ? FEWEST_WITH_VALUES : FEWEST));
  return shape.map((length) => Math.round(across * length));
}

// The data of the walls at any time.
import type { CutGrid } from '../../cut/cut-grid.js';
import { refuseValue } from '../../cut/data.js';
import { isFixed, type Bound } from '../../immersed/roles.js';
import type { Field, PointFunction } from '../../problem/spec.js';
import { formatTime } from '../blow-up.js';
import { isTimed, type AppliedField } from './field.js';
import type { Space } from './space.js';

function frozen(cut: CutGrid, g: Field, time: number): Field {
  const at: PointFunction = (x, y, z, nx, ny, nz) => {
    const value = g.at(x, y, z, nx, ny, nz, time);
    return Number.isFinite(value)
      ? value
      : refuseValue(cut, g.path, `is ${value} for t = ${formatTime(time)}`, [x, y, z]);
  };
  return { ...g, at };
}

export class Electrodes {
  /** The points on the walls, and whether each has a given potential, not a given current. */
  readonly points: { readonly point: number; readonly isFixed: boolean }[] = [];
  private readonly bounds: Bound[][] = [];
  /** The potential of a unit field, which is zero at the centre of the box. */
  private readonly shape: Float64Array;
  /** The places in `points` whose data depend on time. */
  private readonly timed: number[];
  private readonly given: Float64Array;

  constructor(
    private readonly space: Space,
    private readonly field?: AppliedField,
  ) {
    const { cut, roles } = space;
    for (let point = 0; point < cut.size; point++) {
      const bounds = roles.isLive(point) ? roles.boundsAt(point) : [];
      if (bounds.length === 0) continue;
      this.points.push({ point, isFixed: isFixed(bounds) });
      this.bounds.push(bounds);
    }
    const { cells, spacing } = cut.grid;
    const potential = (point: number): number =>
      (field?.direction ?? []).reduce(
        (sum, along, axis) => sum + along * spacing[axis] * (cells[axis] / 2 - cut.coordinate(point, axis)),
        0,
      );
    this.shape = Float64Array.from(this.points, ({ point, isFixed }) => (isFixed ? potential(point) : 0));

    const data = new Set(this.bounds.flat().map(({ condition }) => condition.g));
    const varying = new Set([...data].filter(isTimed));
    const varies = this.bounds.map((bounds) => bounds.some(({ condition }) => varying.has(condition.g)));
    this.timed = varies.flatMap((does, k) => (does ? [k] : []));
    this.given = Float64Array.from(varies, (does, k) => (does ? 0 : this.datum(k, 0)));
  }

  /** One value for each of `points`, with the field on for the part `duty` of the time. */
  at(time: number, duty: number): Float64Array {
    const { given, shape } = this;
    for (const k of this.timed) given[k] = this.datum(k, time);
    const strength = this.field && duty > 0 ? duty * this.field.strength(time) : 0;
    return given.map((value, k) => value + strength * shape[k]);
  }

  private datum(k: number, time: number): number {
    const { cut, roles } = this.space;
    const { point } = this.points[k];
    return this.bounds[k].reduce(
      (sum, bound) => sum + roles.datum(frozen(cut, bound.condition.g, time), point, bound),
      0,
    );
  }
}

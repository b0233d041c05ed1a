// Which condition holds at each point on a surface or a wall.
import { sidesByRegion, type CutGrid } from '../cut/cut-grid.js';
import { surfaceDatum, wallDatum } from '../cut/data.js';
import {
  bodiesOf,
  type Condition,
  type Field,
  type Jumps,
  type SideSpec,
  type Spec,
} from '../problem/spec.js';

/** An axis, and its lower (0) or upper (1) end. */
export type WallIndex = readonly [axis: number, end: number];

/** A one-sided condition, of the surface or of a wall. */
export interface Bound {
  readonly condition: Condition;
  readonly wall?: WallIndex;
}

export class Roles {
  private readonly sides: (SideSpec | undefined)[];
  private readonly bodies: ReturnType<typeof bodiesOf>;

  constructor(
    private readonly cut: CutGrid,
    spec: Spec,
  ) {
    this.sides = sidesByRegion(spec);
    this.bodies = bodiesOf(spec);
  }

  /** Whether the point is solved, and is not the periodic image of another. */
  isLive(point: number): boolean {
    const { cut } = this;
    return (
      this.sides[cut.regions[point]] !== undefined && (!cut.isNode(point) || cut.original(point) === point)
    );
  }

  /**
   * At a live point: one Dirichlet condition, or the flux conditions that add up there. There are none
   * within a region, or on an interface away from Dirichlet walls.
   */
  boundsAt(point: number): Bound[] {
    const { cut } = this;
    if (cut.isNode(point) && cut.isPlain(point)) return [];
    const surface = cut.isNode(point) ? undefined : this.border(point);
    const bounds: Bound[] = surface && surface.kind !== 'interface' ? [{ condition: surface }] : [];
    (this.sides[cut.regions[point]] as SideSpec).walls.forEach((pair, axis) => {
      const end = [0, cut.grid.cells[axis]].indexOf(cut.coordinate(point, axis));
      const condition = pair[end];
      if (end >= 0 && 'g' in condition && (!surface || condition.kind === 'dirichlet'))
        bounds.push({ condition, wall: [axis, end] });
    });
    const fixed = bounds.find(({ condition }) => condition.kind === 'dirichlet');
    return fixed ? [fixed] : bounds;
  }

  /** At a crossing point that is live and has no bounds. */
  jumpsAt(point: number): Jumps {
    return this.border(point) as Jumps;
  }

  datum(field: Field, point: number, { wall }: Bound): number {
    return wall ? wallDatum(this.cut, field, point, ...wall) : surfaceDatum(this.cut, field, point);
  }

  /** The coefficient of u in a flux condition. */
  alpha(point: number, bound: Bound): number {
    return bound.condition.kind === 'robin' ? this.datum(bound.condition.alpha, point, bound) : 0;
  }

  /** What holds on the surface at a crossing point, whatever wall it lies on. */
  border(point: number): Condition | Jumps {
    const { before, after } = this.cut.crossingOf(point);
    return this.bodies.border(Math.max(before, after), Math.min(before, after));
  }
}

export const isFixed = (bounds: readonly Bound[]): boolean => bounds[0]?.condition.kind === 'dirichlet';

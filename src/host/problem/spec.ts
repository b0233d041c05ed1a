// A problem after checking: defaults filled in, expressions compiled, data derived from `exact`.
import type { Grid } from '../grid.js';

/** z and nz are 0 in 2D. The normal is given on the surface and the walls only, and t in simulations only. */
export type PointFunction = (
  x: number,
  y: number,
  z: number,
  nx?: number,
  ny?: number,
  nz?: number,
  t?: number,
) => number;

/** A number, an expression, a function or nodal values, in one form. */
export interface Field {
  /** Where the user wrote it, such as `inside.f`. */
  readonly path: string;
  /** Unchecked: it may return NaN. Nodal values are interpolated. */
  readonly at: PointFunction;
  /** Set if the value is the same everywhere. */
  readonly constant?: number;
  /** Set if the user gave nodal values; not a copy. */
  readonly nodal?: Float64Array;
  /** The exact derivative along an axis; expressions have one. */
  readonly derivative?: (axis: number) => Field;
}

export type SideName = 'inside' | 'outside';

export interface Medium {
  /** A scalar, or a matrix by rows. */
  readonly beta: Field | readonly (readonly Field[])[];
  readonly kappa: Field;
  readonly f: Field;
  readonly exact?: Field;
}

/** u = g, beta du/dn = g, or beta du/dn + alpha u = g; n points out of the solved side. */
export type Condition =
  | { readonly kind: 'dirichlet' | 'neumann'; readonly g: Field }
  | { readonly kind: 'robin'; readonly g: Field; readonly alpha: Field };

/** [u] = jump + resistance beta du/dn (inside), [beta du/dn] = fluxJump; outside minus inside. */
export interface Jumps {
  readonly kind: 'interface';
  readonly jump: Field;
  readonly fluxJump: Field;
  readonly resistance: Field;
}

export type Wall = Condition | { readonly kind: 'periodic' | 'open' };

/** Lower and upper wall of each axis. */
export type Walls = readonly (readonly [Wall, Wall])[];

export interface Curve {
  readonly kind: 'curve';
  readonly path: string;
  readonly at: CurveFunction;
  readonly tangent: CurveFunction;
}

export type Geometry = { readonly kind: 'level-set'; readonly level: Field } | Curve;

/** A point or a vector of the plane, for t in [0, 2 pi]. */
export type CurveFunction = (t: number) => [x: number, y: number];

/** A side to solve. It has its own walls, since their data may come from its `exact`. */
export interface SideSpec extends Medium {
  readonly name: SideName;
  /** 0 for the outside, and k inside body k. A lone geometry is body 1, as is a box without one. */
  readonly region: number;
  readonly walls: Walls;
}

/** Several bodies, each on top of those before it. */
export interface Bodies {
  /** Body k, counted from 1, has geometry k - 1. */
  readonly geometries: readonly Geometry[];
  /**
   * What holds where a body's surface lies on a lower region: jumps if both are solved, with n out of
   * the body; else a condition, with n out of the solved one. Throws if the problem gives none.
   */
  border(body: number, below: number): Condition | Jumps;
}

export interface Spec {
  readonly grid: Grid;
  /** One side, or inside then outside. With `bodies`: the solved ones in order, then the outside. */
  readonly sides: readonly SideSpec[];
  /** Both are set, or neither. */
  readonly geometry?: Geometry;
  readonly surface?: Condition | Jumps;
  /** In place of `geometry` and `surface`, where there are two bodies or more. */
  readonly bodies?: Bodies;
  /** What the user calls each body, from 0. */
  readonly names?: readonly (string | undefined)[];
}

/** Any problem as a list of bodies, which may be empty. */
export function bodiesOf({
  bodies,
  geometry,
  surface,
}: Pick<Spec, 'bodies' | 'geometry' | 'surface'>): Bodies {
  return bodies ?? { geometries: geometry ? [geometry] : [], border: () => surface as Condition | Jumps };
}

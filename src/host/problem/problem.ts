// A problem as users write it: -div(beta grad u) + kappa u = f.

/** z and nz are 0 in 2D. The unit normal is passed on the surface and the walls only. */
export type ValueFunction = (x: number, y: number, z: number, nx: number, ny: number, nz: number) => number;

/**
 * A number, an expression such as `"sin(pi*x)"`, a function, or one number per grid node, x fastest.
 * As `f` or a datum of a condition, `"exact"` stands for what the side's `exact` solution gives there.
 */
export type Value = number | string | ValueFunction | ArrayLike<number>;

/** The equation on one side of the surface. */
export interface Side {
  /** A positive value, or a matrix of values by rows. Default: 1. */
  readonly beta?: Value | readonly (readonly Value[])[];
  /** Not negative. Default: 0. */
  readonly kappa?: Value;
  /** Default: 0, or derived from `exact`. */
  readonly f?: Value;
  /** A known solution: the error is reported, and data left out are derived from it. */
  readonly exact?: Value;
}

/** u = g, beta du/dn = g, or beta du/dn + alpha u = g; n points out of the solved side. */
export type BoundaryCondition =
  | { readonly dirichlet: Value }
  | { readonly neumann: Value }
  | { readonly robin: { readonly alpha: Value; readonly g?: Value } };

/**
 * [u] = jump + resistance beta du/dn (inside) and [beta du/dn] = fluxJump, each 0 by default.
 * [.] is outside minus inside, and n points to the outside.
 */
export interface InterfaceCondition {
  readonly jump?: Value;
  readonly fluxJump?: Value;
  readonly resistance?: Value;
}

/** `"open"` is unbounded space. */
export type WallCondition = BoundaryCondition | 'periodic' | 'open';

/** `x` is both walls of that axis, `x-` the lower and `x+` the upper. */
export type WallName = `${'x' | 'y' | 'z'}${'' | '-' | '+'}`;

/** A level set that is negative inside, or a closed plane curve (x(t), y(t)) for t in [0, 2 pi]. */
export type Shape = Value | { readonly curve: readonly (string | ((t: number) => number))[] };

/** One of several bodies. It lies on top of those before it. */
export interface Body {
  readonly name?: string;
  readonly geometry: Shape;
  /** Without it, the body is a hole, such as an electrode. */
  readonly inside?: Side;
  /**
   * A hole's boundary condition holds towards every solved region. A solved body's holds towards an
   * unsolved outside, and its jumps towards the solved regions that it lies on.
   */
  readonly surface?: BoundaryCondition | InterfaceCondition | (BoundaryCondition & InterfaceCondition);
}

export type MethodName =
  | 'auto'
  | 'box'
  | 'kfbi'
  | 'immersed'
  | 'cisternino-weynans'
  | 'oevermann-klein'
  | 'wang-shi'
  | 'cao'
  | 'imib'
  | 'direct-iim';

/** How to solve. These may stand in the problem or in the options; the options win. */
export interface Settings {
  /** Default: `auto`, which picks `box`, `kfbi` or `immersed`. */
  readonly method?: MethodName;
  /** The order of convergence. Default: 4, or 2 for the published schemes, which have no other. */
  readonly order?: 2 | 4;
  /** Bounds the algebraic error, relative to the solution. Default: 1e-10. */
  readonly tolerance?: number;
}

export interface Problem extends Settings {
  readonly version?: 1;
  /** `[lower, upper]` for each of 2 or 3 axes. */
  readonly box: readonly (readonly number[])[];
  /** The number of cells along each axis, or one number for all. */
  readonly cells: number | readonly number[];
  /** Without it, the whole box is `inside`. */
  readonly geometry?: Shape;
  readonly inside?: Side;
  readonly outside?: Side;
  /** A boundary condition where one side is solved, an interface condition where both are. */
  readonly surface?: BoundaryCondition | InterfaceCondition;
  /** In place of `geometry`, `inside` and `surface`: 1 to 255 bodies. */
  readonly bodies?: readonly Body[];
  /** One condition for all walls, or one per axis or wall. Default: Dirichlet, zero or from `exact`. */
  readonly walls?: WallCondition | { readonly [Name in WallName]?: WallCondition };
}

type ConditionData = BoundaryCondition | { readonly robin: { readonly g: Value } };

interface BodyData {
  readonly inside?: Pick<Side, 'f' | 'exact'>;
  readonly surface?: ConditionData | InterfaceCondition | (ConditionData & InterfaceCondition);
}

/** What may change between the solves of one plan. What is left out is as in the planned problem. */
export interface ProblemData extends BodyData {
  readonly outside?: Pick<Side, 'f' | 'exact'>;
  /** One entry for each body, or entries by name. */
  readonly bodies?: readonly BodyData[] | Readonly<Record<string, BodyData>>;
  readonly walls?: ConditionData | { readonly [Name in WallName]?: ConditionData | WallCondition };
}

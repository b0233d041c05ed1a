// A problem between reading and completion: checked, but with gaps where `exact` may supply the data.
import type { Grid } from '../grid.js';
import type { Geometry, SideName } from './spec.js';
import { readValue, type Place, type Term } from './value.js';

/** A datum that is not given. With no `exact` to derive it from, it is zero, or an error if it is required. */
export interface Gap {
  readonly path: string;
  readonly required: boolean;
}

export type Datum = Term | Gap;

export interface StatedSide {
  readonly name: SideName;
  /** Where the user wrote it, such as `bodies[0].inside`. */
  readonly path: string;
  readonly beta: Term | readonly (readonly Term[])[];
  readonly kappa: Term;
  readonly f: Datum;
  readonly exact?: Term;
}

export type StatedCondition =
  | { readonly kind: 'dirichlet' | 'neumann'; readonly g: Datum }
  | { readonly kind: 'robin'; readonly g: Datum; readonly alpha: Term };

export interface StatedJumps {
  readonly kind: 'interface';
  readonly jump: Datum;
  readonly fluxJump: Datum;
  readonly resistance: Term;
}

export type StatedWall = StatedCondition | { readonly kind: 'periodic' | 'open' };

/** Lower and upper wall of each axis. */
export type StatedWalls = readonly (readonly [StatedWall, StatedWall])[];

/** What may hold on a body's surface. Which does depends on the region that it meets. */
export interface StatedSurface {
  /** Towards the outside if that is not solved; for a hole, towards any solved region. */
  readonly condition?: StatedCondition;
  /** Towards a solved region below. */
  readonly jumps?: StatedJumps;
}

export interface StatedBody extends StatedSurface {
  /** What the paths of its fields start with: nothing for a lone geometry, or else `bodies[k].`. */
  readonly prefix: string;
  readonly name?: string;
  /** Only the body of a plain box has none. */
  readonly geometry?: Geometry;
  /** A hole has none. */
  readonly inside?: StatedSide;
}

export interface Statement {
  readonly grid: Grid;
  /** At least one. */
  readonly bodies: readonly StatedBody[];
  readonly outside?: StatedSide;
  readonly walls: StatedWalls;
}

/** By region: the outside, and then each body's inside. Those not solved are undefined. */
export function regionsOf({ outside, bodies }: Statement): (StatedSide | undefined)[] {
  return [outside, ...bodies.map(({ inside }) => inside)];
}

export function readDatum(value: unknown, path: string, grid: Grid, place: Place): Datum {
  if (value === undefined || value === 'exact') return { path, required: value === 'exact' };
  return readValue(value, path, grid, place);
}

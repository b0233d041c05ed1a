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

export interface Statement {
  readonly grid: Grid;
  readonly geometry?: Geometry;
  readonly sides: readonly StatedSide[];
  readonly surface?: StatedCondition | StatedJumps;
  readonly walls: StatedWalls;
}

export function readDatum(value: unknown, path: string, grid: Grid, place: Place): Datum {
  if (value === undefined || value === 'exact') return { path, required: value === 'exact' };
  return readValue(value, path, grid, place);
}

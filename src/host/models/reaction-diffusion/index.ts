// u_t = diffusion Lap u + reaction, for any number of species, in a box or inside a surface.
import type { WallName } from '../../problem/problem.js';
import type { Constant, SharedFields, TimedCondition, TimedValue } from '../file.js';
import type { Model } from '../model.js';
import { Reactor } from './reactor.js';
import type { SchemeName } from './schemes.js';

type Wall = TimedCondition | 'periodic';
type Walls = Wall | { readonly [Name in WallName]?: Wall };

export interface SpeciesFields {
  /** Zero or more. */
  readonly diffusion: Constant;
  /** In the species, x, y, z, t and the parameters. Default: 0. */
  readonly reaction?: number | string;
  /** Default: `exact`, or else 0. */
  readonly initial?: TimedValue;
  /** With `diffusion` for beta. A species that diffuses inside a geometry needs it, or `exact`. */
  readonly surface?: TimedCondition;
  /** In place of the model's `walls`. */
  readonly walls?: Walls;
  /** A known solution: the error is traced, and it gives the initial and Dirichlet data that are left out. */
  readonly exact?: number | string;
}

export interface ReactionDiffusionModel extends SharedFields {
  readonly model: 'reaction-diffusion';
  /** The first is the main result. */
  readonly species: Readonly<Record<string, SpeciesFields>>;
  /** Default: zero Dirichlet. */
  readonly walls?: Walls;
  /** Default: `ars`. */
  readonly scheme?: SchemeName | { readonly alpha: number; readonly beta: number };
}

export const reactionDiffusion: Model = {
  fields: ['species', 'walls', 'scheme'],
  plan: (setup, context) => new Reactor(setup, context),
};

// An electroporation model, as users write it. Units are SI.
import type { Shape } from '../../problem/problem.js';
import type { Constant, SharedFields, TimedCondition, TimedValue } from '../file.js';

export interface MembraneFields {
  /** F/m^2. Default: 9.5e-3. */
  readonly capacitance?: Constant;
  /** Of the intact membrane, in S/m^2. Default: 1.9. */
  readonly conductance?: Constant;
  /** Of a fully permeabilised one. Default: 2.5e8. */
  readonly porousConductance?: Constant;
  /** The voltage at which half of it opens in the end. Default: 1.5. */
  readonly threshold?: Constant;
  /** Of the opening round the threshold, in 1/V. Default: 40. */
  readonly steepness?: Constant;
  /** Default: 1e-6. */
  readonly openingTime?: Constant;
  /** Default: 1e-3. */
  readonly resealingTime?: Constant;
  /** A linear membrane never opens. Default: false. */
  readonly linear?: boolean;
}

export interface CellFields {
  /** S/m. Default: 0.455. */
  readonly inside?: { readonly conductivity?: Constant };
  readonly membrane?: MembraneFields;
}

export interface FieldFields {
  /** V/m; it may be an expression in t. */
  readonly strength: Constant;
  /** Default: along x. */
  readonly direction?: readonly Constant[];
  /** Without it, the field is always on. */
  readonly pulses?: {
    readonly duration: Constant;
    readonly start?: Constant;
    readonly count?: Constant;
    /** From the start of one pulse to that of the next. */
    readonly period?: Constant;
  };
}

type Wall = TimedCondition | 'periodic';

export interface ElectroporationModel extends Omit<SharedFields, 'time'>, CellFields {
  readonly model: 'electroporation';
  /** Without it, the problem is static. */
  readonly time?: SharedFields['time'];
  /** In place of `geometry`. What a body leaves out is taken from `inside` and `membrane`. */
  readonly bodies?: readonly (CellFields & { readonly geometry: Shape })[];
  /** S/m. Default: 5. */
  readonly outside?: { readonly conductivity?: Constant };
  /** A uniform field, whose potential is added to the data of the Dirichlet walls. */
  readonly field?: FieldFields;
  readonly walls?: Wall | Readonly<Record<string, Wall>>;
  readonly initial?: { readonly voltage?: TimedValue; readonly permeabilisation?: TimedValue };
  readonly scheme?: 'immersed' | 'cisternino-weynans';
}

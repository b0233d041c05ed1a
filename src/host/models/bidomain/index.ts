// The bidomain equations of cardiac tissue, in an insulated box or inside an insulated surface.
import type { Value } from '../../problem/problem.js';
import type { Constant, SharedFields } from '../file.js';
import type { Model } from '../model.js';
import { Tissue } from './tissue.js';

/** A number, or an expression in x, y, z, t and the parameters. */
type Formula = number | string;

export interface StimulusFields {
  /** A current into the extracellular space, one across the membrane, or a value that V is set to. */
  readonly kind: 'extracellular' | 'membrane' | 'voltage';
  /** 1 where it acts and 0 elsewhere, such as `x < 0`. Default: everywhere. */
  readonly region?: Value;
  readonly amplitude: Value;
  /** Default: 0. */
  readonly start?: Constant;
  /** Of a current. Default: it never ends. */
  readonly duration?: Constant;
  /** From one start to the next. Default: there is only one. */
  readonly period?: Constant;
  /** A factor on a current, in t. Default: 1. */
  readonly waveform?: Formula;
}

export interface BidomainModel extends SharedFields {
  readonly model: 'bidomain';
  /** Along each axis, or one number for all. */
  readonly conductivity: {
    readonly intracellular: Constant | readonly Constant[];
    readonly extracellular: Constant | readonly Constant[];
  };
  /** Of a unit of membrane. Default: 1. */
  readonly capacitance?: Constant;
  /** The area of membrane in a unit of tissue. Default: 1. */
  readonly surfaceToVolume?: Constant;
  /** FitzHugh-Nagumo's constants; or the ionic current and each gate's rate, which may use V and the gates. */
  readonly kinetics?:
    | { readonly H?: Formula; readonly theta?: Formula; readonly alpha?: Formula; readonly zeta?: Formula }
    | { readonly current: Formula; readonly gates?: Readonly<Record<string, Formula>> };
  /** Of V and the gates. Default: 0. */
  readonly initial?: Readonly<Record<string, Value>>;
  readonly stimuli?: readonly StimulusFields[];
}

export const bidomain: Model = {
  fields: ['conductivity', 'capacitance', 'surfaceToVolume', 'kinetics', 'initial', 'stimuli'],
  plan: (setup, context) => new Tissue(setup, context),
};

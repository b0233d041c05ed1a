// Leguebe, Poignard and Weynans, A second-order Cartesian method for the simulation of electropermeabilization
// cell models. The potential is harmonic on both sides of a membrane, whose voltage V is outside minus inside:
//
//   C dV/dt + (SL + (Sir - SL) X) V = sigma dU/dn,    dX/dt = (B(V) - X) / tau
import type { Model } from '../model.js';
import { Electroporation } from './run.js';
import { FIELDS, readSettings } from './settings.js';

export const electroporation: Model = {
  fields: FIELDS,
  hasSteadyState: true,
  plan: (setup, context) => new Electroporation(readSettings(setup), setup, context),
};

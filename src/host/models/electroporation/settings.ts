// Reads the fields of an electroporation model.
import { expected, readChoice, readObject, refuse, type Fields } from '../../problem/check.js';
import type { Field, Geometry, Walls } from '../../problem/spec.js';
import type { Setup } from '../model.js';
import { Reader } from '../read.js';
import { readField, refuseTime, type AppliedField } from './field.js';

/** The defaults are those of Leguebe, Poignard and Weynans. */
const BATH = 5;
const CYTOPLASM = 0.455;
const MEMBRANE = {
  capacitance: 9.5e-3,
  conductance: 1.9,
  porousConductance: 2.5e8,
  threshold: 1.5,
  steepness: 40,
  openingTime: 1e-6,
  resealingTime: 1e-3,
};
/** A node's region is kept in a byte. */
const MAX_BODIES = 255;
const SCHEMES = ['immersed', 'cisternino-weynans'] as const;

export const FIELDS = ['bodies', 'inside', 'outside', 'membrane', 'field', 'walls', 'initial', 'scheme'];
export const STATE = ['voltage', 'permeabilisation'] as const;

export type Properties = Readonly<typeof MEMBRANE & { linear: boolean }>;

export interface Cell {
  /** Of its geometry. */
  readonly path: string;
  readonly geometry: Geometry;
  readonly conductivity: number;
  readonly membrane: Properties;
}

export interface Settings {
  readonly cells: readonly Cell[];
  readonly bath: number;
  readonly walls: Walls;
  readonly field?: AppliedField;
  readonly initial: Readonly<Record<(typeof STATE)[number], Field>>;
  readonly scheme: (typeof SCHEMES)[number];
}

function readConductivity(read: Reader, value: unknown = {}, path: string, otherwise: number): number {
  const { conductivity = otherwise } = readObject(value, path, ['conductivity']);
  return read.constant(conductivity, `${path}.conductivity`, 'positive');
}

function readMembrane(read: Reader, value: unknown = {}, path: string, defaults: Properties): Properties {
  const fields = readObject(value, path, Object.keys(defaults));
  const { linear = defaults.linear } = fields;
  if (typeof linear !== 'boolean') expected(`${path}.linear`, 'true or false', linear);
  const membrane = { ...defaults, linear };
  for (const name of Object.keys(MEMBRANE) as (keyof typeof MEMBRANE)[])
    if (fields[name] !== undefined)
      membrane[name] = read.constant(fields[name], `${path}.${name}`, 'positive');
  if (!linear && membrane.porousConductance < membrane.conductance)
    refuse(`${path}.porousConductance`, `must be at least the conductance, ${membrane.conductance}`);
  return membrane;
}

function readCells(read: Reader, { fields, geometry }: Setup): Cell[] {
  const conductivity = readConductivity(read, fields.inside, 'inside', CYTOPLASM);
  const membrane = readMembrane(read, fields.membrane, 'membrane', { ...MEMBRANE, linear: false });
  const { bodies } = fields;
  if (bodies === undefined) {
    if (!geometry) refuse('geometry', 'missing; give the shape of the cell, or a list of bodies');
    return [{ path: 'geometry', geometry, conductivity, membrane }];
  }
  if (geometry) refuse('geometry', 'cannot stand beside bodies; each body has its own');
  if (!Array.isArray(bodies) || bodies.length < 1 || bodies.length > MAX_BODIES)
    expected('bodies', `a list of 1 to ${MAX_BODIES} bodies`, bodies);
  return Array.from(bodies, (body, b) => {
    const own = readObject(body, `bodies[${b}]`, ['geometry', 'inside', 'membrane']);
    const path = `bodies[${b}].geometry`;
    return {
      path,
      geometry: read.geometry(own.geometry, path),
      conductivity: readConductivity(read, own.inside, `bodies[${b}].inside`, conductivity),
      membrane: readMembrane(read, own.membrane, `bodies[${b}].membrane`, membrane),
    };
  });
}

function readInitial(read: Reader, { initial = {} }: Fields): Settings['initial'] {
  const { voltage = 0, permeabilisation = 0 } = readObject(initial, 'initial', STATE);
  return {
    voltage: read.steady(voltage, 'initial.voltage', 'boundary'),
    permeabilisation: read.steady(permeabilisation, 'initial.permeabilisation', 'boundary'),
  };
}

export function readSettings(setup: Setup): Settings {
  const { fields, step } = setup;
  const read = new Reader(setup);
  const cells = readCells(read, setup);
  const walls = read.walls(fields.walls, 'walls');
  if (step === Infinity) {
    if (fields.initial !== undefined) refuse('initial', 'a static problem has no initial state; give time');
    for (const wall of walls.flat()) if ('g' in wall) refuseTime(wall.g);
  }
  const { scheme = 'immersed' } = fields;
  return {
    cells,
    bath: readConductivity(read, fields.outside, 'outside', BATH),
    walls,
    field: fields.field === undefined ? undefined : readField(read, setup, walls),
    initial: readInitial(read, fields),
    scheme: readChoice(scheme, 'scheme', SCHEMES),
  };
}

// Reads the fields of a bidomain model.
import { expected, isList, readObject } from '../../problem/check.js';
import type { Term } from '../../problem/value.js';
import type { Setup } from '../model.js';
import { Reader } from '../read.js';
import { readKinetics, type Kinetics } from './kinetics.js';
import { readStimuli, type Stimulus } from './stimuli.js';

export interface Settings {
  /** The conductivities along each axis. */
  readonly intracellular: readonly number[];
  readonly extracellular: readonly number[];
  readonly capacitance: number;
  readonly surfaceToVolume: number;
  readonly kinetics: Kinetics;
  /** For each of the kinetics' names. */
  readonly initial: readonly Term[];
  readonly stimuli: readonly Stimulus[];
}

const SPACES = ['intracellular', 'extracellular'];

export function readSettings(setup: Setup, read: Reader): Settings {
  const { conductivity, capacitance: c = 1, surfaceToVolume = 1, initial = {}, ...fields } = setup.fields;
  const { cells } = setup.grid;
  const spaces = readObject(conductivity, 'conductivity', SPACES);
  const [intracellular, extracellular] = SPACES.map((space) => {
    const [value, path] = [spaces[space], `conductivity.${space}`];
    if (!isList(value)) return cells.map(() => read.constant(value, path, 'positive'));
    if (value.length !== cells.length) expected(path, `one number, or ${cells.length} for the axes`, value);
    return cells.map((_, axis) => read.constant(value[axis], `${path}[${axis}]`, 'positive'));
  });
  const capacitance = read.constant(c, 'capacitance', 'positive');
  const kinetics = readKinetics(fields.kinetics, capacitance, read);
  const given = readObject(initial, 'initial', kinetics.names);
  return {
    intracellular,
    extracellular,
    capacitance,
    surfaceToVolume: read.constant(surfaceToVolume, 'surfaceToVolume', 'positive'),
    kinetics,
    // A reader of their own, since the parameters in them may change without a new plan.
    initial: kinetics.names.map((name) => new Reader(setup).value(given[name] ?? 0, `initial.${name}`)),
    stimuli: readStimuli(fields.stimuli, setup, read),
  };
}

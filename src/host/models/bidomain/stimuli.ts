// Stimuli, and when they act.
import { formatTime } from '../blow-up.js';
import { AXIS_NAMES } from '../../grid.js';
import { expected, readChoice, readObject, refuse } from '../../problem/check.js';
import type { Term } from '../../problem/value.js';
import type { Setup } from '../model.js';
import { uses, type Reader } from '../read.js';

const KINDS = ['extracellular', 'membrane', 'voltage'] as const;
const FIELDS = ['kind', 'region', 'amplitude', 'start', 'duration', 'period', 'waveform'];
/** Times that differ by this share of a step are the same but for round-off. */
const SLACK = 1e-6;

export interface Stimulus {
  readonly kind: (typeof KINDS)[number];
  readonly region: Term;
  readonly amplitude: Term;
  readonly waveform: Term;
  readonly start: number;
  /** These two may be infinite. */
  readonly duration: number;
  readonly period: number;
}

export function readStimuli(list: unknown = [], { step }: Setup, read: Reader): Stimulus[] {
  if (!Array.isArray(list)) expected('stimuli', 'an array', list);
  return list.map((entry, s) => {
    const path = `stimuli[${s}]`;
    const fields = readObject(entry, path, FIELDS);
    const { region = 1, amplitude, start = 0, waveform = 1 } = fields;
    if (fields.kind === undefined) expected(`${path}.kind`, `one of ${KINDS.join(', ')}`, undefined);
    const kind = readChoice(fields.kind, `${path}.kind`, KINDS);
    for (const name of kind === 'voltage' ? ['duration', 'waveform'] : [])
      if (fields[name] !== undefined)
        refuse(`${path}.${name}`, 'is for currents; a voltage is set at an instant');
    const [duration, period] = ['duration', 'period'].map((name) =>
      fields[name] === undefined ? Infinity : read.constant(fields[name], `${path}.${name}`, 'positive'),
    );
    if (kind !== 'voltage' && duration > period)
      refuse(`${path}.duration`, `must be given, and be at most the period, ${period}`);
    if (period < step * (1 - SLACK)) refuse(`${path}.period`, `is shorter than the step, ${step}`);
    const inTime = read.formula(waveform, `${path}.waveform`);
    if (AXIS_NAMES.some((name) => uses(inTime, name)))
      refuse(`${path}.waveform`, 'depends on t alone; the amplitude may depend on space');
    return {
      kind,
      region: read.steady(region, `${path}.region`),
      amplitude: read.steady(amplitude, `${path}.amplitude`),
      waveform: read.value(waveform, `${path}.waveform`),
      start: read.constant(start, `${path}.start`, 'zero or more'),
      duration,
      period,
    };
  });
}

/**
 * The mean factor on a current during a step, so that a pulse delivers its charge wherever its ends fall.
 * For a voltage: 1 if it is due in the step.
 */
export function levelDuring(stimulus: Stimulus, time: number, step: number): number {
  const onset = lastOnset(stimulus, time + step * (1 - SLACK));
  if (stimulus.kind === 'voltage') return Number(onset >= time - SLACK * step);
  let level = 0;
  for (const begin of new Set([lastOnset(stimulus, time), onset])) {
    const [from, to] = [Math.max(time, begin), Math.min(time + step, begin + stimulus.duration)];
    if (to > from) level += ((to - from) / step) * waveformAt(stimulus, (from + to) / 2);
  }
  return level;
}

/** The factor on a current at an instant. A pulse includes its start, but not its end. */
export function levelAt(stimulus: Stimulus, time: number, step: number): number {
  const after = time + SLACK * step;
  return after < lastOnset(stimulus, after) + stimulus.duration ? waveformAt(stimulus, time) : 0;
}

/** NaN, which fails every comparison, if there has been none. */
function lastOnset({ start, period }: Stimulus, time: number): number {
  if (time < start) return NaN;
  return period < Infinity ? start + period * Math.floor((time - start) / period) : start;
}

function waveformAt({ waveform }: Stimulus, time: number): number {
  const value = waveform.at(0, 0, 0, 0, 0, 0, time);
  if (!Number.isFinite(value))
    refuse(waveform.path, `is ${value} at t = ${formatTime(time)}; it must be finite`);
  return value;
}

// Iterative refinement: the device solves for corrections, the host keeps the residual in f64.
import type { Vector } from '../../kernels/backend.js';
import { GreenfieldError } from '../../kernels/errors.js';
import type { Context } from '../method.js';

/** A host vector and its twin on the device. On the CPU they are one, and nothing is copied or scaled. */
export interface Mirror {
  readonly host: Vector;
  readonly device: Vector;
  /** device <- host / unit. The unit keeps f32 in range, whatever the user's units are. */
  upload(unit: number): void;
  /** host <- device * unit */
  download(unit: number): Promise<void>;
}

export function mirror({ host, device }: Pick<Context, 'host' | 'device'>, vector: Vector): Mirror {
  if (device === host) return { host: vector, device: vector, upload() {}, async download() {} };
  const twin = device.vector(vector.length);
  return {
    host: vector,
    device: twin,
    upload: (unit) => device.write(twin, host.view(vector), 1 / unit),
    download: (unit) => device.read(twin, host.view(vector), unit),
  };
}

/** What one round did to the solution, in the maximum norm. */
export interface Round {
  readonly change: number;
  readonly size: number;
  /** The error that an iteration left in the correction, relative to it; 0 after a direct solve. */
  readonly leftover: number;
}

/** Round-off in a correction, in units of epsilon, until two rounds have measured it. */
const NOISE = 300;
const MAX_ROUNDS = 16;
/** An iterate this many times the solution has gone astray, further than f32 alone would take it. */
const ASTRAY = 1e8;

/**
 * Runs rounds until the estimated error is within the tolerance. Each gets the factor by which the
 * error has yet to fall. Returns the number of rounds.
 */
export async function refine(
  { device, tolerance }: Pick<Context, 'device' | 'tolerance'>,
  round: (reduction: number) => Promise<Round>,
): Promise<number> {
  let error = 1;
  let previous = Infinity;
  let stalls = 0;
  let peak = 0;
  for (let rounds = 1; rounds <= MAX_ROUNDS && stalls < 3; rounds++) {
    const { change, size, leftover } = await round(tolerance / error);
    if (change === 0) return rounds;
    if (!Number.isFinite(change)) throw new GreenfieldError('convergence', 'the solution overflowed');
    const contraction = Math.max(leftover, change / previous, NOISE * device.epsilon);
    error = (change / size) * Math.min(contraction, 1);
    // The residual is updated, never recomputed, so it is blind to the round-off of an earlier iterate.
    peak = Math.max(peak, size);
    if (peak > ASTRAY * size) error = Math.max(error, (Number.EPSILON * peak) / size);
    if (error <= tolerance) return rounds;
    if (contraction > 0.5) stalls++;
    previous = change;
  }
  throw new GreenfieldError(
    'convergence',
    `the ${device.kind} backend reached ${error.toExponential(0)} on this problem, not ${tolerance}`,
    'tolerance',
  );
}

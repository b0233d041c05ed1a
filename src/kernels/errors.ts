/**
 * - `input`: the problem or an option is wrong.
 * - `unsupported`: the problem is sound, but the chosen method cannot do it.
 * - `resolution`: the grid is too coarse for the shape.
 * - `convergence`: the tolerance was not reached.
 * - `blow-up`: a simulation's state is no longer finite.
 * - `limit`: the problem does not fit the backend.
 * - `device`: no adapter, a lost device or a dead worker.
 * - `disposed`: use after `dispose`.
 */
export type ErrorCode =
  'input' | 'unsupported' | 'resolution' | 'convergence' | 'blow-up' | 'limit' | 'device' | 'disposed';

/** Every failure that Greenfield foresees. The message starts with `field`, where one is to blame. */
export class GreenfieldError extends Error {
  override readonly name = 'GreenfieldError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    readonly field?: string,
  ) {
    super(field ? `${field}: ${message}` : message);
  }
}

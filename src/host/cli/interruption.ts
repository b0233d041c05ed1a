// Ctrl-C, or a scheduler's SIGTERM, as a request to stop after the present step.
import { constants } from 'node:os';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
/** npm passes on a signal that its child got too, so an echo this soon is not a second request. */
const ECHO_MS = 1000;

export interface Interruption {
  /** The exit status that shells give the signal, once one has come. */
  readonly status?: number;
  /** Signals kill again. */
  release(): void;
}

export function catchInterruption(): Interruption {
  const interruption = {
    status: undefined as number | undefined,
    release(): void {
      for (const name of SIGNALS) process.off(name, onSignal);
    },
  };
  function onSignal(name: NodeJS.Signals): void {
    interruption.status ??= 128 + constants.signals[name];
    setTimeout(interruption.release, ECHO_MS).unref();
  }
  for (const name of SIGNALS) process.on(name, onSignal);
  return interruption;
}

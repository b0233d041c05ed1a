// Progress on standard error: one live line on a terminal, and a plain line now and then in a log.
import type { Progress } from '../method.js';

export interface Terminal {
  /** Whether a line can be drawn over. */
  readonly live: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

export interface ProgressDisplay {
  update(progress: Progress): void;
  /** Clears the live line. */
  finish(): void;
}

const BAR = 20;
/** The least time between two lines of one stage, in milliseconds. */
const LIVE_INTERVAL = 50;
const LOG_INTERVAL = 2000;
const CLEAR_LINE = '\r\x1b[K';

/** The error falls geometrically, so the share of the digits that are won is the share of the work. */
function bar(error: number, tolerance: number): string {
  const share = Math.min(Math.max(Math.log(error) / Math.log(tolerance), 0), 1) || 0;
  return `[${'#'.repeat(Math.round(BAR * share)).padEnd(BAR, '-')}]`;
}

export function standardError(): Terminal {
  const { stderr, env } = process;
  return {
    live: stderr.isTTY && env.TERM !== 'dumb',
    columns: stderr.columns,
    write: (text) => stderr.write(text),
  };
}

export function showProgress(terminal: Terminal, tolerance: number): ProgressDisplay {
  const { live } = terminal;
  const started = performance.now();
  let last = { stage: '', time: 0 };
  return {
    update({ stage, iterations, error }) {
      const time = performance.now();
      if (stage === last.stage && time - last.time < (live ? LIVE_INTERVAL : LOG_INTERVAL)) return;
      last = { stage, time };
      const clock = `${((time - started) / 1000).toFixed(1)} s`;
      const state =
        iterations > 0 ? `iteration ${iterations}, error ${error.toExponential(0)}, ${clock}` : '';
      const words = stage === 'plan' ? ['planning'] : ['solving', live ? bar(error, tolerance) : '', state];
      const line = words.filter(Boolean).join('  ');
      // A line that wraps could not be drawn over.
      terminal.write(live ? CLEAR_LINE + line.slice(0, (terminal.columns || 80) - 1) : `${line}\n`);
    },
    finish() {
      if (live) terminal.write(CLEAR_LINE);
    },
  };
}

// Progress on standard error: one live line on a terminal, and a plain line now and then in a log.
import type { Progress } from '../method.js';
import type { SimulationProgress } from '../simulation/types.js';

export interface Terminal {
  /** Whether a line can be drawn over. */
  readonly live: boolean;
  readonly columns?: number;
  write(text: string): unknown;
}

export interface ProgressDisplay<Report> {
  update(report: Report): void;
  /** Clears the live line. */
  finish(): void;
}

const BAR = 20;
/** The least time between two lines of one stage, in milliseconds. */
const LIVE_INTERVAL = 50;
const LOG_INTERVAL = 2000;
const CLEAR_LINE = '\r\x1b[K';

function bar(share: number): string {
  const filled = Math.round(BAR * Math.min(Math.max(share, 0), 1)) || 0;
  return `[${'#'.repeat(filled).padEnd(BAR, '-')}]`;
}

export function standardError(): Terminal {
  const { stderr, env } = process;
  return {
    live: stderr.isTTY && env.TERM !== 'dumb',
    columns: stderr.columns,
    write: (text) => stderr.write(text),
  };
}

/** `describe` gives the words of a line. A new stage is shown at once. */
function display<Report>(
  terminal: Terminal,
  stageOf: (report: Report) => string,
  describe: (report: Report) => string[],
): ProgressDisplay<Report> {
  const { live } = terminal;
  let last = { stage: '', time: 0 };
  return {
    update(report) {
      const [stage, time] = [stageOf(report), performance.now()];
      if (stage === last.stage && time - last.time < (live ? LIVE_INTERVAL : LOG_INTERVAL)) return;
      last = { stage, time };
      const line = describe(report).filter(Boolean).join('  ');
      // A line that wraps could not be drawn over.
      terminal.write(live ? CLEAR_LINE + line.slice(0, (terminal.columns || 80) - 1) : `${line}\n`);
    },
    finish() {
      if (live) terminal.write(CLEAR_LINE);
    },
  };
}

export function showProgress(terminal: Terminal, tolerance: number): ProgressDisplay<Progress> {
  const started = performance.now();
  function describe({ stage, iterations, error }: Progress): string[] {
    if (stage === 'plan') return ['planning'];
    const clock = `${((performance.now() - started) / 1000).toFixed(1)} s`;
    const state = iterations > 0 ? `iteration ${iterations}, error ${error.toExponential(0)}, ${clock}` : '';
    // The error falls geometrically, so the share of the digits that are won is the share of the work.
    return ['solving', terminal.live ? bar(Math.log(error) / Math.log(tolerance)) : '', state];
  }
  return display(terminal, ({ stage }) => stage, describe);
}

function duration(seconds: number): string {
  if (seconds < 120) return `${Math.ceil(seconds)} s`;
  return seconds < 7200 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

export function showSteps(terminal: Terminal): ProgressDisplay<SimulationProgress> {
  function describe({ time, end, steps, secondsLeft }: SimulationProgress): string[] {
    const [now, then] = [time, end].map((value) => Number(value.toPrecision(4)));
    const state = `t = ${now} of ${then}, step ${steps}, ${duration(secondsLeft)} left`;
    return ['simulating', terminal.live ? bar(time / end) : '', state];
  }
  return display(terminal, () => 'step', describe);
}

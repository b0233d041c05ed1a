// Times the steps, and gives the event loop its turns.

/** Steps on the CPU await nothing outside, so without a pause no signal or timer would be seen. */
const PAUSE_AFTER_MS = 50;
/** The pace is a mean over about this many of the latest steps. */
const MEMORY = 200;

export class Pace {
  secondsPerStep = 0;
  private count = 0;
  private lastPause = performance.now();

  /** Call after each step, with the `performance.now()` before it. */
  async note(started: number): Promise<void> {
    const now = performance.now();
    // The first step compiles, so the second starts the mean afresh.
    const weight = 1 / Math.min(Math.max(this.count++, 1), MEMORY);
    this.secondsPerStep += weight * ((now - started) / 1000 - this.secondsPerStep);
    if (now - this.lastPause < PAUSE_AFTER_MS) return;
    await new Promise((resolve) => setTimeout(resolve));
    this.lastPause = performance.now();
  }
}

// How the time and peak memory of a sum grow from 1e5 to 1e6 charges, each size in a process of its own.
import { execFileSync } from 'node:child_process';
import { pointSet, strengths, unitBox } from '../test/sums/references.js';

const COUNTS = [1e5, 1e6];
const GROWTH = 13;
const LIMIT = 1e9;

const CASES = [
  { shape: 'uniform', dimension: 3, walls: 'periodic' },
  { shape: 'gaussian', dimension: 3, walls: 'periodic' },
  { shape: 'plummer', dimension: 3, walls: 'open' },
  { shape: 'sphere', dimension: 3, walls: 'open' },
  { shape: 'curve', dimension: 2, walls: 'grounded' },
] as const;

// On Linux, maxRSS starts from the size of the parent process, and VmHWM does not.
const SCRIPT = `
  import { existsSync, readFileSync } from 'node:fs';
  const status = '/proc/self/status';
  const peak = () =>
    1024 * (existsSync(status) ? /VmHWM:\\s*(\\d+)/.exec(readFileSync(status))[1] : process.resourceUsage().maxRSS);
  const { planSum } = await import(process.argv[1]);
  const [problem, count] = JSON.parse(process.argv[2]);
  const idle = peak();
  const numbers = new Float64Array((problem.box.length + 1) * count);
  let filled = 0;
  for await (const chunk of process.stdin) filled += chunk.copy(Buffer.from(numbers.buffer), filled);
  const data = { charges: numbers.subarray(0, count), positions: numbers.subarray(count) };
  const sum = await planSum(problem, { backend: 'cpu', threads: 1 });
  let seconds = Infinity;
  for (let repeat = 0; repeat < (count < 1e6 ? 4 : 2); repeat++)
    seconds = Math.min(seconds, (await sum.evaluate(data)).seconds);
  sum.dispose();
  console.log(JSON.stringify({ seconds, bytes: peak(), added: peak() - idle }));`;

function measure(
  { shape, dimension, walls }: (typeof CASES)[number],
  count: number,
): { seconds: number; bytes: number; added: number } {
  const library = new URL('../dist/index.js', import.meta.url).href;
  const box = unitBox(dimension);
  const input = Buffer.concat(
    [strengths(count), pointSet(shape, count, box)].map(({ buffer }) => Buffer.from(buffer)),
  );
  const flags = ['--input-type=module', '-e', SCRIPT, library, JSON.stringify([{ box, walls }, count])];
  return JSON.parse(execFileSync(process.execPath, flags, { input }).toString());
}

/** Prints a line for each case, and returns the number of misses. Memory grows from that of an idle process. */
export function benchGrowth(): number {
  return CASES.filter((entry) => {
    const [small, large] = COUNTS.map((count) => measure(entry, count));
    const [time, memory] = [large.seconds / small.seconds, large.added / small.added];
    const missed = !(time <= GROWTH && memory <= GROWTH && large.bytes <= LIMIT);
    const work = `1e5 to 1e6, ${entry.dimension}D ${entry.walls}, ${entry.shape}`;
    const seconds = `${small.seconds.toFixed(2)} to ${large.seconds.toFixed(2)} s, ${time.toFixed(1)}x`;
    const bytes = `${(small.bytes / 1e9).toFixed(2)} to ${(large.bytes / 1e9).toFixed(2)} GB, ${memory.toFixed(1)}x over idle`;
    console.log(`${work.padEnd(44)}${seconds}; ${bytes}${missed ? '  MISS' : ''}`);
    return missed;
  }).length;
}

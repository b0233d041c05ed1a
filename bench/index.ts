// npm run bench [-- NAME...]: our times as ratios to peers in the same run. Exits with 1 on a missed target.
import { existsSync } from 'node:fs';
import { cpus } from 'node:os';
import { aptInstall } from '../scripts/shell.mjs';
import { benchBox } from './box.js';
import { benchImmersed } from './immersed.js';
import { benchMemory } from './memory.js';
import { benchModels } from './models.js';
import type { Row } from './row.js';
import { benchStar } from './star.js';
import { benchGrowth } from './sums-growth.js';
import { benchWater } from './sums.js';

/** Prints the rows, and returns the number of misses. */
function show(rows: Row[]): number {
  const milliseconds = (seconds: number): string => `${(1000 * seconds).toFixed(1)} ms`.padStart(11);
  return rows.filter(({ work, peer, ours, theirs, target }) => {
    const ratio = theirs / ours;
    const missed = target !== undefined && !(ratio >= target);
    const verdict = target === undefined ? '' : `  target ${target}${missed ? '  MISS' : ''}`;
    console.log(
      `${work.padEnd(44)}${milliseconds(ours)}  ${peer.padEnd(8)}${milliseconds(theirs)}${ratio.toFixed(1).padStart(7)}x${verdict}`,
    );
    return missed;
  }).length;
}

/** Each names the Debian packages of its peer, by a file that they bring. */
const BENCHMARKS: Record<string, { needs: Record<string, string>; run(): Promise<number> }> = {
  box: {
    needs: { gcc: '/usr/bin/gcc', 'libfftw3-dev': '/usr/include/fftw3.h' },
    run: async () => show(await benchBox()),
  },
  star: {
    needs: { 'freefem++': '/usr/bin/FreeFem++-nw', 'libfreefem++': '/usr/lib/freefem++/Element_P3.so' },
    run: async () => show(await benchStar()),
  },
  memory: { needs: {}, run: async () => benchMemory() },
  immersed: { needs: {}, run: async () => benchImmersed() },
  models: { needs: {}, run: async () => show(await benchModels()) },
  sums: { needs: { lammps: '/usr/bin/lmp' }, run: async () => show(await benchWater()) + benchGrowth() },
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
const unknown = names.filter((name) => !Object.hasOwn(BENCHMARKS, name));
if (unknown.length > 0) {
  console.error(`Unknown benchmark ${unknown.join(', ')}. They are: ${Object.keys(BENCHMARKS).join(', ')}.`);
  process.exit(2);
}

const missing = names
  .flatMap((name) => Object.entries(BENCHMARKS[name].needs))
  .filter(([, file]) => !existsSync(file));
if (missing.length > 0 && !aptInstall(...missing.map(([name]) => name)))
  console.error(
    `The peers are Debian's ${missing.map(([name]) => name).join(', ')}; install their like first.`,
  );

console.log(`${cpus()[0].model}, ${cpus().length} cores, Node ${process.versions.node}`);
let misses = 0;
for (const name of names) misses += await BENCHMARKS[name].run();
process.exitCode = misses > 0 ? 1 : 0;

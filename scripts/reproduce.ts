// npm run reproduce -- TOPIC [PART ...]: the papers' figures beside ours. Exits with 1 on a miss.
import type { Parts } from './reproduce/comparison.js';
import { PARTS as MODELS } from './reproduce/models.js';
import { PARTS as SCHEMES } from './reproduce/schemes.js';

const TOPICS: Record<string, Parts[string] | Parts> = {
  kfbi: () => import('./reproduce/kfbi.js'),
  sums: () => import('./reproduce/sums.js'),
  schemes: SCHEMES,
  models: MODELS,
};

function refuse(word: string): never {
  const topics = Object.entries(TOPICS).map(([topic, parts]) =>
    [topic, ...Object.keys(parts).map((part) => `[${part}]`)].join(' '),
  );
  console.error(
    `Unknown topic or part "${word}". The topics, with their parts, are:\n  ${topics.join('\n  ')}`,
  );
  process.exit(2);
}

/** A topic runs whole, unless some of its parts are named after it. */
function select([topic, ...rest]: string[]): Parts[string][] {
  if (topic === undefined) return [];
  if (!Object.hasOwn(TOPICS, topic)) refuse(topic);
  const parts = TOPICS[topic];
  if (typeof parts === 'function') return [parts, ...select(rest)];
  const named: Parts[string][] = [];
  while (Object.hasOwn(parts, rest[0])) named.push(parts[rest.shift()!]);
  return [...(named.length > 0 ? named : Object.values(parts)), ...select(rest)];
}

const asked = process.argv.slice(2);

const figure = (value: number): string =>
  (Number.isInteger(value) ? String(value) : value.toExponential(2)).padStart(10);

let misses = 0;
for (const load of select(asked.length > 0 ? asked : Object.keys(TOPICS))) {
  let heading = '';
  for await (const { source, name, published, ours, limit = published } of (await load()).compare()) {
    if (source !== heading)
      console.log(`\n${(heading = source)}\n${'case'.padEnd(60)} published     limit      ours`);
    const met = limit === undefined || ours <= limit;
    if (!met) misses++;
    const figures = [published, limit, ours].map((value) =>
      value === undefined || value === Infinity ? '-'.padStart(10) : figure(value),
    );
    const above = limit === Infinity && published !== undefined && ours > published;
    console.log(`${name.padEnd(60)}${figures.join('')}${met ? (above ? '  above' : '') : '  MISS'}`);
  }
}
console.log(misses > 0 ? `\n${misses} missed.` : '\nAll met.');
process.exitCode = misses > 0 ? 1 : 0;

// npm run reproduce -- TOPIC: the papers' figures beside ours. Exits with 1 on a miss.
import type { Comparison } from './reproduce/comparison.js';

const TOPICS: Record<string, () => Promise<{ compare(): AsyncIterable<Comparison> }>> = {
  kfbi: () => import('./reproduce/kfbi.js'),
  sums: () => import('./reproduce/sums.js'),
};

const asked = process.argv.slice(2);
const unknown = asked.filter((topic) => !Object.hasOwn(TOPICS, topic));
if (unknown.length > 0) {
  console.error(`Unknown topic ${unknown.join(', ')}. The topics are: ${Object.keys(TOPICS).join(', ')}.`);
  process.exit(2);
}

const figure = (value: number): string =>
  (Number.isInteger(value) ? String(value) : value.toExponential(2)).padStart(10);

let misses = 0;
for (const topic of asked.length > 0 ? asked : Object.keys(TOPICS)) {
  let heading = '';
  for await (const { source, name, published, ours, limit = published } of (
    await TOPICS[topic]()
  ).compare()) {
    if (source !== heading)
      console.log(`\n${(heading = source)}\n${'case'.padEnd(60)} published     limit      ours`);
    const met = limit === undefined || ours <= limit;
    if (!met) misses++;
    const figures = [published, limit, ours].map((value) =>
      value === undefined ? '-'.padStart(10) : figure(value),
    );
    console.log(`${name.padEnd(60)}${figures.join('')}${met ? '' : '  MISS'}`);
  }
}
console.log(misses > 0 ? `\n${misses} missed.` : '\nAll met.');
process.exitCode = misses > 0 ? 1 : 0;

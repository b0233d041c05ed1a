// The bidomain disc to t = 2, set-up included, against the time that Gao, Cai, Henriquez and Ying publish.
import { disc } from '../../scripts/reproduce/models/bidomain-cases.js';
import { loadPackage, type Row } from '../row.js';

const CELLS = 256;
/** On a Core i3-4160, with a tolerance of 1e-8. */
const PUBLISHED_SECONDS = 272;
const ROUNDS = 3;

export async function benchBidomain(): Promise<Row[]> {
  const { simulate } = await loadPackage();
  const times = [];
  for (let round = 0; round < ROUNDS; round++) {
    // The process's own time, which other work on the machine disturbs least.
    const start = process.cpuUsage();
    await simulate(disc(CELLS), { backend: 'cpu', threads: 1 });
    const { user, system } = process.cpuUsage(start);
    times.push((user + system) / 1e6);
  }
  const ours = times.sort((a, b) => a - b)[ROUNDS >> 1];
  return [
    {
      work: `Bidomain disc, ${CELLS}^2, to t = 2`,
      peer: 'published',
      ours,
      theirs: PUBLISHED_SECONDS,
      target: 100,
    },
  ];
}

// The steps of simulations, against box solves and against published times.
import { benchBidomain } from './models/bidomain.js';
import { benchReactionDiffusion } from './models/reaction-diffusion.js';
import type { Row } from './row.js';

const PARTS: (() => Promise<Row[]>)[] = [benchReactionDiffusion, benchBidomain];

export async function benchModels(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const part of PARTS) rows.push(...(await part()));
  return rows;
}

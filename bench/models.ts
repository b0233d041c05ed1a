// The steps of simulations, against box solves and against published times.
import type { Row } from './row.js';

const PARTS: (() => Promise<Row[]>)[] = [];

export async function benchModels(): Promise<Row[]> {
  const rows: Row[] = [];
  for (const part of PARTS) rows.push(...(await part()));
  return rows;
}

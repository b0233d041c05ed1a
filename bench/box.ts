// The warm order-2 box solve, through the built package, against native FFTW.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { loadPackage, type Greenfield, type Row } from './row.js';

interface Case {
  readonly dimension: number;
  readonly cells: number;
  readonly threads: number;
  /** The least ratio of their time to ours. */
  readonly target?: number;
}

const CASES: Case[] = [
  { dimension: 2, cells: 1024, threads: 1, target: 2 },
  { dimension: 3, cells: 128, threads: 1, target: 2 },
  { dimension: 2, cells: 2048, threads: 1 },
  { dimension: 2, cells: 1000, threads: 1 },
  { dimension: 2, cells: 1024, threads: 2 },
  { dimension: 3, cells: 128, threads: 2 },
];

/**
 * A shared machine changes speed by the second, so a round times both sides back to back, and the
 * round with the median ratio counts.
 */
const ROUNDS = 3;
const TARGET_ROUNDS = 7;
/** A time is the median of this many runs, as in the peer. */
const RUNS = 9;
/** Enough for the optimising compiler and the workers to have started. */
const WARM_UP_MS = 300;

function compilePeer(folder: string): string {
  const source = fileURLToPath(new URL('peers/fftw-poisson.c', import.meta.url));
  const binary = join(folder, 'fftw-poisson');
  const flags = ['-O3', '-march=native', '-fopenmp'];
  execFileSync('gcc', [...flags, source, '-o', binary, '-lfftw3_omp', '-lfftw3', '-lm']);
  return binary;
}

function timePeer(binary: string, { dimension, cells, threads }: Case): number {
  const report = execFileSync(binary, [dimension, cells, threads].map(String), { encoding: 'utf8' });
  return (JSON.parse(report) as { best: number }).best / 1000;
}

async function timeOurs(solve: () => Promise<unknown>): Promise<number> {
  for (const start = performance.now(); performance.now() - start < WARM_UP_MS;) await solve();
  const seconds = [];
  for (let run = 0; run < RUNS; run++) {
    const start = performance.now();
    await solve();
    seconds.push((performance.now() - start) / 1000);
  }
  return seconds.sort((a, b) => a - b)[RUNS >> 1];
}

/** The peer's problem: random values inside the unit box, and their 5- or 7-point Laplacian. */
function manufacture({ dimension, cells }: Case): { exact: Float64Array; f: Float64Array } {
  const strides = Array.from({ length: dimension }, (_, axis) => (cells + 1) ** axis);
  const inner = (node: number): boolean =>
    strides.every((stride) => (Math.floor(node / stride) % (cells + 1)) % cells !== 0);
  const exact = new Float64Array((cells + 1) ** dimension).map((_, node) =>
    inner(node) ? Math.random() : 0,
  );
  const f = exact.map((u, node) =>
    inner(node)
      ? cells ** 2 * strides.reduce((sum, s) => sum + 2 * u - exact[node - s] - exact[node + s], 0)
      : 0,
  );
  return { exact, f };
}

async function compare({ createEngine, plan }: Greenfield, peer: string, work: Case): Promise<Row> {
  const { dimension, cells, threads, target } = work;
  const { exact, f } = manufacture(work);
  const out = new Float64Array(f.length);
  const engine = await createEngine({ backend: 'cpu', threads });
  try {
    const box = Array.from({ length: dimension }, (): [number, number] => [0, 1]);
    const solver = await plan({ box, cells, inside: {} }, { engine, order: 2 });
    const rounds = [];
    for (let round = 0; round < (target ? TARGET_ROUNDS : ROUNDS); round++) {
      const ours = await timeOurs(() => solver.solve({ inside: { f } }, { out }));
      rounds.push({ ours, theirs: timePeer(peer, work) });
    }
    const { ours, theirs } = rounds.sort((a, b) => a.theirs / a.ours - b.theirs / b.ours)[rounds.length >> 1];
    if (!out.every((u, node) => Math.abs(u - exact[node]) < 1e-10))
      throw new Error('The box solve is wrong.');
    const label = `box solve, ${cells}^${dimension}, ${threads} ${threads === 1 ? 'thread' : 'threads'}`;
    return { work: label, peer: 'FFTW', ours, theirs, target };
  } finally {
    engine.dispose();
  }
}

/** Times are in seconds. */
export async function benchBox(): Promise<Row[]> {
  const greenfield = await loadPackage();
  const folder = mkdtempSync(join(tmpdir(), 'greenfield-'));
  try {
    const peer = compilePeer(folder);
    const rows = [];
    for (const work of CASES) rows.push(await compare(greenfield, peer, work));
    return rows;
  } finally {
    rmSync(folder, { recursive: true });
  }
}
